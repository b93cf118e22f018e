"""Run notebooks, all or those named, and store their outputs without dates or timings.

An output that still matches the stored one stays as it is. The numbers become the reference run.
"""

import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat
from matching_outputs import keep_matching_outputs

from rislib.companion.captions import FIGURES
from rislib.companion.records import PARAMETERS_KEY, SAMPLES_KEY, recorded_curves, recorded_values
from rislib.companion.reference import REFERENCE_FILE
from rislib.companion.shipped import numbered_notebooks
from rislib.files.writing import json_text, write_atomically
from rislib.runner.execution import EXECUTED, job_count, run_locally
from rislib.runner.jobs import Inputs
from rislib.runner.notebooks import code_of, read_notebook

# The book folds the first kind of cell and drops the second. JupyterLab folds both.
FOLDING_TAGS = {"hide-input", "remove-cell"}


def cleaned(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, 4)
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {
            "name": "python",
            "file_extension": ".py",
            "nbconvert_exporter": "python",
            "pygments_lexer": "ipython3",
        },
    }
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        if FOLDING_TAGS.intersection(tags or ()):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if "remove-cell" in (tags or ()):
            cell.metadata["collapsed"] = cell.metadata["jupyter"]["outputs_hidden"] = True
        for output in cell.get("outputs", ()):
            # With no kernel behind it, a stored widget shows as an error; its text reads better.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            output.get("metadata", {}).pop(PARAMETERS_KEY, None)  # these are the defaults
    return notebook


def store(executed: Path, path: Path) -> None:
    notebook = cleaned(executed)
    keep_matching_outputs(path.stem, notebook, nbformat.read(path, 4))
    write_atomically(path, nbformat.writes(notebook) + "\n")


def as_reference(path: Path) -> dict[str, Any]:
    """What ``rislib.companion.reference`` knows of a stored notebook."""
    notebook, content = read_notebook(path), nbformat.read(path, 4)
    figures: dict[str, list[str]] = {}
    for cell in content.cells:
        names = [*recorded_values({"cells": [cell]}), *recorded_curves({"cells": [cell]})]
        for number in re.findall(r"figure-(\d+)", " ".join(cell.metadata.get("tags", ()))):
            figures[number] = figures.get(number, []) + names
    return {
        "code": notebook.body_hash,
        "settings": {name: entry.default for name, entry in notebook.parameters.items()},
        "files": [name for name in FIGURES if f'"{name}"' in code_of(notebook.text)],
        "figures": figures,
        "results": recorded_values(content),
        "curves": list(recorded_curves(content)),
        "samples": recorded_values(content, SAMPLES_KEY),
    }


def main() -> int:
    notebooks = [read_notebook(name) for name in sys.argv[1:] or numbered_notebooks()]
    # With no output_dir, so that the notebooks are stored as a reader runs them.
    jobs = [(replace(Inputs().job(n, {}, None), parameters={}), n.path.parent) for n in notebooks]
    failed = False
    with tempfile.TemporaryDirectory() as staging:
        for index, folder, outcome in run_locally(jobs, {}, Path(staging), job_count(None)):
            print(notebooks[index].name, outcome.cause or f"{outcome.seconds:.0f} s")
            failed |= bool(outcome.cause)
            if not outcome.cause:
                store(folder / EXECUTED, notebooks[index].path)
    reference = {name: as_reference(path) for name, path in numbered_notebooks().items()}
    text = json_text({"notebooks": reference}, indent=1)
    # A list on one line, so that a diff shows which curve changed.
    text = re.sub(r"(?m)\[$[^][]*\]", lambda found: " ".join(found[0].split()), text)
    write_atomically(REFERENCE_FILE, text + "\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
