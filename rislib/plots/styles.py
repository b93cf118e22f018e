"""The styles for the screen and for print."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

from matplotlib import rc_context, rcdefaults, rcParams, rcParamsDefault

from rislib.checks import STYLES, require_choice

Drawn = TypeVar("Drawn")
_IEEE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],  # like Times, and matplotlib ships it
    "font.size": 8,
    "mathtext.fontset": "stix",
    "axes.titlesize": "medium",
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.0,
    "lines.markersize": 4,
}
# Publishers refuse the Type 3 fonts that matplotlib would embed.
EMBEDDED_FONTS: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "pdf.use14corefonts": False}


def use_style(name: str | None) -> None:
    """Change matplotlib's settings. Print starts from its defaults, so no user's setting counts."""
    if name is not None and require_choice("the style", name, STYLES) == "ieee":
        rcdefaults()
        rcParams.update(_IEEE)
    elif name:
        rcParams.update({key: rcParamsDefault[key] for key in _IEEE})
    rcParams.update(EMBEDDED_FONTS | {"text.usetex": False})  # labels such as φ are not TeX


@contextmanager
def styled(name: str | None) -> Iterator[None]:
    """Figures that are made inside this have the style. None keeps the present one."""
    with rc_context():
        use_style(name)
        yield


def is_for_print() -> bool:
    return rcParams["font.family"] == _IEEE["font.family"]


def takes_style(draw: Callable[..., Drawn]) -> Callable[..., Drawn]:
    """Give a function that draws the keyword argument ``style``."""

    @wraps(draw)
    def in_style(*arguments: Any, style: str | None = None, **options: Any) -> Drawn:
        with styled(style):
            return draw(*arguments, **options)

    signature = inspect.signature(draw)
    keyword = inspect.Parameter("style", inspect.Parameter.KEYWORD_ONLY, default=None)
    parameters = sorted([*signature.parameters.values(), keyword], key=lambda entry: entry.kind)
    vars(in_style)["__signature__"] = signature.replace(parameters=parameters)
    return in_style
