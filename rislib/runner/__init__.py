"""What runs notebooks through papermill: the figures, sweeps, and the claims over many seeds."""
