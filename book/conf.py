"""Sphinx's settings. scripts/build_book.py gathers the sources."""

from typing import Any

from docutils import nodes
from sphinx import addnodes

import rislib

project = html_title = "rislib"
author = "The rislib developers"
release = rislib.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show code"
nb_code_prompt_hide = "Hide code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give shapes and units, which say more
napoleon_use_ivar = True

html_theme = "sphinx_book_theme"
html_theme_options = {"use_download_button": False, "home_page_in_toc": False}
templates_path = ["templates"]
exclude_patterns = ["originals"]
html_static_path = ["static"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
html_copy_source = html_show_copyright = False
html_show_search_summary = False  # a summary is fetched, which a browser forbids from file://


def _leave_formulas_whole(_app: Any, tree: nodes.document) -> None:
    """Sphinx would put a formula of several rows into a "split", which allows no number."""
    for formula in tree.findall(nodes.math_block):
        formula["no-wrap"] = formula["nowrap"] = True
        formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]


def _index_the_papers_numbers(app: Any, tree: nodes.document) -> None:
    """The search skips a bare number, but finds an entry of the index such as "(44)"."""
    for body in tree.findall(nodes.tbody) if app.env.docname == "docs/paper-index" else ():
        for row in body.findall(nodes.row):
            cell = next(row.findall(nodes.paragraph))
            words = cell.astext()
            anchor = nodes.make_id(f"paper {words}")
            cell["ids"].append(anchor)
            cell.append(addnodes.index(entries=[("single", words, anchor, "main", None)]))


def setup(app: Any) -> None:
    app.connect("doctree-read", _index_the_papers_numbers)
    app.connect("doctree-read", _leave_formulas_whole)
