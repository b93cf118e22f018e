"""The colour and the line style of each curve."""

import itertools
import re
import warnings
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from matplotlib import rcParams
from matplotlib.lines import Line2D

from rislib.checks import InputError, shown, unknown_name

# The Okabe-Ito colours, which colour-blind readers can tell apart; the dashes do it in grey.
BLUE, RED, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY = "#E69F00", "#56B4E9"
_POLARIZATIONS = {"H": (BLUE, "--"), "V": (RED, ":"), "Total": ("black", "-")}


# For users' methods in a comparison. None of these is near a colour of the paper's schemes.
_OWN_COLOURS = ("#AA3377", "#999933", "#33BBDD", "#772200", "#FF77AA", "#556B00", "#9977EE")
_OWN_DASHES = ("--", "-.", (0, (1.3, 1.6)), (0, (7, 2, 1, 2, 1, 2)), (0, (10, 3)))
_MARKERS = "os^DvPX*<>ph"
Looks = Mapping[str, tuple[Any, Any]] | None  # a colour and a line style, as matplotlib takes them
Schemes = Mapping[str, str | int | tuple[Any, Any]] | None


def _styles() -> dict[str, tuple[str, Any]]:
    from rislib.methods.catalog import methods  # it loads Numba, which other plots can spare

    return _POLARIZATIONS | {m.label: (m.colour, m.dashes) for m in methods().values()}


def style(scheme: str) -> dict[str, Any]:
    """The colour, dashes and label that a scheme has in every figure."""
    if scheme not in _styles():
        raise unknown_name("scheme", scheme, _styles())
    colour, dashes = _styles()[scheme]
    width = (0.8 if scheme in ("H", "V") else 1.2) * rcParams["lines.linewidth"]
    return {"color": colour, "linestyle": dashes, "label": scheme, "linewidth": width}


def _own_look(number: int) -> dict[str, Any]:
    colour, dashes = (each[number % len(each)] for each in (_OWN_COLOURS, _OWN_DASHES))
    return {"color": colour, "linestyle": dashes}


def sweep_looks(results_in_words: list[str]) -> list[dict[str, Any]]:
    """For each line: the look of the last scheme that its words name, or one that no scheme has.

    The lines of one scheme differ in their markers, as long as those last.
    """
    schemes = sorted(_styles().keys() - _POLARIZATIONS.keys(), key=len, reverse=True)
    pattern, uses, found = "|".join(map(re.escape, schemes)), Counter[str](), []
    for words in results_in_words:
        scheme = "".join(re.findall(rf"\b(?:{pattern})\b", words)[-1:])
        scheme = scheme if uses[scheme] < len(_MARKERS) else ""
        look = style(scheme) if scheme else _own_look(uses[scheme])
        found.append(look | {"marker": _MARKERS[uses[scheme] % len(_MARKERS)]})
        uses[scheme] += 1
    return found


def _spare_looks(taken_colours: set[Any], taken_dashes: set[Any]) -> Iterator[dict[str, Any]]:
    """For curves that are no scheme. None has the colour or the dashes of a scheme beside it."""
    if ":" in taken_dashes:
        taken_dashes = taken_dashes | {(0, (1.3, 1.6))}  # these dots look the same
    colours = ("#332288", ORANGE, GREEN, PURPLE, "#999933", "#AA4499", "#661100")
    dashes = ("-", "--", "-.", (0, (1.3, 1.6)), (0, (7, 2, 1, 2, 1, 2)))
    for colour, dash in zip(itertools.cycle(colours), itertools.cycle(dashes)):
        if colour not in taken_colours and dash not in taken_dashes:
            yield {"color": colour, "linestyle": dash}


def looks(labels: Iterable[str], schemes: Schemes = None) -> list[dict[str, Any]]:
    """A look for each label: that of its scheme, which by default it names, or else a spare one.

    A scheme may also be a ``look_number``. If an earlier label has that look, it takes the next.
    Or it is a colour and a line style.
    """
    named = {label: (schemes or {}).get(label, label) for label in labels}
    free = _styles().keys() & named.values()
    colours, dashes = ({_styles()[name][k] for name in free} for k in (0, 1))
    spare = _spare_looks(colours, dashes)
    found, numbers = [], set[int]()
    for label, scheme in named.items():
        if isinstance(scheme, tuple):
            look = {"color": scheme[0], "linestyle": scheme[1]}
        elif isinstance(scheme, int):
            count = len(_OWN_COLOURS) * len(_OWN_DASHES)
            number = next(
                (k % count for k in range(scheme, scheme + count) if k % count not in numbers),
                scheme,
            )
            if number != scheme % count:
                warnings.warn(
                    f"{shown(label)} would look like another method, so it gets another look in "
                    "this figure; to keep one look in all figures, give it one with looks=",
                    stacklevel=2,
                )
            numbers.add(number)
            look = _own_look(number)
        else:
            look = style(scheme) if scheme in free else next(spare)
            free.discard(scheme)
        # A legend leaves out a label that starts with an underscore.
        found.append(look | {"label": re.sub("^_", "\u200b_", str(label))})
    return found


def look_number(label: str) -> int:
    """It follows from the label alone, so a user's method looks the same in every script."""
    return zlib.crc32(label.encode(errors="replace"))


def checked_look(label: str, look: Any) -> tuple[Any, Any]:
    try:
        colour, dashes = look
        Line2D([], [], color=colour, linestyle=dashes)
    except (TypeError, ValueError):
        raise InputError(
            f"the look of {shown(label)} must be a colour and a line style of matplotlib, such as "
            f"('red', '--'), not {shown(look)}"
        ) from None
    return colour, dashes


def with_markers(found: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A marker for each look. It follows from the colour, unless an earlier look has it."""
    preferred = {BLUE: "o", RED: "s", GREEN: "^", ORANGE: "v", "black": "<"}
    preferred |= zip(_OWN_COLOURS, "DPXphd*", strict=True)
    marked: list[dict[str, Any]] = []
    for look in found:
        taken = [each["marker"] for each in marked]
        marker = min(preferred.get(str(look["color"]), ">") + ">8H<vosDPXphd*^", key=taken.count)
        marked.append(look | {"marker": marker, "mfc": "white"})
    return marked
