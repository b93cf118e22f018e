"""Section V, second part: the utility function, and Algorithm 1 line by line."""

from collections.abc import Callable

import numpy as np

from rislib.paper.section3_golay_pairs import acf_2d, configuration_matrix


def utility(omega: np.ndarray, h: np.ndarray, ny: int) -> float:
    """F of (54): minus the largest sidepeak of the sum ACF. For a ULA, (50), let ny be N."""
    phi_hat = h * np.exp(1j * omega.reshape(h.shape))
    sum_acf = sum(acf_2d(configuration_matrix(phi_hat[p], ny)) for p in (0, 1))
    magnitudes = np.abs(sum_acf).ravel()
    sidepeaks = np.delete(magnitudes, magnitudes.size // 2)  # all lags but (0, 0)
    return -sidepeaks.max()


def algorithm_1(
    F: Callable[[np.ndarray], float],
    size: int,
    rng: np.random.Generator,
    alpha: float = 0.97,
    L1: int = 1000,
    L2: int = 1000,
    epsilon_fraction: float = 0.02,
    ties: str = "keep",
    restore: str = "printed",
) -> np.ndarray:
    """The ``size`` = 2N phase shifts Ω of an ε-complementary pair. The comments are line numbers.

    A step often leaves F unchanged. The pseudo-code keeps such a step and stays in the inner loop,
    which is ``ties="keep"``. The paper's prose suggests ``"undo"``, in which the step counts as a
    failure. With ``"leave"``, accepting the step also ends the inner loop.

    Line 16 restores a phase by adding the step back. In double precision, that can leave F one
    rounding error above μ, and line 10 then ends the inner loop. ``restore="exact"`` departs from
    the text: it puts the old value back, and ends with a less flat beam. Notebook 05 shows why.
    """

    def fails(value: float, mu: float) -> bool:
        return value <= mu if ties == "undo" else value < mu

    omega = rng.uniform(0, 2 * np.pi, size)  # 2
    epsilon = epsilon_fraction * abs(F(omega))  # 1
    l1 = 0  # 3
    while abs(F(omega)) > epsilon and l1 < L1:  # 4
        l1 += 1  # 5
        delta = rng.uniform(0, 2 * np.pi, size)  # 6
        for n in range(size):  # 7
            mu = value = F(omega)  # 8
            l2 = 0  # 9
            while value <= mu and l2 < L2:  # 10
                l2 += 1  # 11
                before = omega[n]
                omega[n] += delta[n]  # 12: a step forward
                value = F(omega)
                if fails(value, mu):  # 13
                    omega[n] -= 2 * delta[n]  # 14: a step backward
                    value = F(omega)
                    if fails(value, mu):  # 15
                        if restore == "printed":  # 16: restore the phase, and shorten the step
                            omega[n] += delta[n]
                            value = F(omega)
                        else:
                            omega[n], value = before, mu
                        delta[n] *= alpha
                        continue
                if ties == "leave":  # 18 and 21: accept the new phase shift
                    break
    return omega
