import operator
import re

import nbformat
import pytest
from helpers import ROOT

import rislib
from rislib.runner.notebooks import anchor_of

ROWS = re.findall(
    r"^\| ([^|]+) \| [^|]+ \| \[.*\]\(\.\./(.*)#(.*)\) \| `(.*)` \|$",
    (ROOT / "docs" / "paper-index.md").read_text("utf-8"),
    re.MULTILINE,
)
COUNTS = {
    "({})": 58,
    "Definition {}": 2,
    "Proposition {}": 3,
    "Remark {}": 4,
    "Algorithm {}": 1,
    "Fig. {}": 11,
}


def test_the_index_has_every_numbered_part():
    assert [row[0] for row in ROWS] == [
        form.format(k + 1) for form, count in COUNTS.items() for k in range(count)
    ]


@pytest.mark.parametrize(("part", "path", "anchor", "function"), ROWS)
def test_a_row_leads_to_a_place_that_speaks_of_it(part, path, anchor, function):
    text = "\n".join(
        cell.source for cell in nbformat.read(ROOT / path, 4).cells if cell.cell_type == "markdown"
    )
    (section,) = (
        s for s in re.split(r"(?m)^#+ ", text) if anchor_of(s.partition("\n")[0]) == anchor
    )
    tags = [
        f"({number})"
        for tag in re.findall(r"\\tag\{(.*?)\}", section)
        for number in tag.split(", ")
    ]
    assert part in section or part in tags
    assert callable(operator.attrgetter(function)(rislib))


def test_every_glossary_entry_leads_to_a_heading():
    links = re.findall(
        r"\]\(\.\./(.*?)#(.*?)\)", (ROOT / "docs" / "glossary.md").read_text("utf-8")
    )
    assert len(links) > 50
    for path, anchor in links:
        text = "\n".join(cell.source for cell in nbformat.read(ROOT / path, 4).cells)
        assert anchor in map(anchor_of, re.findall(r"(?m)^#+ (.*)", text)), anchor
