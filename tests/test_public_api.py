"""The public names and arguments of the latest release, from scripts/list_public_names.py."""

import importlib
import inspect
import operator
import re
import runpy

from helpers import DATA, ROOT, read_json

import rislib

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "list_public_names.py"))
RELEASED = read_json(DATA / "public_api.json")


def test_a_released_call_still_works():
    for entry, then in RELEASED.items():
        path, name = entry.split(":")
        thing = operator.attrgetter(name)(importlib.import_module(path))
        if then is None:
            continue
        now = SCRIPT["arguments_of"](thing)
        by_position = [argument.rstrip("=") for argument in then if argument[0] != "*"]
        assert [argument.rstrip("=") for argument in now[: len(by_position)]] == by_position, entry
        was, is_now = ({argument.lstrip("*") for argument in each} for each in (then, now))
        assert all({argument, argument + "="} & is_now for argument in was), entry
        assert all(argument in was for argument in is_now if argument[-1] != "="), entry


def test_this_release_is_listed():
    assert SCRIPT["public_api"]() == RELEASED


def test_a_function_that_returns_arrays_says_which():
    for function in filter(inspect.isfunction, (getattr(rislib, name) for name in rislib.__all__)):
        if re.search(r"ndarray", str(inspect.signature(function).return_annotation)):
            assert re.search(r"Returns:\n.*shape", function.__doc__, re.S), function
