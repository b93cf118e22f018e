"""The points of a sweep, from flags, a YAML file or Python values."""

import csv
import itertools
import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml

from rislib.checks import InputError, shown, unknown_name
from rislib.companion.parameters import Parameter, require_declared
from rislib.files.reading import read_text, reading
from rislib.files.writing import PathLike
from rislib.runner.notebooks import own_notebook

MAX_POINTS = 10_000
_MAX_CONFIG_BYTES = 2**20
_NUMBER = r"\s*[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?\s*"


def _too_many(count: object) -> InputError:
    return InputError(f"the grid has {count} points, past the limit of {MAX_POINTS}")


def _range(name: str, text: str) -> list[str]:
    """MATLAB's first:last and first:step:last, both ends included."""
    first, *middle, last = map(Decimal, text.split(":"))
    step = middle[0] if middle else Decimal(1)
    steps = (last - first) / step if step else Decimal(-1)
    if steps < 0 or (middle and steps < 1):
        raise InputError(f"{name}: {text} must be first:last or first:step:last, as in MATLAB")
    if steps >= MAX_POINTS:
        raise _too_many(f"{steps + 1:.6g}")
    return [format(first + k * step, "f") for k in range(int(steps) + 1)]


def axis_values(name: str, values: Any, parameter: Parameter) -> list[Any]:
    kind = parameter.kind
    if isinstance(values, str):  # the text of a flag; double quotes protect a comma
        values = next(csv.reader([values], skipinitialspace=kind is not str), [])
    elif isinstance(values, Mapping) or not isinstance(values, Iterable):
        values = [values]
    axis: list[Any] = []
    for value in values:
        is_range = isinstance(value, str) and re.fullmatch(f"{_NUMBER}(:{_NUMBER}){{1,2}}", value)
        items = _range(name, value) if is_range and kind is not str else [value]
        axis += [parameter.convert(name, item) for item in items]
        if len(axis) > MAX_POINTS:
            raise _too_many(f"more than {MAX_POINTS}")
    if not axis:
        raise InputError(f"the grid gives no values for {name}")
    if len(set(map(json.dumps, axis))) < len(axis):
        raise InputError(f"the grid repeats a value of {name}")
    return axis


def grid_points(
    declared: Mapping[str, Parameter], grid: Mapping[str, Any], fixed: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """Every combination, with the last name varying fastest. Names and types are checked."""
    if not grid:
        raise InputError("the grid is empty; give one, such as --grid ny=8,16")
    named = {name: require_declared(name, declared) for name in (*grid, *fixed)}
    if both := sorted(grid.keys() & fixed.keys()):
        raise InputError(f"{both[0]} is both swept and fixed")
    if "output_dir" in named:
        raise InputError("a sweep sets output_dir itself, to each point's folder")
    axes = [axis_values(name, values, named[name]) for name, values in grid.items()]
    if (count := math.prod(map(len, axes))) > MAX_POINTS:
        raise _too_many(count)
    constants = {name: named[name].convert(name, value) for name, value in fixed.items()}
    return [dict(zip(grid, values, strict=True)) | constants for values in itertools.product(*axes)]


@dataclass
class SweepConfig:
    notebook: str | None = None
    grid: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    plot: list[str] = field(default_factory=list)


def _entries(node: yaml.Node | None, what: str) -> dict[str, yaml.Node]:
    if not isinstance(node, yaml.MappingNode):
        raise InputError(f"{what} must be lines of the form name: value")
    entries: dict[str, yaml.Node] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode) or key.value in entries:
            raise InputError(f"{what} repeats or garbles the name {shown(key.value)}")
        entries[key.value] = value
    return entries


def _value(node: yaml.Node) -> Any:
    """A scalar stays text until its type is known: YAML would read no as False, and 1:30 as 90."""
    if isinstance(node, yaml.ScalarNode) and node.value.lower() != ".inf":
        return node.value
    return yaml.safe_load(yaml.serialize(node))


def _values(node: yaml.Node) -> list[Any]:
    return [
        _value(item) for item in (node.value if isinstance(node, yaml.SequenceNode) else [node])
    ]


def _beside(folder: Path, name: str, value: Any) -> Any:
    """A ``_file`` is looked for beside the YAML file first, as its notebook is."""
    is_file = name.endswith("_file") and isinstance(value, str) and os.path.isfile(folder / value)
    return str(folder / value) if is_file and folder != Path() else value


def _grid(entries: Mapping[str, yaml.Node], folder: Path) -> dict[str, Any]:
    return {
        name: [_beside(folder, name, value) for value in _values(node)]
        for name, node in entries.items()
    }


def read_config(path: PathLike) -> SweepConfig:
    """A YAML file with ``grid`` and, if wanted, ``notebook``, ``parameters`` and ``plot``."""
    with reading(path) as file:
        if file.stat().st_size > _MAX_CONFIG_BYTES:
            raise InputError("a sweep file is limited to 1 MiB")
        text = read_text(file)
        try:
            if any(
                isinstance(event, yaml.AliasEvent) for event in yaml.parse(text, yaml.SafeLoader)
            ):
                raise InputError("YAML aliases are not supported; write the values out")
            entries = _entries(yaml.compose(text, yaml.SafeLoader), "a sweep file")
        except yaml.YAMLError as error:
            raise InputError(
                "it is not valid YAML: " + " ".join(str(error).split())[:200]
            ) from None
        config = SweepConfig()
        if not entries.keys() & vars(config).keys():  # the file is the grid itself
            return SweepConfig(grid=_grid(entries, file.parent))
        for key, node in entries.items():
            if key == "notebook":
                name = str(_value(node))
                config.notebook = str(own_notebook(file.parent / name) or name)
            elif key == "grid":
                config.grid = _grid(_entries(node, key), file.parent)
            elif key == "parameters":
                config.parameters = {
                    name: _beside(file.parent, name, _value(item))
                    for name, item in _entries(node, key).items()
                }
            elif key == "plot":
                config.plot = list(map(str, _values(node)))
            else:
                raise unknown_name("key", key, vars(config))
        return config
