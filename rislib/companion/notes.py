"""What a kernel tells the run that started it, by a way that no cell can clear or capture."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

file: str | None = None  # set in a kernel of a run or a sweep
wants_figures = True
shared_folder: str | None = None  # for the searches of one run or sweep, and gone after it
parameters: dict[str, Any] = {}  # of this kernel's notebook, once they have been checked
namespace: dict[str, Any] = {}  # in which they were checked


def leave(kind: str, values: dict[str, Any]) -> None:
    if file:
        with open(file, "a", encoding="utf-8") as notes:
            notes.write(json.dumps([kind, values]) + "\n")


def collect(path: Path) -> dict[str, dict[str, Any]]:
    """All notes by their kind. A later value replaces an earlier one."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for kind, values in map(json.loads, path.read_bytes().splitlines()):
        found[kind] |= values
    return found
