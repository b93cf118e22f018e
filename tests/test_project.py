import ast
import importlib
import importlib.metadata
import inspect
import re
import shlex
import sys
import tomllib

import nbformat
import pytest
import yaml
from helpers import DATA, RISLIB, ROOT, run

import rislib

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
README = (ROOT / "README.md").read_text("utf-8")
API = (ROOT / "docs" / "api.md").read_text("utf-8")
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("figures/*.md")]


def test_conda_environment_is_in_step():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    project = PYPROJECT["project"]
    expected = {*project["dependencies"], *PYPROJECT["dependency-groups"]["dev"]}
    expected |= {"python" + project["requires-python"], "pip", "-e ."}
    assert {*conda, *pip["pip"]} == expected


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


def test_the_api_page_lists_exactly_what_the_notebooks_import():
    rows = re.findall(r"^\| `(rislib\.[\w.]+)` \| (.*?) \|", API, re.MULTILINE)
    listed = {(module, name) for module, names in rows for name in re.findall(r"`(\w+)`", names)}
    imported = {
        (node.module, alias.name)
        for path in [*ROOT.glob("notebooks/*.ipynb"), *DATA.glob("released_notebooks*/*")]
        for cell in nbformat.read(path, 4).cells
        if cell.cell_type == "code"
        for node in ast.walk(ast.parse(cell.source))
        if isinstance(node, ast.ImportFrom) and re.match(r"rislib\.(?!plots$)", node.module)
        for alias in node.names
    }
    assert listed == imported
    assert all(getattr(importlib.import_module(module), name).__doc__ for module, name in listed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readmes_examples_run(tmp_path):
    code = "".join(re.findall(r"```python\n(.*?)```", README, re.DOTALL))
    code = code.replace("seeds=20", "seeds=2")
    result = run([sys.executable, "-c", code], cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    commands = re.findall(
        r"^rislib (\w+ .*--(?:out|export|plot) .*)", README.replace("\\\n", ""), re.MULTILINE
    )
    assert commands
    for command in commands:
        result = run(RISLIB, *shlex.split(command, comments=True), cwd=tmp_path)
        assert result.returncode == 0, result.stderr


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
    for module in modules - {"rislib", *sys.stdlib_module_names}:
        assert declared & set(map(plain, providers[module])), module
