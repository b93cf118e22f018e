"""Finding and reading notebooks, in a checkout or in an installed package."""

import hashlib
import json
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rislib.checks import InputError, unknown_name
from rislib.companion.parameters import Parameter, declared_parameters, other_statements
from rislib.companion.records import recorded_curves, recorded_values
from rislib.companion.reference import reference_run
from rislib.companion.shipped import numbered_notebooks, shipped_notebooks
from rislib.files.reading import read_text, reading
from rislib.files.writing import PathLike, write_atomically

_FOLDING_TAGS = {"hide-input", "remove-cell"}


@dataclass(frozen=True)
class Notebook:
    path: Path
    text: str  # the notebook's JSON, without outputs
    parameters: dict[str, Parameter]
    code_hash: str
    recorded: list[str]  # the names in its stored outputs, or in the reference run's
    body_hash: str  # of all that decides what runs, but for the parameters' defaults

    @property
    def is_ours(self) -> bool:
        """Whether its code is that of one of rislib's notebooks, whatever its defaults are."""
        return reference_run().get(self.name, {}).get("code") == self.body_hash

    def for_figures(self, numbers: Sequence[int]) -> "Notebook":
        """What these figures need. With no figure, it is the whole notebook.

        So it is if its code was edited: a cell's tags do not say what an edit reaches.
        """
        for number in numbers:
            notebook_of_figure([self], number)
        if numbers and not self.is_ours:
            warnings.warn(
                f"{self.path.name} runs whole: its code is not that of this release's notebook, "
                "so rislib cannot know which cells a figure needs",
                stacklevel=3,
            )
        return self.tagged_for(numbers) if numbers and self.is_ours else self

    def tagged_for(self, numbers: Sequence[int]) -> "Notebook":
        """With just the parameters, the cells tagged ``setup``, and those of these figures."""
        content, own = json.loads(self.text), {f"figure-{number}" for number in numbers}
        wanted = {"parameters", "setup", *own}
        content["cells"] = [cell for cell in content["cells"] if wanted & tags_of(cell)]
        names = (
            reference_run().get(self.name, {}).get("figures", {}).get(str(n), ()) for n in numbers
        )
        return replace(
            self,
            text=json.dumps(content),
            code_hash=_hash([self.code_hash, sorted(own)]),
            recorded=[name for part in names for name in part],
        )

    def has_tag(self, tag: str) -> bool:
        return any(tag in tags_of(cell) for cell in json.loads(self.text)["cells"])

    @property
    def name(self) -> str:
        return self.path.stem


def shipped_name(name: str) -> str:
    """The full name for ``04``, ``04_golay_construction`` or its file name. Ours come first."""
    stem = Path(name).name.removesuffix(".ipynb")
    for known in numbered_notebooks():
        if stem in (known, known[:2], known[:2].lstrip("0"), known[3:]):
            return known
    raise unknown_name("notebook", name, numbered_notebooks())


def code_cells(notebook: dict[str, Any]) -> list[dict[str, Any]]:
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def source_of(cell: dict[str, Any]) -> str:
    return "".join(cell["source"]).replace("\r\n", "\n")


def tags_of(cell: dict[str, Any]) -> set[str]:
    return {*cell["metadata"].get("tags", ())}


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def code_of(text: str) -> str:
    """All the code in a notebook's JSON."""
    return "\n".join(map(source_of, code_cells(json.loads(text))))


def running_tags(text: str) -> list[list[str]]:
    """Those tags of each code cell that change what runs, or what counts as a failure."""
    return [
        sorted(own & {"parameters", "skip-execution", "raises-exception"})
        for own in map(tags_of, code_cells(json.loads(text)))
        if "injected-parameters" not in own
    ]


def heading_above(notebook: Notebook, words: str) -> str | None:
    """The anchor of the last heading before the first cell that has these words."""
    anchor = ""
    for cell in json.loads(notebook.text)["cells"]:
        if cell["cell_type"] == "code" and words in source_of(cell):
            return anchor
        if cell["cell_type"] == "markdown":
            for heading in re.findall(r"^#{2,3} (.*)", source_of(cell), re.MULTILINE):
                anchor = anchor_of(heading)
    return None


def anchor_of(heading: str) -> str:
    """JupyterLab's id of a heading, as a link writes it. It keeps case and punctuation."""
    text = re.sub(r"<a id=.*", "", heading).replace(" ", "-")
    return text.replace("(", "%28").replace(")", "%29")


def own_notebook(name_or_path: PathLike) -> Path | None:
    """The file that a name stands for, with or without its suffix."""
    paths = (Path(name_or_path), Path(f"{name_or_path}.ipynb"))
    return next((path for path in paths if path.is_file()), None)


def read_notebook(name_or_path: PathLike) -> Notebook:
    """The user's file if there is one. Only a bare name falls back on rislib's notebooks."""
    path = own_notebook(name_or_path) or Path(name_or_path)
    if not path.is_file() and not os.path.dirname(name_or_path):
        path = numbered_notebooks()[shipped_name(str(name_or_path))]
    with reading(path):
        content = json.loads(read_text(path))
        if not isinstance(content, dict) or content.get("nbformat") != 4:
            raise InputError("it is not a Jupyter notebook in format 4")
        content["metadata"].pop("widgets", None)
        content["metadata"].pop("papermill", None)
        code = code_cells(content)
        tagged, recorded = [], [*recorded_values(content), *recorded_curves(content)]
        for cell in code:
            cell.update(outputs=[], execution_count=None)
            if "injected-parameters" in tags_of(cell):
                raise InputError(
                    "it is the output of a papermill run; use the notebook that was run"
                )
            if "parameters" in tags_of(cell):
                tagged.append(source_of(cell))
        if not tagged:
            raise InputError("no cell has the tag 'parameters'")
        if len(tagged) > 1:
            raise InputError(
                f"{len(tagged)} cells have the tag 'parameters', as after a split or a paste. "
                "papermill sets its values after the first, and the next would undo that; merge "
                "them, or remove the tag"
            )
        body = [
            (source_of(cell), sorted(tags_of(cell) - _FOLDING_TAGS))
            for cell in code
            if source_of(cell).strip() and source_of(cell) != tagged[0]
        ]
        declared = declared_parameters(tagged[0])
        notebook = Notebook(
            path.absolute(),
            json.dumps(content),
            declared,
            _hash([source_of(cell) for cell in code]),
            recorded,
            _hash([body, sorted(declared), other_statements(tagged[0])]),
        )
    if notebook.is_ours:  # a reader may have cleared its outputs
        ours = reference_run()[notebook.name]
        return replace(notebook, recorded=[*ours["results"], *ours["curves"]])
    return notebook


def notebook_of_figure(notebooks: Sequence[Notebook], number: int) -> Notebook:
    for notebook in notebooks:
        if notebook.has_tag(f"figure-{number}"):
            return notebook
    raise InputError(f"no notebook here makes Fig. {number}; the paper has Figs. 1 to 11")


def copy_notebooks(folder: PathLike, overwrite: bool = False) -> int:
    """Copy the notebooks out for reading, and return how many there are."""
    copies = {Path(folder, path.name): path.read_bytes() for path in shipped_notebooks().values()}
    for target, content in copies.items():
        is_edited = target.exists() and target.read_bytes().splitlines() != content.splitlines()
        if is_edited and not overwrite:
            raise InputError(f"{target} exists and differs; move it, or pass --overwrite")
    for target, content in copies.items():
        write_atomically(target, content)
    return len(copies)
