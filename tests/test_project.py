import importlib
import importlib.metadata
import inspect
import re
import shlex
import sys
import tomllib
from urllib.parse import unquote

import nbclient
import nbformat
import pytest
import yaml
from helpers import DATA, ONE_JOB, ROOT, run
from packaging.requirements import Requirement

import rislib
from rislib.cli import main
from rislib.companion.shipped import shipped_notebooks

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
README = (ROOT / "README.md").read_text("utf-8")
API = (ROOT / "docs" / "api.md").read_text("utf-8")
PAGES = [
    ROOT / "README.md",
    ROOT / "rislib" / "README.md",
    *ROOT.glob("docs/*.md"),
    *ROOT.glob("figures/*.md"),
]


def test_conda_environment_has_what_a_reader_needs():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    project = PYPROJECT["project"]
    testing = (
        name
        for name in PYPROJECT["dependency-groups"]["dev"]
        if name.startswith(("nbval>", "pytest>"))
    )
    needed = (name.split(";")[0] for name in project["dependencies"])  # conda has its own builds
    assert "ipykernel<7" in PYPROJECT["tool"]["uv"]["constraint-dependencies"]
    assert set(conda) == {
        *(name + ",<7" if name.startswith("ipykernel") else name for name in needed),
        *testing,
        "python" + project["requires-python"],
        "pip",
    }
    assert pip == {"pip": ["-e ."]}


def test_one_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert rislib.__version__ == PYPROJECT["project"]["version"] == citation["version"]


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import rislib; rislib.region_design, rislib.load_channel", {"matplotlib", "papermill"}),
        ("import rislib.cli", {"numpy"}),
    ],
)
def test_imports_stay_light(code, unwanted):
    loaded = run([sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]).stdout.split()
    assert "rislib" in loaded
    assert not unwanted & set(loaded)


def test_the_api_page_lists_exactly_the_public_names():
    rows = re.findall(r"^\| (`(?!rislib\.).*?) \|", API, re.MULTILINE)
    listed = {name for row in rows for name in re.findall(r"`(\w+)", row)}
    assert listed == set(rislib.__all__)
    things = [getattr(rislib, name) for name in listed]
    assert all(thing.__doc__ for thing in things)
    for function in filter(inspect.isfunction, things):
        assert ">>> " in function.__doc__, function
        for argument in inspect.signature(function).parameters:
            assert re.search(rf"{argument}(: |``)", function.__doc__), (function, argument)


def test_the_api_page_lists_exactly_the_helpers_that_the_notebooks_call():
    section = API.partition("## Helpers for notebooks")[2].partition("\n## ")[0]
    listed = set(re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\|.*", section))))
    called = {
        name
        for path in shipped_notebooks().values()
        for name in re.findall(r"\bnb\.(\w+)", path.read_text("utf-8"))
    }
    helpers = importlib.import_module("rislib.companion.helpers")
    assert listed == called == {name for name in vars(helpers) if name[0] != "_"}
    assert all(getattr(helpers, name).__doc__ for name in listed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def markdown_of(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    cells = nbformat.read(path, 4).cells
    shown = (
        o.get("data", {}).get("text/markdown", "") for c in cells for o in c.get("outputs", ())
    )
    return "\n".join([*(c.source for c in cells if c.cell_type == "markdown"), *shown])


@pytest.mark.parametrize("page", [*PAGES, *ROOT.glob("notebooks/*.ipynb")], ids=lambda p: p.name)
def test_a_link_into_a_page_has_an_explicit_ascii_anchor(page):
    """In JupyterLab, any other opens at the top."""
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", markdown_of(page)):
        text = markdown_of(page.parent / target if target else page)
        assert unquote(anchor).isascii() and f'<a id="{unquote(anchor)}"></a>' in text, anchor


def test_the_lower_bounds_admit_what_a_hosted_notebook_has():
    lines = (DATA / "hosted_versions.txt").read_text().lower().splitlines()[1:]
    hosted = dict(line.split("==") for line in lines)
    for needed in map(Requirement, PYPROJECT["project"]["dependencies"]):
        assert needed.name not in hosted or hosted[needed.name] in needed.specifier, needed


@pytest.mark.filterwarnings("ignore::rislib.DesignWarning")
@pytest.mark.usefixtures("shared_workers", "thumbnails")
def test_the_readmes_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = "".join(re.findall(r"```python\n(.*?)```", README, re.DOTALL))
    code = code.replace('"algorithm1"', 'rislib.built_in("algorithm1", max_passes=2)')
    code = code.replace("seeds=20", "seeds=1").replace("bits=2)", "bits=2, effort=0.02)")
    exec(code, {})
    commands = re.findall(
        r"^rislib (\w+ .*--(?:out|export|plot) .*)", README.replace("\\\n", ""), re.MULTILINE
    )
    assert commands
    for command in commands:
        words = shlex.split(command, comments=True)
        quick = {"run": ["-p", "maxmin_passes", "2"], "design": ["--effort", "0.02"]}
        quick["sweep"] = ["-p", "points", "31", *ONE_JOB]
        assert main(words + quick.get(words[0], [])) == 0


def test_what_is_imported_is_declared():
    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("-", "_")

    project, providers = PYPROJECT["project"], importlib.metadata.packages_distributions()
    declared = set(map(plain, project["dependencies"] + project["optional-dependencies"]["dask"]))
    modules = {
        name
        for path in ROOT.glob("rislib/**/*.py")
        for name in re.findall(
            r"(?m)^ *(?:from (?=\S+ import)|import )(\w+)", path.read_text("utf-8")
        )
    }
    # Only pytest loads the plugin that imports pytest and nbval.
    for module in modules - {"rislib", "pytest", "nbval", *sys.stdlib_module_names}:
        assert declared & set(map(plain, providers.get(module, [module]))), module


def test_the_readmes_example_shows_a_table_and_a_picture_in_a_new_notebook(tmp_path):
    code = re.search(r"```python\n(.*?)```", README, re.DOTALL)[1].replace("seeds=20", "seeds=1")
    code = code.replace('"algorithm1"', '"random"')
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    (cell,) = nbclient.execute(notebook, cwd=tmp_path).cells
    table, picture = (output.data for output in cell.outputs if "data" in output)
    assert "<table>" in table["text/html"] and "image/png" in picture
