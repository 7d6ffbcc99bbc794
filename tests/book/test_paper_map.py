"""A link to one of the paper's figures shows that figure, with nothing to unfold."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
MAP = (ROOT / "book/paper-map.md").read_text(encoding="utf-8")


def anchor(heading):
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def code_under(path, target):
    """The code cells between a heading and the next one."""
    current, cells = None, []
    for cell in nbformat.read(ROOT / path, as_version=4).cells:
        if cell.cell_type == "markdown":
            headings = re.findall(r"^#+ (.*)", cell.source, re.M)
            current = anchor(headings[-1]) if headings else current
        elif current == target:
            cells.append(cell)
    return cells


@pytest.mark.parametrize("name", [f"Fig. {number}" for number in range(1, 6)])
def test_the_link_to_a_figure_shows_it(name):
    path, target = re.search(rf"^\| {name}:.*?\]\(\.\./(.*?)#(.*?)\)", MAP, re.M).groups()
    drawn = [cell for cell in code_under(path, target) if "figures.panels(" in cell.source]
    assert drawn and f"The paper's {name}" in drawn[0].source
    assert not any({"hide-output", "remove-cell"} & {*cell.metadata.get("tags", [])} for cell in drawn)
