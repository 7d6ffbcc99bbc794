"""Chapter 12's code on a reader's own two files, whatever wrote them."""

import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest

CHAPTER = Path(__file__).parents[2] / "notebooks/12-your-own-data.ipynb"


def open_code(friends, answers):
    """With the two paths changed, and nothing else."""
    cells = [cell for cell in nbformat.read(CHAPTER, as_version=4).cells if cell.cell_type == "code"]
    code = "\n".join(cell.source for cell in cells if cell.metadata.get("tags", ["imports"])[-1] == "imports")
    paths = {"friends": friends, "answers": answers}
    return re.sub(r'"data/class-(\w+)\.csv"', lambda match: repr(str(paths[match[1]])), code)


@pytest.mark.parametrize(
    ("name", "kind"), [("Zoë", "cp1252"), ("Łucja", "utf-8"), ("Łucja", "utf-16"), ("Łucja", "xlsx")]
)
def test_only_the_two_paths_need_changing(name, kind, tmp_path, capsys):
    pupils = [name, "Tom", "Uma", "Vic"]
    tables = {
        "friends": pd.DataFrame({"name": pupils, "friend1": ["Tom", name, name, name]}),
        "answers": pd.DataFrame({"name": pupils[:3], "needed": [3, 5, 8]}),
    }
    paths = {key: tmp_path / f"{key}.{'xlsx' if kind == 'xlsx' else 'csv'}" for key in tables}
    for key, table in tables.items():
        if kind == "xlsx":
            table.to_excel(paths[key], index=False)
        else:
            table.to_csv(paths[key], index=False, encoding=kind)

    names = {}
    exec(open_code(**paths), names)
    assert names["answers"] == {name: 0.3, "Tom": 0.5, "Uma": 0.8, "Vic": 1.0}
    assert names["plan"] in [(name,), ("Tom",)]
    assert f"{name} names Tom" in capsys.readouterr().out
