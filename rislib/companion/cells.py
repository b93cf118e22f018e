"""Keeps a notebook right when its cells are interrupted, or run again after a setting changed."""

import ast
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from IPython.core.error import InputRejected

from rislib.checks import InputError
from rislib.companion import notes
from rislib.companion.parameters import names_in

_SETTING_OF_FLAG = {"layout": "layout", "convention": "convention", "axes": "channel_axes"}
_RUN_ABOVE = "Choose Run > Run All Above Selected Cell, and then run this cell again."


class UnfinishedCell(InputRejected, InputError):
    """IPython does not run a cell that this rejects."""


def in_the_notebooks_terms(message: str) -> str:
    """A flag of the command line becomes the notebook's setting, or the function's argument."""

    def reworded(match: re.Match[str]) -> str:
        if (setting := _SETTING_OF_FLAG.get(match[1])) in notes.parameters:
            return f"the setting {setting}" + " =" * bool(match[2])
        return f"the function's argument {match[1].replace('-', '_')}" + " =" * bool(match[2])

    if "layout" not in notes.parameters:
        message = re.sub(r"\. The colocated and single layouts.*", "", message)
    return re.sub(
        r"(?<![\w-])--([a-z][a-z-]*)(?=( (?!or |needs|already|names)\w)?)", reworded, message
    )


def _listed(names: Iterable[str]) -> str:
    first, *others = sorted(names)
    return first + "".join(f", {name}" for name in others[:3]) + ", ..." * (len(others) > 3)


class _Watch:
    """IPython shows it each cell before the cell runs, and the outcome afterwards."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.settings: dict[str, Any] = {}
        self.changed: set[str] = set()  # by the settings cell, when it last changed any
        self.made: set[str] = set()  # the names that cells have set
        self.stale: set[str] = set()  # those from before that change
        self.unfinished: set[str] = set()  # those of a cell that did not finish
        self.sets: set[str] = set()  # by the running cell
        self.is_stale = False

    def visit(self, cell: ast.Module) -> ast.Module:
        sets = set(names_in(cell, ast.Store))
        reads = set(names_in(cell, ast.Load)) - sets
        self.sets, self.is_stale = self.sets | sets, bool(reads & self.stale)
        if names := reads & self.unfinished:
            raise UnfinishedCell(
                f"the cell that makes {_listed(names)} did not finish. {_RUN_ABOVE}"
            )
        if self.is_stale:
            print(
                f"Out of date: this cell uses results from before {_listed(self.changed)} changed. "
                + _RUN_ABOVE,
                file=sys.stderr,
            )
        return cell

    def after(self, result: Any) -> None:
        sets, self.sets = self.sets, set()
        own = sets - self.settings.keys()
        self.made |= own
        self.stale = self.stale | own if self.is_stale else self.stale - own
        self.unfinished = self.unfinished - own if result.success else self.unfinished | own
        if self.settings and sets >= self.settings.keys():  # the settings cell
            now = {name: self.namespace.get(name) for name in self.settings}
            changed = {name for name in now if repr(now[name]) != repr(self.settings[name])}
            if changed := changed - {"output_dir"}:  # on which no result depends
                self.settings, self.changed, self.stale = now, changed, set(self.made)


def watch_cells(namespace: dict[str, Any], settings: Mapping[str, Any]) -> None:
    """From now on in this kernel. ``settings`` are the parameters, as they were just checked."""
    if "get_ipython" not in namespace or not (shell := namespace["get_ipython"]()):
        return
    watch = next((each for each in shell.ast_transformers if isinstance(each, _Watch)), None)
    if watch is None:
        watch = _Watch(namespace)
        watch.sets = set(names_in(ast.parse(namespace["In"][-1]), ast.Store))
        shell.ast_transformers.append(watch)
        shell.events.register("post_run_cell", watch.after)
        InputError.reworded = staticmethod(in_the_notebooks_terms)
    watch.settings = dict(settings)
