"""The built book and a real Chromium, for the browser tests and the benchmarks of the pages."""

import ast
import gzip
import io
import os
import re
import shutil
from contextlib import chdir, redirect_stdout
from functools import cache
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

from tamlib import explorers

REPOSITORY = Path(__file__).parents[2]
BOOK = Path(os.environ.get("TAMLIB_BOOK_HTML") or REPOSITORY / "_build" / "html").resolve()
NO_BOOK = f"There is no built book in {BOOK}. Run `make book`, or set TAMLIB_BOOK_HTML to its folder."
NO_CHROMIUM = (
    "Chromium was not found. Install it (`apt-get install chromium` on Debian), "
    "or set TAMLIB_CHROMIUM to its path."
)
AXE = REPOSITORY / "tests/browser/node_modules/axe-core/axe.min.js"
PATIENCE_MS = 90_000
FIRST_BYTES = 800_000  # the most that a page may load before the reader scrolls

_SERIOUS_FAULTS = """async () => (await axe.run({resultTypes: ['violations'], preload: false})).violations
    .filter(rule => ['serious', 'critical'].includes(rule.impact))
    .flatMap(({id, nodes}) => nodes.map(node => `${id}: ${node.html.slice(0, 99)} ${node.failureSummary}`))"""

#: Every page with content: neither one that only redirects, nor one of the theme's templates.
PAGES = sorted(
    name
    for name in (path.relative_to(BOOK).as_posix() for path in BOOK.rglob("*.html"))
    if not name.startswith("_") and b'http-equiv="refresh"' not in (BOOK / name).read_bytes()[:4000].lower()
)


def require(condition, message) -> None:
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


def serious_violations(page) -> list[str]:
    """What axe-core finds in the way of disabled readers."""
    require(AXE.exists(), "axe-core was not found. Install npm, and run `make browser`.")
    page.evaluate(AXE.read_text(encoding="utf-8"))
    return page.evaluate(_SERIOUS_FAULTS)


def wait_for_formulas(page) -> None:
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")


def wait_until_ready(page) -> None:
    """Until the maths is typeset and every explorer is live. A focus event loads one without scrolling."""
    page.evaluate(
        "document.querySelectorAll('.tam-explorer').forEach(e => e.dispatchEvent(new Event('focus')))"
    )
    page.wait_for_function("!document.querySelector('.tam-explorer:not([data-ready])')")
    wait_for_formulas(page)


def explorer_head() -> str:
    """The style and the scripts that the book gives an explorer, for a page made by a test."""
    files = "book/_static/explorers.css", "tamlib/explorers/_playground/touch.js", "book/_static/explorers.js"
    style, *scripts = ((REPOSITORY / file).read_text(encoding="utf-8") for file in files)
    return f"<style>{style}</style><script>{''.join(scripts)}</script>"


def find_chromium() -> str | None:
    setting = os.environ.get("TAMLIB_CHROMIUM")
    names = [setting] if setting else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    """A Chromium in which no name resolves, so that a request to another host fails without leaving."""
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(executable_path=find_chromium(), args=[offline, "--disable-gpu"])


@cache
def source(page: str) -> BeautifulSoup:
    return BeautifulSoup((BOOK / page).read_text(encoding="utf-8"), "html.parser")


def explorers_in_book() -> list[tuple[str, str]]:
    """The page and the name of each explorer."""
    pages = [page for page in PAGES if b'class="tam-explorer' in (BOOK / page).read_bytes()]
    return [
        (page, root["id"].removeprefix("explore-"))
        for page in pages
        for root in source(page).select(".tam-explorer")
    ]


def cell_values(notebook: Path):
    """Run a notebook's cells one by one, and yield what each of them shows."""
    variables = {}
    for cell in nbformat.read(notebook, as_version=4).cells:
        code = ast.parse(cell.source if cell.cell_type == "code" else "")
        ends_in_value = code.body and isinstance(code.body[-1], ast.Expr)
        last = ast.unparse(code.body.pop()) if ends_in_value else "None"
        with chdir(notebook.parent), redirect_stdout(io.StringIO()):
            exec(ast.unparse(code), variables)
            value = eval(last, variables)
        yield value


@cache
def declaration(page: str, name: str) -> explorers.Explorer:
    """The explorer behind a page. If a chapter declares its own, its cells are run up to that one."""
    path = (REPOSITORY / page).with_suffix(".ipynb")
    if name in explorers.__all__:
        cells = nbformat.read(path, as_version=4).cells
        code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
        return eval(re.search(rf"^explorers\.{name}\([^()]*\)$", code, re.M)[0])
    for shown in cell_values(path):
        if isinstance(shown, explorers.Explorer) and shown.name == name:
            return shown
    raise LookupError(f"No cell of {path.name} shows the explorer {name}")


def data_bytes(page: str) -> int:
    """The size of a page's explorers, with their still pictures."""
    files = source(page).select(".tam-explorer :is([src], [data-src])")
    paths = [(BOOK / page).parent / (file.get("src") or file["data-src"]) for file in files]
    markup = sum(len(root.encode()) for root in source(page).select(".tam-explorer"))
    return markup + sum(path.stat().st_size for path in paths)


@cache
def as_sent(path: Path) -> bytes:
    """A file as a server with gzip sends it."""
    return gzip.compress(path.read_bytes(), compresslevel=6)
