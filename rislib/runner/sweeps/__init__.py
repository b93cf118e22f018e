"""A notebook run over a grid of parameters, here or on a cluster."""
