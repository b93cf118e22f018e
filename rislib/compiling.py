"""How the kernels that may reorder their arithmetic are compiled."""

from functools import partial
from typing import Any

from numba import njit

# Numba compiles its complex product once for each error model, with the fastmath of the first
# kernel that needs it. Fast kernels therefore keep an error model to themselves; otherwise
# Algorithm 1 would round differently depending on what ran first after installing.
fast_kernel: Any = partial(njit, cache=True, fastmath=True, error_model="numpy")
