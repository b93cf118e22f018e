"""The problem of (50) and (54), solved by gradient. This is rislib's method, not the paper's."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from rislib.checks import InputError, require_choice
from rislib.fast.algorithm_1 import printed_epsilon, sidepeak_floor
from rislib.fast.compiling import fast_kernel
from rislib.fast.correlation import sidepeak
from rislib.geometry import Surface
from rislib.methods.catalog import Method, paper_channel, paper_start
from rislib.methods.descent import descend, one_thread
from rislib.methods.golay import golay_phases
from rislib.methods.golay_sizes import is_reached
from rislib.model.channel import ChannelLike
from rislib.model.coverage import measure_coverage
from rislib.model.design import Design
from rislib.progress import progress_bar
from rislib.seeding import random_stream

# The order p of the norm, the iterations, and how many starts go on.
STAGES = {
    "peak": ((2, 30, 3), (2, 100, 2), (8, 200, 1), (32, 400, 1), (128, 400, 1), (512, 400, 1)),
    "energy": ((2, 30, 3), (2, 1000, 1)),
}
_PAIRS_TRIED, _PAIRS_KEPT = 100, 4  # the amplitudes spoil some pairs much less than others
_LEAST_NOISE = 0.01  # radians; without any, a pair of ±1 is a stationary point
_AT_THE_BOUND = 1.001


@fast_kernel
def _log_norm(lags: np.ndarray, order: int) -> float:
    """log ‖r‖_p without lag zero, for p a power of two. Leaves r |r|^(p-2) / ‖r‖_p^p in place."""
    lags[0], largest, total = 0, 1e-200, 1e-100
    for k in range(lags.size):
        largest = max(largest, lags[k].real ** 2 + lags[k].imag ** 2)
    for k in range(lags.size):
        share, slope, power = (lags[k].real ** 2 + lags[k].imag ** 2) / largest, 1.0, 2
        while power < order:
            slope, share, power = slope * share, share * share, 2 * power
            if share < 1e-40:  # keeps slow subnormal numbers away
                share = 0.0
        total += share
        lags[k] *= slope
    scale = 1 / (total * largest)
    for k in range(lags.size):
        lags[k] *= scale
    return math.log(largest) / 2 + math.log(total) / order


class SidepeakNorm:
    """log ‖r‖_p of the sum ACF r over the main peak, as a function of the phases of h ⊙ φ."""

    def __init__(self, surface: Surface, channel: np.ndarray) -> None:
        self.magnitudes = np.abs(channel).reshape(2, *surface.shape[::-1]) / np.linalg.norm(channel)
        self.lengths = [fft.next_fast_len(2 * count - 1) for count in self.magnitudes.shape[1:]]
        powers = self.magnitudes.ravel() ** 2
        self.preconditioner = 1 / (powers / powers.mean() + 0.1)  # longer steps for weak elements

    def __call__(self, phases: np.ndarray, order: int) -> tuple[float, np.ndarray]:
        """The value and its gradient, in four FFTs."""
        weights = self.magnitudes * np.exp(1j * phases.reshape(self.magnitudes.shape))
        spectra = fft.fft2(weights, self.lengths)
        lags = fft.ifft2((spectra.real**2 + spectra.imag**2).sum(axis=0))
        value = _log_norm(lags.reshape(-1), order)
        gradient_term = fft.ifft2(fft.fft2(lags).real * spectra)[
            :, : weights.shape[1], : weights.shape[2]
        ]
        return value, 2 * (gradient_term * weights.conj()).imag.ravel()


def _some_pair(surface: Surface, rng: np.random.Generator) -> np.ndarray:
    """The phases of a Golay pair, or of a corner of one where a side is no power of two.

    Put the bits of an element's place in any order, and count the neighbouring bits that are both
    1. An odd count is a minus sign, and the mate also has one wherever the first bit is 1.
    """
    row, column = np.divmod(np.arange(surface.n), surface.shape[0])
    places = zip((column, row), surface.shape, strict=True)
    bits = [place >> k & 1 for place, count in places for k in range((count - 1).bit_length())]
    chain = rng.permutation(bits or [row])
    count = (chain[:-1] * chain[1:]).sum(axis=0)
    return np.pi * (np.r_[count, count + chain[0]] % 2)


def _own_starts(
    surface: Surface, norm: SidepeakNorm, rng: np.random.Generator
) -> tuple[list[np.ndarray], np.ndarray]:
    """Noisy Golay pairs and random phases, and the best pair itself."""
    pairs = [golay_phases(surface).ravel()] if is_reached(*surface.shape) else []
    pairs += [_some_pair(surface, rng) for _ in range(_PAIRS_TRIED)]
    pairs = sorted(pairs, key=lambda phases: norm(phases, 2)[0])[:_PAIRS_KEPT]
    starts = [rng.normal(pair, noise) for noise in (_LEAST_NOISE, 0.5) for pair in pairs]
    return [*starts, rng.uniform(0, 2 * np.pi, 2 * surface.n)], pairs[0]


def sidepeak_design(
    surface: Surface,
    channel: ChannelLike,
    *,
    objective: str = "peak",
    seed: int = 0,
    progress: bool = False,
    start: ArrayLike | None = None,
) -> Design:
    """Minimize the largest sidepeak of the sum ACF r, the problem of (50) and (54), by gradient.

    This is rislib's method, not the paper's. It lowers ``log ‖r‖_p`` with L-BFGS as p rises from 2
    to 512, from Golay pairs and from random phases. It takes any size, and an iteration costs N log
    N.

    Args:
        surface: the RIS, dual-polarized.
        channel: h_p, of shape (2, N); matrices H_p with a last axis of M; or a ``Channel``.
        objective: ``"peak"``, or ``"energy"`` for the sum of the squared sidepeaks, which leaves
            less ripple.
        seed: chooses the starts.
        progress: show a progress bar.
        start: phases to start from, in radians, of shape (2, N), in place of all other starts.

    Returns:
        A design whose ``report`` has ``sidepeak``; its lower bound ``sidepeak_floor``;
            ``floor_reached``, which proves the design optimal to within 0.1 %; ``ripple_db``; and
            ``epsilon`` and ``epsilon_met``, for the ε that Algorithm 1 has with this seed.

    Example:
        >>> import rislib
        >>> ula = rislib.Surface(32, 1)
        >>> design = rislib.sidepeak_design(ula, rislib.draw_channel(ula, rislib.Link(), seed=0))
        >>> design.report["floor_reached"]
        True
    """
    given, h = paper_channel(surface, channel)
    if not surface.dual:
        raise InputError("the sum ACF needs a dual-polarized surface")
    stages = STAGES[require_choice("objective", objective, STAGES)]
    norm, rng = SidepeakNorm(surface, h), random_stream(seed, "sidepeak design")
    if (first := paper_start(surface, given, start)) is None:
        starts, fallback = _own_starts(surface, norm, rng)
    else:
        fallback = (first + np.angle(h)).ravel()
        starts = [rng.normal(fallback, _LEAST_NOISE)]
    with one_thread(), progress_bar(len(stages), "descending", progress) as bar:
        for order, iterations, kept in stages:
            starts = [
                descend(norm, phases, norm.preconditioner, iterations, order) for phases in starts
            ]
            starts = sorted([*starts, fallback], key=lambda phases: norm(phases, order)[0])[:kept]
            bar.update()
    phases = starts[0].reshape(h.shape) - np.angle(h)
    largest, bound = (
        sidepeak(*surface.to_matrices(h * np.exp(1j * phases))),
        sidepeak_floor(surface, h),
    )
    epsilon, noise = printed_epsilon(surface, h, seed), 1e-12 * float(np.vdot(h, h).real)
    settings = {"objective": objective, "seed": int(seed)} | (
        {} if start is None else {"start": "given"}
    )
    design = Design.from_paper(surface, given, phases, "sidepeak", settings=settings)
    design.report.update(
        sidepeak=largest,
        sidepeak_floor=bound,
        floor_reached=largest <= _AT_THE_BOUND * bound + noise,
        ripple_db=measure_coverage(design).ripple_db,
        epsilon=epsilon,
        epsilon_met=largest <= epsilon,
    )
    return design


METHODS = (
    Method(
        ("sidepeak",),
        "Sidepeak descent",
        "#117733",
        (0, (7, 1.5, 2.5, 1.5)),
        lambda task: sidepeak_design(task.surface, task.channel, seed=task.seed, **task.options),
        ("progress",),
    ),
)
