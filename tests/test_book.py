"""The book as a reader with no network has it: from file://, in Chromium."""

import re
import sys

import numpy as np
import pytest
from helpers import ROOT, run
from playwright.sync_api import expect

import rislib
from rislib import to_db
from rislib.companion import explorers

PHONE = {"width": 375, "height": 800}


def check_page(page, path):
    page.goto(path.as_uri())
    if formulas := page.locator(".math").count():
        expect(page.locator(".math mjx-container")).to_have_count(formulas, timeout=60_000)
        assert page.locator("mjx-merror").count() == 0, path.name
    assert not re.search(r"\$|\\[a-z]{3}", page.locator("article p").first.inner_text()), path.name
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.naturalWidth") > 0, path.name
        assert len(image.get_attribute("alt").split()) >= 4, path.name
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path.name
    assert not re.search(r"expected \w+: ", page.locator("article").inner_text()), path.name


def explorer_on(page, book, notebook):
    page.goto((book / "notebooks" / f"{notebook}.html").as_uri())
    return page.locator("[data-explorer]")


def numbers(explorer):
    text = explorer.locator("[aria-live]").inner_text()
    return [float(number) for number in re.findall(r"-?\d+\.\d+", text)]


def check_steering(explorer):
    explorer.locator("input").fill("-37")
    ones = np.ones((2, explorers.ULA.n))
    narrow = rislib.user_design(explorers.ULA, ones, -37, 0)
    levels = to_db(rislib.array_factor(narrow, np.arange(-60, 61, 15)))
    broad = to_db(rislib.array_factor(rislib.golay_design(explorers.ULA, ones), 0))
    assert numbers(explorer) == pytest.approx([levels.max(), levels.min(), broad], abs=0.006)


def check_flips(explorer):
    assert numbers(explorer) == [0, 0]
    explorer.get_by_label("Flip H element 3").click()
    explorer.get_by_label("Flip V element 8").click()
    signs = np.array(rislib.golay_pair(*explorers.ULA.shape)).real[..., 0]
    signs[[0, 1], [2, 7]] *= -1
    design = rislib.Design(explorers.ULA, np.ones(signs.shape), np.angle(signs))
    ripple = np.ptp(to_db(rislib.array_factor(design, np.linspace(-90, 90, 361))))
    assert numbers(explorer) == pytest.approx([rislib.sidepeak(*signs), ripple], abs=0.006)


def check_algorithm_1(explorer):
    history = rislib.epsilon_design(
        explorers.STEPS_SURFACE, explorers.STEPS_CHANNEL, **explorers.STEPS_BUDGET
    ).history
    seen = numbers(explorer)
    for _ in history[1:]:
        explorer.get_by_text("Next element").click()
        explorer.get_by_text("Finish the pass").click()
        seen += numbers(explorer)
    assert seen == pytest.approx(-history, abs=0.0006)
    expect(explorer).to_contain_text("The budget is spent")


def test_the_book_works_offline_on_a_phone(browser, tmp_path):
    """One test, so that the book is built once however the tests are shared out."""
    book = tmp_path / "book"
    result = run([sys.executable, ROOT / "scripts" / "build_book.py"], book)
    assert result.returncode == 0, result.stderr
    page, faults = browser.new_page(viewport=PHONE), []
    page.route(re.compile("^(?!file:)"), lambda route: route.abort())
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))

    pages = [book / "index.html", book / "reference.html", *book.glob("[dfn]*/*.html")]
    assert len(pages) > 20
    for path in pages:
        check_page(page, path)
    check_steering(explorer_on(page, book, "01_introduction"))
    check_flips(explorer_on(page, book, "03_golay_pairs"))
    check_algorithm_1(explorer_on(page, book, "05_epsilon_complementary"))
    page.goto((book / "search.html").as_uri() + "?q=dipoles")
    expect(page.locator("#search-results")).to_contain_text("Where the model ends")
    assert faults == []
