"""Run the book's notebooks side by side, before Sphinx reads them one after another.

The results go into MyST-NB's cache. That cache knows only a notebook's code, so it is emptied here
whenever the library or a data file changes. The Python fences of a solution run too, and show nothing.
"""

import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from itertools import repeat
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from markdown_it import MarkdownIt
from myst_nb.core.read import create_nb_reader
from nbformat.v4 import new_code_cell
from sphinx.application import Sphinx
from sphinx.util import logging

import tamlib

_MOST_KERNELS = 4
_log = logging.getLogger(__name__)


def _fingerprint(book: Path) -> str:
    data = [path for path in book.glob("notebooks/**/*") if path.is_file() and path.suffix != ".ipynb"]
    library = [
        path for kind in ("py", "js", "css") for path in Path(tamlib.__file__).parent.rglob(f"*.{kind}")
    ]
    files = [*library, *book.glob("requirements*.txt"), *book.glob("book/*.csv"), *data]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sorted(files))).hexdigest()


def _fresh_cache(app: Sphinx) -> Any:
    folder = Path(app.env.mystnb_config.execution_cache_path)
    stamp, fingerprint = folder / "fingerprint", _fingerprint(Path(app.srcdir))
    if stamp.exists() and stamp.read_text() != fingerprint:
        shutil.rmtree(folder)
    folder.mkdir(parents=True, exist_ok=True)
    stamp.write_text(fingerprint)
    return get_cache(folder)


def _notebooks(app: Sphinx, docnames: list[str]) -> dict[Path, Any]:
    found = {}
    for path in (Path(app.env.doc2path(name)) for name in docnames):
        text = path.read_text(encoding="utf-8")
        if reader := create_nb_reader(str(path), app.env.myst_config, app.env.mystnb_config, text):
            found[path] = reader.read(text)
    return found


def _solution_code(cell: Any) -> str:
    if cell.cell_type != "markdown" or "solution" not in cell.metadata.get("tags", []):
        return ""
    fences = (token for token in MarkdownIt().parse(cell.source) if token.type == "fence")
    return "".join(fence.content for fence in fences if fence.info.strip() == "python")


def _solutions(notebook: Any) -> list[str]:
    return list(map(_solution_code, notebook.cells))


def _is_cached(cache: Any, notebook: Any) -> bool:
    try:
        return cache.match_cache_notebook(notebook).data.get("solutions") == _solutions(notebook)
    except KeyError:
        return False


def _run(path: Path, notebook: Any, timeout: int) -> tuple[float, list[str]]:
    """Fill in the notebook's outputs, and return the time taken and the failures.

    Each solution gets a copy of the chapter's names, since a reader may skip any other solution.
    """
    cells, solutions = notebook.cells, []
    notebook.cells = []
    for cell in cells:
        notebook.cells.append(cell)
        if code := _solution_code(cell):
            solutions.append(new_code_cell(f"exec(compile({code!r}, 'solution', 'exec'), dict(globals()))"))
            notebook.cells.append(solutions[-1])
    result = single_nb_execution(notebook, str(path.parent), timeout, allow_errors=False)
    notebook.cells = cells
    outputs = (output for cell in solutions for output in cell.outputs)
    failures = [f"a solution warns: {output.text}" for output in outputs if output.get("name") == "stderr"]
    return result.time, [*failures, str(result.err)] if result.err else failures


def run_notebooks(app: Sphinx, _env: Any, docnames: list[str]) -> None:
    """A failure is a warning, which fails the build, and keeps its notebook due for the next one."""
    os.environ["TAMLIB_BOOK"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would slow the other kernels
    if app.env.mystnb_config.execution_mode != "cache":
        return
    import_module("matplotlib.font_manager")  # its first use writes to stderr, which would fail a notebook
    cache, timeout = _fresh_cache(app), app.env.mystnb_config.execution_timeout
    due = {path: nb for path, nb in _notebooks(app, docnames).items() if not _is_cached(cache, nb)}

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool:
        results = pool.map(_run, due, due.values(), repeat(timeout))
        for (path, notebook), (seconds, failures) in zip(due.items(), results, strict=True):
            _log.info("%s %s in %.0f s", path.name, "failed" if failures else "ran", seconds)
            for failure in failures:
                _log.warning("%s: %s", path.name, failure)
            data = {"execution_seconds": seconds, "solutions": None if failures else _solutions(notebook)}
            bundle = CacheBundleIn(notebook, str(path), data=data)
            cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def read_everything(_app: Sphinx, env: Any, *_changes: Any) -> list[str]:
    """Sphinx would skip a page whose source is unchanged, and with it a stale figure or an old failure."""
    return sorted(env.found_docs)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", read_everything)
    app.connect("env-before-read-docs", run_notebooks)
    return {"parallel_read_safe": True}
