"""What rislib knows of the bare arrays that it has handed out, such as ``design.channel``.

It is kept beside the array and not in it, so it cannot pass to a conjugate or any other result.
"""

import weakref
from typing import Any

import numpy as np

_KNOWN: dict[int, dict[str, Any]] = {}


def remember(array: np.ndarray, **fields: Any) -> np.ndarray:
    """A view of the array, of which ``recall`` gives these fields of a ``Channel``."""
    view = array.view()
    _KNOWN[id(view)] = fields
    weakref.finalize(view, _KNOWN.pop, id(view), None)
    return view


def recall(array: object) -> dict[str, Any]:
    return _KNOWN.get(id(array), {})
