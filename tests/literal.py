"""The paper's equations, written as printed: slow, and independent of rislib's fast routines."""

import itertools

import numpy as np


def response(ny, nz, spacing, azimuth_deg, elevation_deg, spacing_z=None):
    """(2)-(6), or (45)-(46) for one row: H, then V."""
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    psi_y = 2 * np.pi * spacing * np.sin(azimuth) * np.cos(elevation)
    psi_z = 2 * np.pi * (spacing_z or spacing) * np.sin(elevation)
    if nz == 1:
        h = np.exp(-2j * psi_y * np.arange(ny // 2))
        return np.array([h, np.exp(-1j * psi_y) * h])
    v = np.kron(np.exp(-2j * psi_z * np.arange(nz // 2)), np.exp(-1j * psi_y * np.arange(ny)))
    return np.array([np.exp(-1j * psi_z) * v, v])


def array_factor(design, azimuth_deg, elevation_deg):
    """(44)."""
    s = design.surface
    a = response(s.ny, s.nz, s.spacing, azimuth_deg, elevation_deg, s.spacing_z)
    return sum(abs((design.channel[p] * np.exp(1j * design.phases[p])) @ a[p]) ** 2 for p in (0, 1))


def acf(matrix):
    """(19), with its four cases, as a table with lag zero in the middle."""
    rows, cols = matrix.shape
    table = np.zeros((2 * rows - 1, 2 * cols - 1), complex)
    for lag1, lag2 in itertools.product(range(1 - rows, rows), range(1 - cols, cols)):
        for n1, n2 in itertools.product(range(rows - abs(lag1)), range(cols - abs(lag2))):
            first = matrix[n1 + max(-lag1, 0), n2 + max(-lag2, 0)]
            second = matrix[n1 + max(lag1, 0), n2 + max(lag2, 0)]
            table[lag1 + rows - 1, lag2 + cols - 1] += first * np.conj(second)
    return table


def sidepeak_utility(channel, phases, ny):
    """(54). ``ny`` is the length of a column of Υ."""
    h, v = ((channel[p] * np.exp(1j * phases[p])).reshape(-1, ny).T for p in (0, 1))
    magnitudes = np.abs(acf(h) + acf(v)).ravel()
    return -np.delete(magnitudes, magnitudes.size // 2).max()


def algorithm_1(utility, shape, rng, alpha, max_passes, max_steps, fraction=0.0, keep_ties=True):
    """The pseudo-code, line by line. Returns the phases, F after each pass, and the trials.

    Undoing a step restores the saved phase, which is what adding Δ back does in exact arithmetic.
    """
    omega = rng.uniform(0, 2 * np.pi, shape)
    flat = omega.reshape(-1)
    history, trials = [utility(omega)], 0
    epsilon = fraction * abs(history[0])
    l1 = 0
    while abs(history[-1]) > epsilon and l1 < max_passes:
        l1 += 1
        delta = rng.uniform(0, 2 * np.pi, flat.size)
        for n in range(flat.size):
            mu = f = utility(omega)
            l2 = 0
            while f <= mu and l2 < max_steps:
                l2 += 1
                before = flat[n]
                flat[n] += delta[n]
                f, trials = utility(omega), trials + 1
                if f < mu or (f == mu and not keep_ties):
                    flat[n] -= 2 * delta[n]
                    f, trials = utility(omega), trials + 1
                    if f < mu or (f == mu and not keep_ties):
                        flat[n], f = before, mu
                        delta[n] *= alpha
        history.append(utility(omega))
    return omega, np.array(history), trials


def algorithm_1_leaving(utility, shape, rng, alpha, max_passes, max_steps, fraction):
    """The same pseudo-code, with a ``break`` wherever it says "Accept new phase shift"."""
    omega = rng.uniform(0, 2 * np.pi, shape)
    flat = omega.reshape(-1)
    history, trials = [utility(omega)], 0
    while abs(history[-1]) > fraction * abs(history[0]) and len(history) <= max_passes:
        delta = rng.uniform(0, 2 * np.pi, flat.size)
        for n in range(flat.size):
            mu = utility(omega)
            for _ in range(max_steps):
                before = flat[n]
                flat[n] += delta[n]
                trials += 1
                if utility(omega) >= mu:
                    break
                flat[n] -= 2 * delta[n]
                trials += 1
                if utility(omega) >= mu:
                    break
                flat[n] = before
                delta[n] *= alpha
        history.append(utility(omega))
    return omega, np.array(history), trials
