"""the uncoupled model against the patterns that OpenRIS measured.

Run: python -m benchmarks.openris PATH, where PATH is a clone of github.com/jimrains/OpenRIS.
Its configurations are not published, only the greedy rule that chose them, so we make them again.
"""

import sys
from pathlib import Path

import numpy as np

import rislib
from rislib.files.reading import reading
from rislib.files.tables import read_table
from rislib.hardware.bands import wavelength_mm

# As that repository describes its range. Its angles run from 0° to 180°, with 90° at broadside.
FREQUENCY_GHZ, RANGE_M, HORN_DBI = 3.58, 8.3, 17
TRANSMITTERS, TARGETS = (90, 105, 120, 135), range(15, 166, 15)
LOBE_DB = 6
_SHIPPED = rislib.load_board("openris")
TILE = rislib.Board(16, 16, _SHIPPED.pitch_mm, FREQUENCY_GHZ, "single", _SHIPPED.states)


def greedy_states(transmitter: float, target: float) -> np.ndarray:
    """Column by column, each cell takes +j or -j, whichever makes the sum so far larger."""
    there, back = (
        rislib.feed_channel(TILE, 90 - angle, distance_m=100).values.reshape(16, 16)
        for angle in (transmitter, target)
    )
    states, total = np.zeros((16, 16), int), 0j
    for (column, row), term in np.ndenumerate(1j * (there * back).T):
        states[row, column] = abs(total - term) > abs(total + term)
        total += -term if states[row, column] else term
    return states.reshape(1, -1)


def modelled_db(transmitter: float, target: float, receivers: np.ndarray) -> np.ndarray:
    feed = rislib.feed_channel(TILE, 90 - transmitter, distance_m=RANGE_M, gain_dbi=HORN_DBI)
    design = TILE.design(feed, greedy_states(transmitter, target))
    distance = 1e3 * RANGE_M / wavelength_mm(FREQUENCY_GHZ)
    factor = rislib.near_field_factor(design, 90 - receivers, 0, distance)
    return rislib.to_db(factor * np.sin(np.radians(receivers)))  # a cell's cos pattern


def measured_db(path: Path) -> float:
    with reading(path) as file:
        table = read_table(file)
    row = np.abs(table.values[:, 0] - 1e9 * FREQUENCY_GHZ).argmin()
    return table.values[row, (table.labels or []).index("S43(DB)")]


def compare(folder: Path, transmitter: int) -> str:
    angles = sorted(int(path.name[3:]) for path in folder.glob("rx_*") if path.is_dir())
    receivers = np.array([angle for angle in angles if 0 < angle < 180])
    measured = np.array(
        [[measured_db(folder / f"rx_{r}" / f"{k}.csv") for r in receivers] for k in range(1, 12)]
    )
    model = np.array([modelled_db(transmitter, target, receivers) for target in TARGETS])
    near = np.abs(receivers - np.array(TARGETS)[:, None]) <= 12  # one bit has a second lobe too
    peaks = [receivers[np.where(near, db, -np.inf).argmax(axis=1)] for db in (measured, model)]
    seen, expected = (db.max(axis=1, keepdims=True) - db for db in (measured, model))
    errors = measured - model
    errors -= errors[expected <= LOBE_DB].mean()  # the one free number
    chosen = (expected <= LOBE_DB, seen <= LOBE_DB, (expected > LOBE_DB) & (expected <= 15))
    cells = [f"{transmitter}°", f"{np.sum(np.abs(peaks[0] - peaks[1]) <= 3)} of 11"]
    return (
        "| " + " | ".join(cells + [f"{np.mean(errors[c] ** 2) ** 0.5:.1f}" for c in chosen]) + " |"
    )


def main(arguments: list[str]) -> None:
    if len(arguments) != 1:
        sys.exit(__doc__)
    root = Path(arguments[0], "measurements", "ff_singletile")
    if not root.is_dir():
        sys.exit(f"{root} is missing; give the path of a clone of OpenRIS")
    print("Errors in dB rms, after one common offset for each transmitter.")
    print("| Transmitter | Peaks within 3° | Model's top 6 dB | Measured top 6 dB | Next 9 dB |")
    for transmitter in TRANSMITTERS:
        print(compare(root / f"tx_{transmitter}_VV", transmitter), flush=True)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except rislib.InputError as error:
        sys.exit(str(error))
