"""Write tests/data/sionna with Sionna RT (pip install sionna-rt), which rislib does not need.

The surface has 4 rows of 6 cells at the origin, facing along x, in free space at 3.5 GHz.
"""

from pathlib import Path
from typing import Any

import numpy as np
import sionna.rt as rt

OUT = Path(__file__).parents[1] / "tests" / "data" / "sionna"
USERS_DEG = [(az, el) for az in (15, 30, 45) for el in (-25, -10)]
USERS_DEG += [(-30, 18), (-30, -18), (30, 18)]  # mirror images


def planar(rows: int, columns: int, polarization: str) -> Any:
    return rt.PlanarArray(
        num_rows=rows,
        num_cols=columns,
        vertical_spacing=0.4,
        horizontal_spacing=0.5,
        pattern="iso",
        polarization=polarization,
    )


def point(distance: float, azimuth_deg: float, elevation_deg: float) -> list[float]:
    az, el = np.radians([azimuth_deg, elevation_deg])
    direction = np.cos(az) * np.cos(el), np.sin(az) * np.cos(el), np.sin(el)
    return [float(distance * part) for part in direction]


def paths_between(tx_array: Any, rx_array: Any, *devices: Any) -> Any:
    scene = rt.load_scene()
    scene.frequency, scene.tx_array, scene.rx_array = 3.5e9, tx_array, rx_array
    for device in devices:
        scene.add(device)
    return rt.PathSolver()(scene, max_depth=0)


def main() -> None:
    surface, centre = planar(4, 6, "VH"), np.zeros(1)
    # Rolled, so that H and V arrive with unequal strength, and a swap of the two would show.
    bs = rt.Transmitter("bs", position=point(50, -35, 20), orientation=[0, 0, 0.5])
    paths = paths_between(planar(1, 2, "V"), surface, bs, rt.Receiver("ris", position=[0, 0, 0]))
    np.save(OUT / "cfr.npy", paths.cfr(centre, out_type="numpy", normalize_delays=False))
    np.save(OUT / "cfr_pair.npy", paths.cfr(centre))
    np.save(OUT / "cfr_band.npy", paths.cfr(np.linspace(-5e7, 5e7, 5), out_type="numpy"))
    users = [rt.Receiver(f"u{k}", position=point(80, *at)) for k, at in enumerate(USERS_DEG)]
    ris = rt.Transmitter("ris", position=[0, 0, 0])
    paths = paths_between(surface, planar(1, 1, "VH"), ris, *users)
    cfr = paths.cfr(centre, out_type="numpy", normalize_delays=False)
    np.savez(OUT / "users.npz", cfr=cfr, angles_deg=USERS_DEG)


if __name__ == "__main__":
    main()
