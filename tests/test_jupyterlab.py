import os
import re
import shutil
import subprocess
import sys

import nbformat
import psutil
import pytest
from helpers import ROOT, SMALL, expect, read_json, wait_until, with_settings

SLOW_MS = 180_000
IS_IDLE = "jupyterapp.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"


@pytest.fixture
def lab(browser, tmp_path):
    """``make lab``'s command, on a copy of the notebooks, with none of the user's settings."""
    own = shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks") / "08_your_own_surface.ipynb"
    own.write_bytes(own.read_bytes().replace(b"effort: float = 1.0", b"effort: float = 0.02"))
    first = nbformat.read(own.with_name("01_introduction.ipynb"), 4)
    commands = "import shutil, sys\nfor name in 'pip', 'rislib', 'papermill':\n"
    commands += "    assert shutil.which(name).startswith(sys.prefix), name\n%pip --version"
    first.cells.append(nbformat.v4.new_code_cell(commands))
    nbformat.write(first, own.with_name("01_introduction.ipynb"))
    for folder in ("docs", "scripts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (recipe,) = re.findall(r"-m jupyterlab ([^$]+)", (ROOT / "Makefile").read_text())
    flags = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--LabApp.news_url=None"]
    flags += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    flags += ["--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--allow-root")
    private = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    command = [sys.executable, "-m", "jupyterlab", *recipe.split(), *flags]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | private) as server:
        try:
            (contact,) = wait_until(lambda: list(tmp_path.glob("RUNTIME/jpserver-*.json")))
            wait_until(lambda: contact.read_text().endswith("}"))
            yield read_json(contact)
        finally:
            for process in psutil.Process(server.pid).children(recursive=True):
                process.kill()
            server.kill()


def run_all_cells(page, lab, name):
    page.goto(f"{lab['url']}lab/tree/notebooks/{name}.ipynb?reset&token={lab['token']}")
    expect(page.locator(".jp-Notebook .jp-CodeCell").first).to_be_visible(timeout=SLOW_MS)
    page.wait_for_function(IS_IDLE)
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    expect(page.locator(".jp-OutputArea-output img")).to_have_count(0)
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)


def new_page(browser):
    # JupyterLab draws only the cells in view, so the window is as tall as a notebook.
    page = browser.new_page(viewport={"width": 1200, "height": 7000})
    page.set_default_timeout(SLOW_MS)
    return page


def test_a_reader_runs_notebooks_and_moves_a_slider(lab, browser):
    page = new_page(browser)
    assert page.request.get(f"{lab['url']}api/contents").status == 403

    run_all_cells(page, lab, "01_introduction")
    expect(page.locator("mjx-container").first).to_be_visible(timeout=SLOW_MS)
    expect(page.locator("mjx-merror")).to_have_count(0)
    expect(page.locator(".jp-OutputArea-output img").first).to_be_visible(timeout=SLOW_MS)
    expect(page.locator(".jp-InputPlaceholder", has_text="Settings: unfold")).to_be_visible()
    expect(page.locator(".jp-OutputArea-output", has_text=re.compile(r"^pip \d"))).to_be_attached()
    page.evaluate("jupyterapp.commands.execute('kernelmenu:shutdown')")
    explorer = page.locator("[data-explorer=steering]")
    explorer.locator("input").fill("-35")
    expect(explorer).to_contain_text("Aimed at -35°")

    page = new_page(browser)
    run_all_cells(page, lab, "08_your_own_surface")
    picture = page.locator("img.widget-image")
    expect(picture).to_be_visible(timeout=SLOW_MS)
    before, source = picture.screenshot(), picture.get_attribute("src")
    handle = page.locator(".widget-slider", has_text="azimuth").locator(".noUi-handle")
    handle.hover()
    page.mouse.down()
    box = handle.bounding_box()
    page.mouse.move(box["x"] - 50, box["y"], steps=5)
    page.mouse.up()
    expect(picture).not_to_have_attribute("src", source, timeout=SLOW_MS)
    assert picture.screenshot() != before


def test_links_arrive_keys_work_and_opening_changes_no_file(lab, browser, tmp_path):
    page = browser.new_page(viewport={"width": 1200, "height": 800})
    page.set_default_timeout(SLOW_MS)
    page.goto(f"{lab['url']}lab?reset&token={lab['token']}")
    page.wait_for_function("window.jupyterapp?.restored.then(() => true)")
    for source, row, heading in (
        ("paper-index", "(44)", "The array factor on any channel"),
        ("paper-index", "Remark 1", "Remark 1: users in the near field"),
        ("paper-index", "(49)", "Epsilon-complementary pairs"),
        ("glossary", "Rician factor", "A channel with scattering"),
    ):
        preview = {"path": f"docs/{source}.md", "factory": "Markdown Preview"}
        page.evaluate(
            "p => jupyterapp.commands.execute('docmanager:open', p).then(() => 0)", preview
        )
        entry = page.locator(".jp-MarkdownViewer:visible :is(tr, p, li)", has_text=row)
        entry.locator("a[href*='.ipynb']").first.click()
        expect(page.locator("h2:visible", has_text=heading)).to_be_in_viewport(timeout=60_000)

    path = tmp_path / "notebooks" / "05_epsilon_complementary.ipynb"
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.content.model.metadata.language_info.version"
    )
    before = path.stat().st_mtime_ns, path.read_bytes()
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    assert path.stat().st_mtime_ns > before[0] and path.read_bytes() == before[1]

    page.set_default_timeout(60_000)
    # From a notebook to a heading of a page, and from one page to another.
    page.evaluate(
        """() => {
            const notebook = jupyterapp.shell.currentWidget.content;
            return notebook.scrollToItem(notebook.widgets.findIndex(
                (cell) => cell.model.sharedModel.getSource().includes("reproduction.md#line-16")));
        }"""
    )
    page.locator(".jp-Notebook:visible p", has_text="tests this explanation").locator("a").click()
    expect(page.locator("h3:visible", has_text="Line 16")).to_be_in_viewport(timeout=60_000)
    page.get_by_role("link", name="plain chirp").click()
    expect(page.locator("h2:visible", has_text="Built-in methods")).to_be_in_viewport()

    page = new_page(browser)
    run_all_cells(page, lab, "03_golay_pairs")
    flips = page.locator("[data-explorer=flips]")
    expect(flips.locator("[aria-live]")).to_contain_text("0.00", timeout=SLOW_MS)
    for key in ("Enter", "Space"):
        said = flips.locator("[aria-live]").inner_text()
        flips.get_by_label("Flip H element 3").press(key)
        expect(flips.locator("[aria-live]")).not_to_have_text(said)


CELLS = "jupyterapp.shell.currentWidget.content.widgets.map((cell) => cell.model)"
EDIT_THE_SETTINGS = f"""([old, replacement]) => {{
    const settings = {CELLS}.find((cell) => cell.type == "code").sharedModel;
    settings.setSource(settings.getSource().replace(old, replacement));
}}"""
WHICH_CELLS_RAN = f"""() => {CELLS}.filter((cell) => cell.type == "code").map(
    (cell) => cell.executionCount !== null)"""


def test_run_all_stops_at_a_typo_and_works_once_it_is_corrected(lab, browser, tmp_path):
    path = tmp_path / "notebooks" / "06_numerical_results.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells[1].source = with_settings(notebook.cells[1].source, **SMALL)
    nbformat.write(notebook, path)
    page = new_page(browser)

    def run_all_after(old, new):
        page.evaluate(EDIT_THE_SETTINGS, [old, new])
        page.wait_for_timeout(1500)  # a reader takes longer than the kernel drops requests
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').catch(() => 0)")
        page.wait_for_timeout(500)
        page.wait_for_function(IS_IDLE)
        return page.evaluate(WHICH_CELLS_RAN)

    run_all_cells(page, lab, "06_numerical_results")
    for right, typo, cells in (
        ("nz: int = 4", "nz: int = 15", 2),  # the set-up cell refuses it
        ("users: int = 1000", "users: int = 5OO", 1),
    ):
        ran = run_all_after(right, typo)
        assert len(ran) > 40 and all(ran[:cells]) and not any(ran[cells:])
        expect(page.locator(".jp-OutputArea-output img")).to_have_count(0)
        assert all(run_all_after(typo, right))
