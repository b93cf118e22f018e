"""Every name, method and argument ever released, as scripts/list_public_names.py lists them."""

import importlib
import inspect
import operator
import re
import runpy

import numpy as np
import pytest
from helpers import DATA, ROOT, read_json

import rislib

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "list_public_names.py"))
RELEASES = sorted((DATA / "public_api").glob("*.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_a_released_call_still_works(release):
    for entry, then in read_json(release).items():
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
    assert SCRIPT["public_api"]() == read_json(DATA / "public_api" / f"{rislib.__version__}.json")


def test_with_states_makes_the_boards_design():
    board = rislib.Board(2, 1, (30, 30), 5.0, "single", [(0, 0), (-6, 90)])
    design = rislib.feed_channel(board).with_states(board, [[1, 0]], "mine")
    np.testing.assert_allclose(design.reflections, [[10**-0.3 * 1j, 1]], atol=1e-12)
    assert (design.method, design.board) == ("mine", board)


def test_a_function_that_returns_arrays_says_which():
    for function in filter(inspect.isfunction, (getattr(rislib, name) for name in rislib.__all__)):
        if re.search(r"ndarray", str(inspect.signature(function).return_annotation)):
            assert re.search(r"Returns:\n.*shape", function.__doc__, re.S), function
