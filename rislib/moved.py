"""Import paths of earlier releases, which programs and pickles may still use."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_RUNNING = "causes engine execution forking gallery jobs kernel notebooks run staging worker"
_SWEEPS = "cluster folder grid listing own_modules remote sweep"
_JUDGING = "judging many_seeds measures page"
# An old module of rislib, and the modules that now have its names. A package has none.
_MOVED = {
    **dict.fromkeys(("paper.compiled", "companion.running", "companion.sweeps"), ""),
    "compiling": "fast.compiling",
    "hardware.boards": "model.board hardware.board_spec",
    "paper.compiled.array_sums": "fast.array_sums",
    "paper.compiled.coordinate_search": "fast.coordinate_search",
    "paper.section2_geometry": "geometry fast.correlation",
    "paper.section2_power_pattern": "fast.array_factor",
    "paper.section3_correlation": "fast.correlation",
    "paper.section4_golay": "methods.golay_constructions paper.section4_construction",
    "paper.section5_algorithm_1": "fast.algorithm_1",
    "paper.section5_channels": "model.link model.beamforming",
    "paper.section6_benchmarks": "fast.benchmarks",
    "paper.section6_element_gain": "geometry",
    "paper.section6_link_budget": "model.link_budget",
    "companion.verdicts.readings": "companion.verdicts.assumptions",
    "companion.section5": "companion.searches companion.released",
    **dict.fromkeys(("companion.section6", "companion.verdicts.typical"), "companion.released"),
    **{f"companion.running.{name}": f"runner.{name}" for name in _RUNNING.split()},
    **{f"companion.sweeps.{name}": f"runner.sweeps.{name}" for name in _SWEEPS.split()},
    **{f"companion.verdicts.{name}": f"runner.verdicts.{name}" for name in _JUDGING.split()},
}


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_where: Any, **_options: Any) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package == "rislib" and old in _MOVED:
            return ModuleSpec(name, self, is_package=not _MOVED[old])
        return None

    def exec_module(self, module: ModuleType) -> None:
        for new in _MOVED[module.__name__.partition(".")[2]].split():
            names = vars(importlib.import_module(f"rislib.{new}"))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _OldPaths())
