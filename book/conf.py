"""Sphinx's settings. scripts/build_book.py gathers the sources."""

from typing import Any

from docutils import nodes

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
html_static_path = ["static"]
html_css_files = ["book.css"]
html_copy_source = html_show_copyright = False
html_show_search_summary = False  # a summary is fetched, which a browser forbids from file://


def _leave_formulas_whole(_app: Any, tree: nodes.document) -> None:
    """Sphinx would put a formula of several rows into a "split", which allows no number."""
    for formula in tree.findall(nodes.math_block):
        formula["no-wrap"] = formula["nowrap"] = True
        formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]


def setup(app: Any) -> None:
    app.connect("doctree-read", _leave_formulas_whole)
