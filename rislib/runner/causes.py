"""Why a notebook did not run to its end, in one line."""

import re
from typing import Any

from rislib.runner.notebooks import code_cells, source_of, tags_of


def _cells_to_run(notebook: Any) -> list[Any]:
    code = (cell for cell in code_cells(notebook) if source_of(cell).strip())
    return [cell for cell in code if "skip-execution" not in tags_of(cell)]


def cause_of(error: BaseException, notebook: Any) -> str:
    """Why papermill raised this error. ``notebook`` is what it saved, if anything."""
    from nbclient.exceptions import DeadKernelError  # load_sweep can spare these
    from papermill import PapermillExecutionError

    cells = _cells_to_run(notebook) if notebook else []
    ran = [cell for cell in cells if cell.metadata.get("papermill", {}).get("start_time")]
    # A kernel can die before it has sent the cell's number.
    where = f"cell In [{ran[-1].execution_count or len(ran)}]: " if ran else ""
    if isinstance(error, PapermillExecutionError):
        said = [
            out.text for cell in ran[-1:] for out in cell.outputs if out.get("name") == "stderr"
        ]
        if error.ename == "CellExecutionError" and "".join(said).strip():  # such as a bad magic
            return where + "".join(said).strip().splitlines()[-1]
        return f"cell In [{error.exec_count}]: {error.ename}: {error.evalue}"
    if isinstance(error, DeadKernelError):
        return f"{where}the kernel died"
    return f"{where}{type(error).__name__}: {error}"


def _exits_on_its_last_line(cell: Any) -> bool:
    lines = re.findall(r"^ *[^#\s].*$", source_of(cell), re.MULTILINE)
    exits = [k for k, line in enumerate(lines) if re.search(r"\bexit\(|SystemExit", line)]
    return exits == [len(lines) - 1]


def fault_in(notebook: Any) -> str:
    """What an executed notebook shows, even if papermill took it for a success."""
    cells, last_count = _cells_to_run(notebook), 0
    for cell in cells:
        count, may_raise = cell["execution_count"], "raises-exception" in tags_of(cell)
        where = f"cell In [{count}]"
        for error in (out for out in cell["outputs"] if "ename" in out and not may_raise):
            if error["ename"] != "SystemExit" or error["evalue"] not in ("", "0"):
                return f"{where}: {error['ename']}: {error['evalue']}"
            if cell is not cells[-1] or not _exits_on_its_last_line(cell):
                return f"{where}: SystemExit: sys.exit() ended the notebook before its end"
        # papermill calls a cell completed if its kernel died. Only the missing reply shows that.
        times = cell["metadata"].get("execution")
        if count is None or (times and "shell.execute_reply" not in times):
            return "the notebook was cut off before its end"
        if count <= last_count:
            return "its cells were not run from top to bottom"
        last_count = count
    return ""


def swallowed_error(notebook: Any, tracebacks: dict[str, str]) -> str:
    """The first traceback, by its cell's number, that was shown in a cell that may not raise."""
    excused = {
        str(c.get("execution_count")) for c in notebook.cells if "raises-exception" in tags_of(c)
    }
    return next(
        (f"cell In [{cell}]: {error}" for cell, error in tracebacks.items() if cell not in excused),
        "",
    )
