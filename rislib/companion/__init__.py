"""What surrounds the notebooks: parameters, outputs, runs, sweeps and claims."""
