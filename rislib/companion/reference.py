"""The reference run: what each notebook set and recorded when rislib was released.

`make notebooks` writes it. It is a file of its own, so that a reader may edit the notebooks.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from rislib.files.writing import from_json

REFERENCE_FILE = Path(__file__).with_name("reference_run.json")
_CHANGE_NO_NUMBER = ("output_dir", "figure_style", "jobs")


@cache
def reference_run() -> dict[str, dict[str, Any]]:
    """By notebook: its ``code``'s hash, ``settings``, figure ``files``, ``results`` and ``curves``.

    ``figures`` gives the recorded names that belong to each figure of the paper, and ``samples``
    what each figure draws and stores.
    """
    return from_json(REFERENCE_FILE.read_bytes())["notebooks"]


def other_settings(notebook: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values that differ from the reference run's."""
    ours = reference_run().get(notebook, {}).get("settings", {})
    return {
        name: value
        for name, value in values.items()
        if ours.get(name, value) != value and name not in _CHANGE_NO_NUMBER
    }


def notebook_of(figure_file: str) -> str:
    return next((n for n, entry in reference_run().items() if figure_file in entry["files"]), "")


def settings_in_words(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in settings.items())
