"""The inner loops of the array factor and of Algorithm 1, for Numba."""
