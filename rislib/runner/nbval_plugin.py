"""nbval compares a cell's text. This pytest plugin adds its figures and its recorded values.

They are compared with the cell's stored outputs, as ``rislib run`` compares them with the
reference run. A notebook that does not import ``rislib.companion`` is left alone.
"""

import re
from collections.abc import Generator, Iterator
from typing import Any

import pytest


def _faults(item: Any) -> Iterator[str]:
    code = "\n".join(cell.source for cell in item.parent.nb.cells if cell.cell_type == "code")
    if "rislib.companion" not in code:
        return
    # Only now, since pytest loads this plugin wherever rislib is installed.
    from rislib.companion.records import SAMPLES_KEY, recorded_values
    from rislib.runner.matching import compared

    def values(output: Any) -> dict[str, Any]:
        alone = {"cells": [{"outputs": [output]}]}
        results = recorded_values(alone)
        return {"results": results, "samples": recorded_values(alone, SAMPLES_KEY), "figures": {}}

    number = "".join(re.findall(r"""notebook=["'](\d\d)""", code)[:1])
    now, stored = (
        [values(output) for output in outputs if output.output_type == "display_data"]
        for outputs in (item.test_outputs, item.cell.outputs)
    )
    if not item.cell.outputs and any(out.output_type != "error" for out in item.test_outputs):
        yield "This cell has no stored output, so there is nothing to compare with."
    for found, reference in zip(now, stored, strict=False):  # nbval counts the outputs
        if any(found[part].keys() - reference[part].keys() for part in found):
            yield "A figure or a value is not stored, so there is nothing to compare it with."
        for part, words in compared(number, found["results"], found["samples"], reference):
            yield from [f"{part} differs: {words}."] * bool(words)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: Any) -> Generator[None, None, None]:
    if type(item).__name__ != "IPyNbCell" or not item.options["check"]:
        return (yield)
    from nbval.plugin import NbCellError

    try:
        yield
    except NbCellError as error:
        error.args = ("\n".join([*_faults(item), str(error)]),)
        raise
    if faults := "\n".join(_faults(item)):
        item.raise_cell_error(faults)
