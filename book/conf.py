"""Sphinx's settings. scripts/build_book.py gathers the sources."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes

import rislib
from rislib.companion.showing import with_units_bound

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


def _index_terms_and_numbers(app: Any, tree: nodes.document) -> None:
    """The search ranks an entry of the index first, and finds even one such as "(44)"."""
    is_indexed = app.env.docname in ("docs/paper-index", "docs/glossary")
    for body in tree.findall(nodes.tbody) if is_indexed else ():
        for row in body.findall(nodes.row):
            cell = next(row.findall(nodes.paragraph))
            if next(cell.findall(nodes.math), None):
                continue
            anchor = nodes.make_id(f"entry {cell.astext()}")
            cell["ids"].append(anchor)
            terms = cell.astext().split(", ")
            cell.append(
                addnodes.index(entries=[("single", t, anchor, "main", None) for t in terms])
            )


def _let_links_reach_a_claim(app: Any, tree: nodes.document) -> None:
    """MyST follows a link only to a heading, unless it is told of the other anchors."""
    for raw in tree.findall(nodes.raw):
        for anchor in re.findall(r'<a id="(claim-\d+)"', raw.astext()):
            app.env.metadata[app.env.docname]["myst_slugs"][anchor] = (0, anchor, anchor)


def _keep_numbers_with_units(_app: Any, tree: nodes.document) -> None:
    for text in list(tree.findall(nodes.Text)):
        is_prose = not isinstance(text.parent, nodes.FixedTextElement | nodes.literal | nodes.math)
        if is_prose and (bound := with_units_bound(text)) != text:
            text.parent.replace(text, nodes.Text(bound))


def setup(app: Any) -> None:
    app.connect("doctree-read", _index_terms_and_numbers)
    app.connect("doctree-read", _let_links_reach_a_claim)
    app.connect("doctree-read", _leave_formulas_whole)
    app.connect("doctree-resolved", lambda app, tree, _name: _keep_numbers_with_units(app, tree))
