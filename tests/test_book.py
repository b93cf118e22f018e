"""The book as a reader with no network has it: from file://, in Chromium."""

import itertools
import re
import sys
import unicodedata
from collections import Counter
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pytest
from helpers import ROOT, expect, run

import rislib
from rislib import to_db
from rislib.companion import explorers

PHONE = {"width": 375, "height": 800}
DESKTOP = {"width": 1400, "height": 900}
ALL_THAT_SCROLLS_SAYS_SO = """() => [...document.querySelectorAll("article *")].every((each) =>
    each.scrollWidth <= each.clientWidth + 1
    || !/auto|scroll/.test(getComputedStyle(each).overflowX)
    || each.previousElementSibling?.matches(".scroll-hint"))"""

NONE_IS_CUT_OFF = """(all) => all.every((each) =>
    each.scrollWidth <= each.clientWidth + 1 && each.getBoundingClientRect().right <= innerWidth)"""
CUT_INLINE_FORMULAS = """() => {
    document.querySelectorAll("article details:not([class])").forEach((each) => each.open = true);
    return [...document.querySelectorAll("article span.math")]
        .filter((each) => each.offsetParent && !each.closest("table"))
        .filter((each) => each.querySelector("mjx-math").getBoundingClientRect().right
            > each.closest("p, li, dt, dd, h1, h2, h3").getBoundingClientRect().right + 1)
        .map((each) => each.textContent);
}"""


def lost_symbols(tex, shown):
    """The letters, digits and brackets of a formula's source that are not in its picture."""
    plain = re.sub(r"\\(begin|end)\{\w+\}|\\[A-Za-z]+|\\\W", "", tex)
    return Counter(re.findall(r"[A-Za-z0-9\[\]()=+]", plain)) - Counter(
        unicodedata.normalize("NFKC", shown)
    )


def check_formulas(page, path):
    found = page.evaluate(
        """() => Array.from(MathJax.startup.document.math, (item) => {
            const drawn = item.typesetRoot, frame = drawn.closest(".math");
            const start = frame.getBoundingClientRect().left;
            const boxes = [...drawn.querySelectorAll("mjx-c")].map(c => c.getBoundingClientRect());
            const lefts = boxes.filter((box) => box.width).map((box) => box.left - start);
            const shown = drawn.querySelector("mjx-assistive-mml").textContent;
            return [item.math, shown, item.display ? Math.min(...lefts) : 0];
        })"""
    )
    assert found
    for tex, shown, left in found:
        assert not lost_symbols(tex, shown), (path.name, tex)
        assert left > -1, (path.name, tex)  # or its start cannot be scrolled to


def check_menus(page, book):
    page.goto((book / "notebooks" / "03_golay_pairs.html").as_uri())
    chapter = page.get_by_role("link", name="IV. Constructing Golay array pairs", exact=True)
    section = page.get_by_role("link", name="Remark 1: users in the near field", exact=True)
    if page.viewport_size == PHONE:
        page.locator(".secondary-toggle:visible").click()
    else:
        expect(chapter).to_be_in_viewport()
        page.locator(".primary-toggle:visible").click()
        expect(chapter).not_to_be_in_viewport()
    section.click()
    expect(page.locator("h2", has_text="Remark 1")).to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    chapter.click()
    expect(page.locator("article h1")).to_contain_text("IV.")


def check_page(page, path):
    page.goto(path.as_uri())
    if formulas := page.locator(".math").count():
        expect(page.locator(".math mjx-container")).to_have_count(formulas, timeout=60_000)
        assert page.locator("mjx-merror").count() == 0, path.name
        check_formulas(page, path)
    opening = "".join(page.locator("article p").all_inner_texts()[:1])  # a page of code has none
    assert not re.search(r"\$|\\[a-z]{3}", opening), path.name
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.naturalWidth") > 0, path.name
        assert len(image.get_attribute("alt").split()) >= 4, path.name
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path.name
    assert page.locator(".prev-next-area p").evaluate_all(NONE_IS_CUT_OFF), path.name
    assert not re.search(r"expected \w+: |run the cell", page.locator("article").inner_text()), (
        path.name
    )


def check_verdicts_are_in_view(page):
    verdicts = page.get_by_role("columnheader", name="Verdict").bounding_box()
    assert verdicts["x"] + verdicts["width"] <= PHONE["width"]
    page.set_viewport_size({"width": 1280, "height": 900})
    tables = page.locator("article .pst-scrollable-table-container")
    extra = tables.evaluate_all("all => all.map((each) => each.scrollWidth - each.clientWidth)")
    assert len(extra) > 16 and max(extra) <= 1
    page.set_viewport_size(PHONE)


def check_the_links_to_a_figures_files_and_to_the_code(page):
    folder = Path(url2pathname(urlparse(page.url).path)).parent
    for words, suffix in ("PDF", "pdf"), ("data", "mat"):
        target = page.locator(
            "article .cell_output a.download", has_text=words
        ).first.get_attribute("href")
        original = ROOT / "figures" / f"fig03_golay_array_factor.{suffix}"
        assert (folder / target).read_bytes() == original.read_bytes()
    page.get_by_role("article").get_by_role("link", name="section4_construction.py").click()
    expect(page.locator("article")).to_contain_text("def proposition_2")


def check_enlarging_by_taps(browser, book, mode):
    page = browser.new_page(viewport=PHONE, has_touch=True, color_scheme=mode)
    page.goto((book / "notebooks" / "02_system_model.html").as_uri())
    expect(page.locator("html")).to_have_attribute("data-theme", mode)
    dialog = page.locator("dialog.enlarged")
    for is_zoomed, by_key in itertools.product((False, True), repeat=2):
        page.locator("article img").first.tap()
        assert dialog.locator("img").bounding_box()["width"] <= PHONE["width"]
        if is_zoomed:
            page.touchscreen.tap(0.7 * PHONE["width"], 400)
            expect(dialog).to_have_class("enlarged zoomed")
            box = dialog.locator("img").bounding_box()
            assert box["width"] > 2 * PHONE["width"]
            assert box["x"] + 0.7 * box["width"] == pytest.approx(PHONE["width"] / 2, abs=10)
        if by_key:
            page.keyboard.press("Escape")
        else:
            box = dialog.locator("button").bounding_box()
            page.touchscreen.tap(box["x"] + 10, box["y"] + 10)
        expect(dialog).to_have_count(0)
    page.close()


def numbers(explorer):
    text = explorer.locator("[aria-live]").inner_text()
    return [float(number) for number in re.findall(r"-?\d+\.\d+", text)]


def check_steering(page):
    explorer = page.locator("[data-explorer]")
    explorer.locator("input").fill("-38")
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        explorer.locator("input").press(key)
    ones = rislib.array_response(explorers.ULA, 0)
    narrow = rislib.user_design(explorers.ULA, ones, -37, 0)
    levels = to_db(rislib.array_factor(narrow, np.arange(-60, 61, 15)))
    broad = to_db(rislib.array_factor(rislib.golay_design(explorers.ULA, ones), 0))
    assert numbers(explorer) == pytest.approx([levels.max(), levels.min(), broad], abs=0.006)


def check_flips(page):
    explorer = page.locator("[data-explorer]")
    assert numbers(explorer) == [0, 0]
    explorer.get_by_label("Flip H element 3").click()
    explorer.get_by_label("Flip V element 8").press("Enter")
    signs = np.array(rislib.golay_pair(*explorers.ULA.shape)).real[..., 0]
    signs[[0, 1], [2, 7]] *= -1
    design = rislib.Design(explorers.ULA, np.ones(signs.shape), np.angle(signs))
    ripple = np.ptp(to_db(rislib.array_factor(design, np.linspace(-90, 90, 361))))
    assert numbers(explorer) == pytest.approx([rislib.sidepeak(*signs), ripple], abs=0.006)


def check_algorithm_1(page):
    explorer = page.locator("[data-explorer]")
    history = rislib.epsilon_design(
        explorers.STEPS_SURFACE, explorers.STEPS_CHANNEL, restore="exact", **explorers.STEPS_BUDGET
    ).history
    seen = numbers(explorer)
    for _ in history[1:]:
        explorer.get_by_text("Next element").click()
        explorer.get_by_text("Finish the pass").click()
        seen += numbers(explorer)
    assert seen == pytest.approx(-history, abs=0.0006)
    expect(explorer).to_contain_text("The budget is spent")


# Each runs while its page is open anyway, since a page with formulas takes a second to load.
ON_ONE_PAGE = {
    "claims": check_verdicts_are_in_view,
    "03_golay_pairs": check_flips,
    "04_golay_construction": check_the_links_to_a_figures_files_and_to_the_code,
    "05_epsilon_complementary": check_algorithm_1,
}


BROKEN_WORDS = """(titles) => titles.flatMap((title) => {
    const text = title.firstChild, range = document.createRange();
    return [...text.data.matchAll(/\\p{L}+/gu)].filter((word) => {
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        return range.getClientRects().length > 1;
    }).map((word) => word[0]);
})"""


def check_the_footer_and_an_enlarged_figure(page, book):
    for name in "04_golay_construction", "06_numerical_results":
        page.goto((book / "notebooks" / f"{name}.html").as_uri())
        assert page.locator(".prev-next-title").evaluate_all(BROKEN_WORDS) == []
    page.locator(".cell_output img").first.click()
    expect(page.locator("dialog.enlarged")).to_be_visible()
    before = page.evaluate("scrollY")
    page.mouse.wheel(0, 600)
    page.wait_for_timeout(500)
    assert page.evaluate("scrollY") == before


def test_the_book_works_offline_on_a_phone_and_on_a_desktop(browser, tmp_path):
    """One test, so that the book is built once however the tests are shared out."""
    pytest.importorskip("myst_nb")
    book = tmp_path / "book"
    result = run([sys.executable, ROOT / "scripts" / "build_book.py"], book)
    assert result.returncode == 0, result.stderr
    page, faults = browser.new_page(viewport=PHONE), []
    page.route(re.compile("^(?!file:)"), lambda route: route.abort())
    page.on("requestfailed", lambda request: faults.append(f"{request.url} {request.failure}"))
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))

    pages = [
        book / "index.html",
        book / "reference.html",
        *book.glob("[dfn]*/*.html"),
        *book.glob("rislib/**/*.html"),
    ]
    assert len(pages) > 20 and ON_ONE_PAGE.keys() < {path.stem for path in pages}
    too_wide, downloads = [], set()
    for path in pages:
        check_page(page, path)
        if path.parent.name == "notebooks":
            target = page.locator("article a.download").first.get_attribute("href")
            downloads.add((path.stem, (path.parent / target).read_bytes()))
        too_wide += page.locator("div.math").evaluate_all(
            "all => all.filter((d) => d.scrollWidth > d.clientWidth + 1).map((d) => d.textContent)"
        )
        too_wide += page.evaluate(CUT_INLINE_FORMULAS)
        page.wait_for_function(ALL_THAT_SCROLLS_SAYS_SO)
        if path.stem in ON_ONE_PAGE:
            ON_ONE_PAGE[path.stem](page)
    assert too_wide == []
    for mode in ("light", "dark"):
        check_enlarging_by_taps(browser, book, mode)
    assert downloads == {(each.stem, each.read_bytes()) for each in ROOT.glob("notebooks/*.ipynb")}
    page.goto((book / "notebooks" / "01_introduction.html").as_uri())
    with page.expect_download() as download:
        page.get_by_text("Download this notebook").click()
    saved = download.value.suggested_filename, download.value.path().read_bytes()
    assert saved == ("01_introduction.ipynb", (ROOT / "notebooks" / saved[0]).read_bytes())
    page.goto((book / "search.html").as_uri() + "?q=autocorrelation")
    expect(page.locator("#search-results li").first).to_contain_text("Glossary")
    expect(page.locator("#search-results a[href*='03_golay_pairs']").first).to_be_visible()
    check_the_footer_and_an_enlarged_figure(page, book)
    page.goto((book / "search.html").as_uri() + "?q=example_xpd_db")
    page.locator("#search-results a[href*='05_epsilon']").first.click()
    expect(page.locator("details[open] .highlighted").first).to_be_attached()
    page.goto((book / "search.html").as_uri() + "?q=leave_on_tie")
    page.locator("#search-results a[href*='06_numerical']").first.click()
    expect(page.locator("details .highlighted").first).to_be_in_viewport()
    page.goto((book / "search.html").as_uri() + "?q=dipoles")
    expect(page.locator("#search-results")).to_contain_text("Where the model ends")
    page.goto((book / "search.html").as_uri() + "?q=Rician+factor")
    expect(page.locator("#search-results li").first).to_contain_text("Glossary")
    page.locator("#search-results a").first.click()
    expect(page.locator("article .highlighted", has_text="Rician").first).to_be_attached()
    expect(page.locator("dt, tr", has_text="Rician factor").first).to_be_in_viewport()
    page.go_back()
    page.locator("#search-results a[href*='05_epsilon']").first.click()
    marks = page.locator("article em", has_text="Rician factor").locator(".highlighted")
    expect(marks.first).to_be_in_viewport()
    page.goto((book / "figures" / "README.html").as_uri())
    page.get_by_role("link", name="claim 20").click()
    expect(page.locator("tr", has=page.locator("#claim-20"))).to_be_in_viewport()
    for viewport in (PHONE, DESKTOP):
        page.set_viewport_size(viewport)
        check_menus(page, book)
        page.goto((book / "notebooks" / "01_introduction.html").as_uri())
        check_steering(page)
        page.locator(".search-button__button:visible").first.click()
        page.keyboard.type("(44)")
        page.keyboard.press("Enter")
        page.locator("#search-results a[href*='paper-index']").first.click()
        row = page.locator("tr", has_text="(44)")
        expect(row).to_be_in_viewport()
        row.get_by_role("link").click()
        expect(page.locator("h2", has_text="on any channel")).to_be_in_viewport()
        page.goto((book / "figures" / "README.html").as_uri())
        page.locator("p", has_text="--figure 9").get_by_text("in notebook 6").click()
        expect(page.locator("h2", has_text="Fig. 9")).to_be_in_viewport()
    # Leaving a page aborts what it was still loading.
    assert [fault for fault in faults if not fault.endswith("net::ERR_ABORTED")] == []


def test_a_lost_symbol_would_be_noticed():
    assert set(lost_symbols(r"\begin{aligned} [\mathbf R]_n = 1 \end{aligned}", "n=1")) == set(
        "[R]"
    )
