"""nbval compares a cell's text. This pytest plugin adds its figures and its recorded values.

They are compared with the cell's stored outputs, as ``rislib run`` compares them with the
reference run. pytest loads this file in every project where rislib is installed. So it imports
little, wraps no hook, and touches only the cells of a notebook that imports ``rislib.companion``.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any


def _code_of(item: Any) -> str:
    return "\n".join(cell.source for cell in item.parent.nb.cells if cell.cell_type == "code")


def _faults(item: Any) -> Iterator[str]:
    from rislib.companion.records import SAMPLES_KEY, recorded_values
    from rislib.runner.matching import compared

    def values(output: Any) -> dict[str, Any]:
        alone = {"cells": [{"outputs": [output]}]}
        samples = recorded_values(alone, SAMPLES_KEY)
        return {"results": recorded_values(alone), "samples": samples, "figures": {}}

    number = "".join(re.findall(r"""notebook=["'](\d\d)""", _code_of(item))[:1])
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
            if words:
                yield f"{part} {words}."


def _run_and_compare(item: Any, run: Callable[[], None]) -> None:
    from nbval.plugin import NbCellError

    try:
        run()
    except NbCellError as error:
        error.args = ("\n".join([*_faults(item), str(error)]),)
        raise
    if faults := "\n".join(_faults(item)):
        item.raise_cell_error(faults)


def pytest_itemcollected(item: Any) -> None:
    is_checked_cell = type(item).__name__ == "IPyNbCell" and item.options["check"]
    if is_checked_cell and "rislib.companion" in _code_of(item):
        item.runtest = partial(_run_and_compare, item, item.runtest)
