"""A reader sees a chapter's open code, and may unfold more. Nothing may rest on what stays out of sight."""

import ast
import re
import symtable
from pathlib import Path

import nbformat
import pytest

PATHS = sorted(Path(__file__).parents[2].glob("notebooks/*.ipynb"))
OPEN, FOLDED, REMOVED = range(3)


@pytest.fixture(params=PATHS, ids=lambda path: path.stem)
def cells(request):
    return nbformat.read(request.param, as_version=4).cells


def depth(cell):
    tags = set(cell.metadata.get("tags", []))
    if tags & {"remove-cell", "remove-input"}:
        return REMOVED
    return FOLDED if "hide-input" in tags and "imports" not in tags else OPEN


def code(cell):
    if "solution" in cell.metadata.get("tags", []):
        return "".join(re.findall(r"```python\n(.*?)```", cell.source, re.S))
    return cell.source if cell.cell_type == "code" else ""


def names_read(table):
    read = {
        symbol.get_name() for symbol in table.get_symbols() if symbol.is_referenced() and symbol.is_global()
    }
    return read.union(*map(names_read, table.get_children()))


def hidden_sources(cells):
    """The names that some code takes from a cell which is better hidden than its own."""
    depths, found = {}, []
    for cell in cells:
        known = depths if cell.cell_type == "code" else dict(depths)  # a solution may be skipped
        for statement in ast.parse(code(cell)).body:
            table = symtable.symtable(ast.unparse(statement), "cell", "exec")
            bound = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_local()}
            read = names_read(table) if isinstance(statement, ast.Assign) else names_read(table) - bound
            found += [name for name in read if known.get(name, OPEN) > depth(cell)]
            known.update(dict.fromkeys(bound, depth(cell)))
    return sorted(set(found))


def test_no_code_leans_on_a_cell_that_is_better_hidden(cells):
    assert hidden_sources(cells) == []


def test_leaning_on_a_folded_cell_is_found():
    sources = {"school = n = 3": ["hide-input"], "n = 4\nprint([n * school for _ in 'ab'])": []}
    cells = [nbformat.v4.new_code_cell(source, metadata={"tags": tags}) for source, tags in sources.items()]
    assert hidden_sources(cells) == ["school"]


def test_one_folded_cell_of_imports_follows_the_set_up(cells):
    imports = [cell for cell in cells if "imports" in cell.metadata.get("tags", [])]
    assert imports == [cells[2]] and "hide-input" in cells[2].metadata.tags
    assert "import tamlib as tam" in cells[2].source


def test_open_code_gives_sizes_as_plain_numbers(cells):
    shown = "\n".join(code(cell) for cell in cells if depth(cell) == OPEN)
    assert re.findall(r"\bSize\b|\bBOOK_\w+", shown) == []
