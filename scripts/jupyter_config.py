"""JupyterLab's settings for `make lab`."""

import os
import sysconfig
import warnings
from typing import Any

from traitlets.config import get_config

# JupyterLab adds these when a notebook opens, and its autosave would then change the file.
_OF_THIS_COMPUTER = ("version", "codemirror_mode", "mimetype")


def _without_this_computer(model: dict[str, Any], **_where: Any) -> None:
    if model["type"] == "notebook" and model.get("content"):
        for name in _OF_THIS_COMPUTER:
            model["content"]["metadata"].get("language_info", {}).pop(name, None)


# So that !rislib, !papermill and !pip in a cell are those of this Python.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
# JupyterLab sends all cells at once, and after an error a kernel drops only those that have
# arrived. This kernel goes on dropping them for a second, which ipykernel 7 would not.
kernels = os.path.join(os.path.dirname(os.path.abspath(__file__)), "jupyter")
os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [kernels, os.getenv("JUPYTER_PATH")]))
config = globals().get("c") or get_config()  # Jupyter hands this file its settings as c
warnings.filterwarnings("ignore", "Overriding existing pre_save_hook")  # it says so of any hook
config.ContentsManager.pre_save_hook = _without_this_computer
