"""Why a notebook did not run to its end, in one line."""

import re
from typing import Any

import papermill
from nbclient.exceptions import DeadKernelError


def _cells_that_ran(notebook: Any) -> list[Any]:
    ran: list[Any] = []
    for cell in notebook.cells if notebook else ():
        has_started = cell.metadata.get("papermill", {}).get("start_time")
        is_skipped = "skip-execution" in cell.metadata.get("tags", ())
        if has_started and cell.cell_type == "code" and cell.source.strip() and not is_skipped:
            # A kernel can die before it has sent the cell's number.
            cell.execution_count = cell.execution_count or len(ran) + 1
            ran.append(cell)
    return ran


def cause_of(error: BaseException, notebook: Any) -> str:
    """``notebook`` is what was saved of the executed one, if anything."""
    ran = _cells_that_ran(notebook)
    where = f"cell In [{ran[-1].execution_count}]: " if ran else ""
    if isinstance(error, papermill.PapermillExecutionError):
        said = [
            out.text for cell in ran[-1:] for out in cell.outputs if out.get("name") == "stderr"
        ]
        if error.ename == "CellExecutionError" and "".join(said).strip():  # such as a bad magic
            return where + "".join(said).strip().splitlines()[-1]
        return f"cell In [{error.exec_count}]: {error.ename}: {error.evalue}"
    if isinstance(error, DeadKernelError):
        return f"{where}the kernel died"
    return f"{where}{type(error).__name__}: {error}"


def early_exit(notebook: Any) -> str:
    """papermill takes sys.exit() for a success, though the rest of the notebook never ran."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]
    for cell in code:
        is_last = cell is code[-1]
        has_exited = cell.metadata.get("papermill", {}).get("exception") or any(
            output.get("ename") == "SystemExit" for output in cell.outputs
        )
        lines = re.findall(r"^ *[^#\s].*$", cell.source, re.MULTILINE)
        exits = [k for k, line in enumerate(lines) if re.search(r"\bexit\(|SystemExit", line)]
        if has_exited and not (is_last and exits == [len(lines) - 1]):
            return f"cell In [{cell.execution_count}]: sys.exit() ended the notebook before its end"
    return ""


def swallowed_error(notebook: Any, tracebacks: dict[str, str]) -> str:
    """The first traceback, by its cell's number, that was shown in a cell that may not raise."""
    excused = {
        str(c.get("execution_count"))
        for c in notebook.cells
        if "raises-exception" in c.metadata.get("tags", ())
    }
    return next(
        (f"cell In [{cell}]: {error}" for cell, error in tracebacks.items() if cell not in excused),
        "",
    )
