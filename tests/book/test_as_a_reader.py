"""The chapters in Jupyter, where a changed value must not end them, and under nbval, where it must."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell
from traitlets.config import Config

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
NOTE = "The text here describes the book's own values"

#: For each chapter, a piece of its code, and what a reader might put there.
CHANGES = {
    "01-model": ("[0.2, 0.25", "[0.05, 0.25"),
    "02-one-threshold": ("r = 0.7", "r = 0.35"),
    "03-beta-distribution": ("tam.Beta(5, 8)", "tam.Beta(4, 4)"),
    "04-markov-chain": ("0.41), 10", "0.41), 5"),
    "05-build-it-yourself": ("10_000, 0.2, tam.Beta(5, 8)", "500, 0.1, tam.Beta(2, 5)"),
    "06-lifetimes": ("p, r = 0.3, 0.5", "p, r = 0.3, 0.6"),
    "07-fixed-thresholds": ("p, alpha, beta = 0.05, 2, 2", "p, alpha, beta = 0.08, 2, 2.2"),
    "08-anticonformity-threshold": ("4, 4, 20", "6, 4, 9"),
    "09-small-networks": ("r, n = 0.18", "r, n = 0.3"),
    "10-large-networks": ("tam.Beta(5, 8), 10", "tam.Beta(4, 4), 10"),
    "11-permanent-anticonformists": ("p, r = 0.25, 0.5", "p, r = 0.3, 0.6"),
    "12-your-own-data": ('answers["Omar"] = 1.0', 'answers["Omar"] = 0.3'),
    "14-relatives": ("mean=0.25", "mean=0.35"),
    "appendix-notes-on-the-paper": ("0.41), 10", "0.61), 20"),
}


def read(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def run_all(notebook):
    """Raises at the first cell that fails. Gives what was printed on each stream."""
    with TemporaryDirectory() as folder:
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        options = {
            "config": Config({"KernelManager": sockets}),
            "resources": {"metadata": {"path": NOTEBOOKS}},
        }
        NotebookClient(notebook, timeout=280, **options).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return {
        stream: "".join(output.text for output in outputs if output.get("name") == stream)
        for stream in ("stdout", "stderr")
    }


@pytest.fixture(autouse=True)
def not_in_the_build(monkeypatch):
    monkeypatch.delenv("TAMLIB_BOOK", raising=False)


@pytest.mark.parametrize("name", sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb")))
def test_a_changed_value_gets_a_note_and_the_chapter_goes_on(name):
    notebook, (old, new) = read(name), CHANGES[name]
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code" and old in cell.source)
    cell.source = cell.source.replace(old, new, 1)
    assert NOTE in run_all(notebook)["stdout"]


def test_a_first_run_is_quiet_and_leaves_warnings_on(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    notebook = read("01-model")
    notebook.cells.append(new_code_cell("tam.Chain(tam.Model(0.1, tam.Beta(5, 8)), 10)"))
    printed = run_all(notebook)
    assert list(tmp_path.rglob("*.nbi")) and NOTE not in printed["stdout"]
    assert printed["stderr"] == notebook.cells[-1].outputs[0].text
    assert "ApproximationWarning" in printed["stderr"]


def test_under_nbval_a_false_claim_fails(tmp_path):
    notebook = read("01-model")
    notebook.cells[2:] = [new_code_cell(f"with claims():\n    assert 1 + 1 == {total}") for total in (2, 3)]
    nbformat.write(notebook, tmp_path / "chapter.ipynb")
    command = sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", "chapter.ipynb"
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "1 failed, 2 passed" in result.stdout and "AssertionError" in result.stdout
