"""Keeps a notebook's stored outputs where a new run matches them, whatever processor it ran on."""

import base64
import io
import re
from typing import Any

import numpy as np
from PIL import Image

from rislib.companion.records import (
    POINTS_KEY,
    RECORD_KEY,
    SAMPLES_KEY,
    recorded_values,
)
from rislib.files.writing import from_json, json_text
from rislib.runner.matching import compared, value_difference

_MAY_VARY = re.compile(r"≈\s\S+|!0x[0-9A-F]{64}")  # as in tests/nbval.cfg
_SAME_COLOUR = 16  # of 255; a last bit of the data can move a smoothed edge by less


def _numbers(cells: list[Any]) -> dict[str, Any]:
    notebook = {"cells": cells}
    samples = recorded_values(notebook, SAMPLES_KEY)
    return {"results": recorded_values(notebook), "samples": samples, "figures": {}}


def _numbers_match(name: str, new: list[Any], old: list[Any]) -> bool:
    found, stored = _numbers(new), _numbers(old)
    findings = compared(name, found["results"], found["samples"], stored)
    has_the_same_names = all(found[part].keys() == stored[part].keys() for part in found)
    return has_the_same_names and not any(words for _, words in findings)


def _pixels(output: Any) -> np.ndarray:
    with Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))) as picture:
        return np.asarray(picture.convert("RGB"), int)


def _is_the_same_picture(name: str, new: Any, old: Any) -> bool:
    """Pixels show a change that no sample has, such as a legend's place.

    They cannot if the numbers have moved within their tolerance. To store such a picture anyway,
    clear its cell's output first.
    """
    cells = [{"outputs": [new]}], [{"outputs": [old]}]
    if not _numbers_match(name, *cells) or new.metadata["image/png"] != old.metadata["image/png"]:
        return False
    if not _numbers_match("", *cells):  # with no notebook's name, no tolerance applies
        return True
    now, then = _pixels(new), _pixels(old)
    return now.shape == then.shape and np.abs(now - then).max() <= _SAME_COLOUR


def _texts(output: Any, exactly: bool) -> dict[str, str]:
    texts = output.get("data") or {output.get("name", ""): output.get("text", "")}
    return {
        kind: text if exactly else _MAY_VARY.sub("", text)
        for kind, text in texts.items()
        if kind != "image/png"
    }


def _keep_matching_values(name: str, new: Any, old: Any) -> None:
    values, stored = (from_json(each.metadata.get(RECORD_KEY, "{}")) for each in (new, old))
    for key in values.keys() & stored.keys():
        if not value_difference(name, key, values[key], stored[key]):
            values[key] = stored[key]
    new.metadata[RECORD_KEY] = json_text(values)


def _kept(name: str, new: Any, old: Any, all_numbers_match: bool) -> Any:
    """A text with a ≈, or a curve, has no tolerance. It stays if all that has one still matches."""
    exactly, about = not all_numbers_match, new.get("metadata", {})
    if (
        _texts(new, exactly) != _texts(old, exactly)
        or about.keys() != old.get("metadata", {}).keys()
    ):
        return new
    if RECORD_KEY in about:
        _keep_matching_values(name, new, old)
        return new
    if "image/png" in about:
        return old if _is_the_same_picture(name, new, old) else new
    return new if POINTS_KEY in about and exactly else old


def keep_matching_outputs(name: str, new: Any, old: Any) -> None:
    """Put the outputs of ``old`` that still match into ``new``. Cells are known by their ids."""
    stored = {cell.id: cell.get("outputs", []) for cell in old.cells}
    all_numbers_match = _numbers_match(name, new.cells, old.cells)
    for cell in new.cells:
        if cell.get("outputs") and len(cell.outputs) == len(stored[cell.id]):
            pairs = zip(cell.outputs, stored[cell.id], strict=True)
            cell.outputs = [_kept(name, now, then, all_numbers_match) for now, then in pairs]
