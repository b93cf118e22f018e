"""A design's fields as JSON, and the fields that a file in an older format implies."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from rislib.checks import InputError
from rislib.files.writing import from_json, json_text
from rislib.geometry import Surface
from rislib.hardware.bands import Band
from rislib.hardware.dipoles import Dipoles
from rislib.hardware.element_order import ElementOrder
from rislib.hardware.feeds import Feed
from rislib.model.board import Board
from rislib.model.channel import described_source
from rislib.model.design import Design
from rislib.model.regions import GainMap, Region

_NEW_IN_FORMAT_3 = {
    "feed": None,
    "element_order": ElementOrder(),
    "region": None,
    "board": None,
    "coupling": None,
    "structural": False,
}
_SETTINGS_OF_FORMAT_2 = {"feed", "element_order", "coupling"}
_MOST_STORED_CELLS = 500_000  # of a gain map; more would not fit the readers' limit for text


def fields_json(design: Design, names: Iterable[str]) -> str:
    record = {name: getattr(design, name) for name in names}
    record = {
        name: asdict(v) if hasattr(v, "__dataclass_fields__") else v for name, v in record.items()
    }
    if record.get("coupling"):
        del record["coupling"]["surface"]
    gain_map = design.region and design.region.gain_map
    if "region" in record and gain_map and gain_map.gain_db.size > _MOST_STORED_CELLS:
        record["region"]["gain_map"] = None
    if "alphabet" in record:
        record["alphabet"] = np.c_[record["alphabet"].real, record["alphabet"].imag]
    if "surface" in record and "convention" not in record:  # format 1
        del record["surface"]["colocated"]
    return json_text(record)


def read_fields(text: str, surface: Surface | None = None) -> dict[str, Any]:
    """The arguments of ``Design`` that ``fields_json`` wrote."""
    record = from_json(text)
    if record.get("region") and record["region"]["gain_map"]:
        record["region"]["gain_map"] = GainMap(**record["region"]["gain_map"])
    kinds = {
        "surface": Surface,
        "band": Band,
        "feed": Feed,
        "element_order": ElementOrder,
        "region": Region,
        "board": Board,
    }
    record |= {name: kind(**record[name]) for name, kind in kinds.items() if record.get(name)}
    if record.get("coupling"):
        record["coupling"] = Dipoles(surface or record["surface"], **record["coupling"])
    if "history" in record:
        record["history"] = np.array(record["history"], dtype=float)
    if "alphabet" in record:
        record["alphabet"] = np.array(record["alphabet"], dtype=float).view(complex).ravel()
    return record


def implied_fields(surface: Surface, settings: dict[str, Any]) -> dict[str, Any]:
    """Formats 1 and 2 have these fields only as entries of their settings."""
    found = _NEW_IN_FORMAT_3 | described_source(settings)
    # A narrow beam has one angle under these names, and a benchmark has element_gain alone.
    if isinstance(settings.get("azimuth_deg"), list):
        limits = settings["azimuth_deg"], settings.get("elevation_deg")
        found["region"] = Region(*limits, element_gain=settings.get("element_gain", False))
    if "board" in settings:
        found["board"] = Board(**settings["board"])
    if settings.get("coupling"):
        found["coupling"] = Dipoles(surface, **settings["coupling"])
        found["structural"] = settings.get("structural", False)
    return found


def oldest_format(design: Design) -> int:
    """The first format that says it all, so that older releases open the file too."""
    try:
        implied = implied_fields(design.surface, design.settings)
    except (InputError, TypeError):  # the user's own entries, under names that rislib uses
        return 3
    if any(getattr(design, name) != value for name, value in implied.items()):
        return 3
    if "$float" in json_text([design.settings, design.report, design.history]):
        return 3
    is_plain = design.convention == "paper" and design.band is None and design.alphabet is None
    is_plain = is_plain and not design.surface.colocated
    return 1 if is_plain and not design.settings.keys() & _SETTINGS_OF_FORMAT_2 else 2


def design_json(design: Design, version: int) -> str:
    names = ["surface", "method", "bits", "settings", "report", "history"]
    if version > 1:
        names += ["convention", "band"]
    if design.alphabet is not None:
        names.append("alphabet")
    if version > 2:
        names += _NEW_IN_FORMAT_3
    return fields_json(design, names)
