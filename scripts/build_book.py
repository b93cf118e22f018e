"""Build the book from the stored notebooks, figures and manual, with warnings as errors."""

import inspect
import json
import re
import shutil
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote

import nbformat
from sphinx.cmd.build import build_main

import rislib
from rislib.companion import helpers
from rislib.companion.shipped import OUR_NOTEBOOKS
from rislib.files.reading import without_sidecars

ROOT = Path(__file__).parents[1]
_COPIED = ("docs/**/*.*", "figures/*.*", "examples/*.*", "rislib/README.md", "LICENSE")
_PAPER = sorted(ROOT.glob("rislib/paper/section*.py"))
_MANUAL = (
    "conventions sidepeak-design region-design channels boards beyond-the-model files performance"
)
_INTERNAL = (
    "assuming, centred_positions, design_of, draws_digest, fits, from_paper, full_label, "
    "in_paper_convention, mixing, paper_vectors, reference, run, add_note, with_traceback, "
    "pattern, scaled, settings, solve, total_field_power, require_sign"
)
_FOR_SETTINGS = (
    "*This page shows stored results. To change a setting or run a cell, you need JupyterLab, "
    "which `make lab` starts.*"
)
_FOR_EXERCISES = "*An exercise that changes a setting or the code needs JupyterLab.*"
_FILES_OF_A_FIGURE = {"PDF": "pdf", "data": "mat"}
_FOR_A_KERNEL = " If you see a still picture, choose Run > Run All Cells."


def _contents() -> str:
    notebooks = [f"notebooks/{name}" for name in OUR_NOTEBOOKS]
    parts = {
        "The paper": [*notebooks[:6], "docs/paper-index", "docs/glossary"],
        "The paper in NumPy": ["rislib/README", *(f"rislib/paper/{path.stem}" for path in _PAPER)],
        "Does it reproduce?": ["docs/reproduction", "figures/claims", "figures/README"],
        "Your own experiments": [*notebooks[9:], "docs/compare", "docs/sweeps"],
        "Beyond the paper": notebooks[6:9],
        "Manual": [f"docs/{name}" for name in _MANUAL.split()],
        "Reference": [
            "docs/api",
            "reference",
            "docs/upgrading",
            "docs/references",
            "docs/contributing",
        ],
    }
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(pages) + "\n```\n"
        for caption, pages in parts.items()
    )


def _documented(name: str, thing: object) -> str:
    if inspect.isclass(thing):
        return (
            f".. autoclass:: {name}\n   :members:\n   :inherited-members:\n   :exclude-members: "
            f"{_INTERNAL}\n\n"
        )
    return f".. autofunction:: {name}\n\n" if callable(thing) else ""


def _reference() -> str:
    """Every public name, and every helper for notebooks, from its docstring."""
    text = "API reference\n=============\n\n"
    for prefix, module in (("rislib", rislib), ("rislib.plots", rislib.plots)):
        for name in sorted(module.__all__, key=str.lower):
            text += _documented(f"{prefix}.{name}", getattr(module, name))
    text += "Helpers for notebooks\n---------------------\n\n"
    for name, thing in sorted(vars(helpers).items()):
        if not name.startswith("_"):
            text += _documented(f"{helpers.__name__}.{name}", thing)
    return text


def _with_the_books_links(text: str) -> str:
    """The sources link to headings by JupyterLab's ids, and to rislib/paper as files."""

    def to_heading(link: re.Match[str]) -> str:
        return link[1] + re.sub(r"[^\w-]", "", unquote(link[2]).lower())

    text = re.sub(r"(?m)^(#+ .*)<a id=.*", r"\1", text)
    text = re.sub(r"(\]\((?:[\w./]+\.ipynb)?#)([^)]+)", to_heading, text)
    text = re.sub(r"(\[`(\w+)`\]\([./]*rislib/paper/section\w+)\.py\)", r"\1.md#\2)", text)
    return re.sub(r"(paper/section\w+)\.py\)", r"\1.md)", text)


def _code_as_a_page(path: Path) -> str:
    """With a heading for each function, to which the notebooks link."""
    top, *functions = re.split(r"\n\n\n(?=def )", path.read_text("utf-8").strip())
    headings = [f"# {path.name}", *(f"## {code[4:].partition('(')[0]}" for code in functions)]
    parts = zip(headings, [top, *functions], strict=True)
    return "".join(f"{heading}\n\n```python\n{code}\n```\n\n" for heading, code in parts)


def _links_to_files(name: str) -> nbformat.NotebookNode:
    pdf, data = (f"{{download}}`{w} </figures/{name}.{s}>`" for w, s in _FILES_OF_A_FIGURE.items())
    text = f"This figure as a {pdf}, and its {data} for MATLAB or SciPy."
    return nbformat.v4.new_output("display_data", {"text/markdown": text})


def _copy_notebook(path: Path, target: Path) -> None:
    """myst-nb takes a picture's description from its cell, and a fold's label too."""
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        options: dict[str, object] = {}
        if cell.cell_type == "markdown":
            cell.source = _with_the_books_links(cell.source)
            cell.source = cell.source.replace(_FOR_A_KERNEL, "")
            cell.source = cell.source.replace("## Exercises", f"## Exercises\n\n{_FOR_EXERCISES}")
        for output in list(cell.get("outputs", ())):
            if name := re.match(r"<Figure (\w+)>", output.get("data", {}).get("text/plain", "")):
                cell.outputs.insert(cell.outputs.index(output) + 1, _links_to_files(name[1]))
            if alt := output.get("metadata", {}).pop("image/png", {}).get("alt"):
                options["image"] = {"alt": alt}
        if "hide-input" in cell.metadata.get("tags", ()):
            label = cell.source.partition("\n")[0].removeprefix("# ").partition(":")[0]
            options["code_prompt_show"] = options["code_prompt_hide"] = f"Code: {label}"
        cell.metadata["mystnb"] = options
    title, _, rest = notebook.cells[0].source.partition("\n")
    offer = f"{{download}}`Download this notebook </originals/{path.name}>`"
    notebook.cells[0].source = f"{title}\n\n{offer}. {_FOR_SETTINGS}\n{rest}"
    nbformat.write(notebook, target)


def build(out: Path) -> int:
    with tempfile.TemporaryDirectory() as work:
        source, site = Path(work, "source"), Path(work, "site")
        for path in without_sidecars(path for pattern in _COPIED for path in ROOT.glob(pattern)):
            (source / path.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, source / path.relative_to(ROOT))
        (source / "notebooks").mkdir()
        shutil.copytree(ROOT / "notebooks", source / "originals")
        for file in (f"notebooks/{name}.ipynb" for name in OUR_NOTEBOOKS):
            _copy_notebook(ROOT / file, source / file)
        readme = (ROOT / "README.md").read_text("utf-8")
        (source / "index.md").write_text(readme + _contents(), "utf-8")
        (source / "rislib" / "paper").mkdir()
        for path in _PAPER:
            page = _code_as_a_page(path)
            (source / path.relative_to(ROOT).with_suffix(".md")).write_text(page, "utf-8")
        for path in source.rglob("*.md"):
            path.write_text(_with_the_books_links(path.read_text("utf-8")), "utf-8")
        (source / "reference.rst").write_text(_reference(), "utf-8")
        flags = ["-q", "-W", "--keep-going", "-c", str(ROOT / "book"), "-d", f"{work}/trees"]
        if failed := build_main([*flags, str(source), str(site)]):
            return failed
        for path in list(site.glob("_downloads/*/*.ipynb")):  # for book.js
            arguments = json.dumps([path.name, path.read_text("utf-8")])
            Path(f"{path}.js").write_text(f"saveNotebook(...{arguments});", "utf-8")
        if out.exists() and any(out.iterdir()) and not (out / "searchindex.js").exists():
            print(f"{out} holds something other than a book; choose another", file=sys.stderr)
            return 2
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(site, out)
    print(f"Open {out / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "book"))
