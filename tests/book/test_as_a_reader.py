"""The chapters as a reader runs them: pasted from the built pages, with a changed value, and in Jupyter."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell
from traitlets.config import Config

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PAGES = NOTEBOOKS.parent / "_build/html/notebooks"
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
    "12-your-own-data": ("fromkeys(silent, 1.0)", "fromkeys(silent, 0.3)"),
    "13-from-behaviour": ("tam.Model(0.05, 0.5)", "tam.Model(0.1, 0.4)"),
    "14-relatives": ("mean=0.25", "mean=0.35"),
    "appendix-methods": ("0.05, stats.beta(2, 2), 24", "0.08, stats.beta(3, 3), 12"),
    "appendix-notes-on-the-paper": ("0.41), 10", "0.61), 20"),
}

#: Code that is run apart sees the script's names, and the script sees none of its own.
RUN_APART = """
def _run_apart(code, names={}, seen={}):
    names.update({name: value for name, value in globals().items() if seen.get(name) is not value})
    seen.update(globals())
    exec(code, names)
"""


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


def copied(name):
    """The page's code, open or folded. Solutions need the book's values: the build runs them."""
    page = BeautifulSoup((PAGES / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
    for summary in page.find_all("summary", string="Solution"):
        summary.parent.decompose()
    return [
        block.get_text().strip() for block in page.select(".highlight-ipython3 pre, .highlight-python pre")
    ]


def script(blocks, notebook):
    """The page's code, with each cell that the page leaves out run in its place, but apart."""
    left_out, last = {}, None
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        if {"remove-cell", "remove-input"} & set(cell.metadata.get("tags", [])):
            left_out.setdefault(last, []).append(f"_run_apart({cell.source!r})")
        else:
            last = cell.source.strip()
            assert last in blocks, "the page is out of date: run make book"
    parts = [RUN_APART, *left_out.pop(None)]
    for block in blocks:
        parts += [block, *left_out.pop(block, [])]
    return "\n\n".join(parts)


@pytest.mark.parametrize("name", sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb")))
def test_the_code_on_a_page_runs_when_pasted_and_a_changed_value_gets_a_note(name, tmp_path):
    if not PAGES.exists() and not os.environ.get("CI"):
        pytest.skip("the book is not built: run make book")
    blocks, notebook, (old, new) = copied(name), read(name), CHANGES[name]
    block = next(block for block in blocks if old in block)
    pasted = tmp_path / "pasted.py"
    pasted.write_text(
        script(blocks, notebook).replace(block, block.replace(old, new, 1), 1), encoding="utf-8"
    )
    command = sys.executable, "-X", "utf8", pasted
    result = subprocess.run(command, cwd=NOTEBOOKS, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert NOTE in result.stdout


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
