"""Random streams that depend only on the seed and on what is drawn."""

import zlib

import numpy as np

from rislib.checks import MAX_SEED, require_int


def random_stream(seed: int, purpose: str) -> np.random.Generator:
    """The generator that a seed gives for one purpose, such as ``"Algorithm 1"``."""
    seed = require_int("seed", seed, 0, MAX_SEED)
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
