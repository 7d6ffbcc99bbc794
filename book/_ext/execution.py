"""Run the book's notebooks side by side, before Sphinx reads them one after another.

The results go into MyST-NB's cache. That cache knows only a notebook's code, so it is emptied here
whenever the library or a data file changes.
"""

import hashlib
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.read import create_nb_reader
from sphinx.application import Sphinx
from sphinx.util import logging

import tamlib

_MOST_KERNELS = 4
_log = logging.getLogger(__name__)


def _fingerprint(book: Path) -> str:
    data = [path for path in book.glob("notebooks/**/*") if path.is_file() and path.suffix != ".ipynb"]
    files = [*Path(tamlib.__file__).parent.rglob("*.py"), *book.glob("requirements.txt"), *data]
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


def _is_cached(cache: Any, notebook: Any) -> bool:
    try:
        cache.match_cache_notebook(notebook)
    except KeyError:
        return False
    return True


def run_notebooks(app: Sphinx, _env: Any, docnames: list[str]) -> None:
    """A notebook that fails stays out of the cache, so MyST-NB runs it again and reports the error."""
    os.environ["TAMLIB_BOOK"] = "1"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would slow the other kernels
    if app.env.mystnb_config.execution_mode != "cache":
        return
    import_module("matplotlib.font_manager")  # its first use writes to stderr, which would fail a notebook
    cache, timeout = _fresh_cache(app), app.env.mystnb_config.execution_timeout
    due = {path: nb for path, nb in _notebooks(app, docnames).items() if not _is_cached(cache, nb)}

    def run(path: Path) -> Any:
        return single_nb_execution(due[path], str(path.parent), timeout, allow_errors=False)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool:
        for path, result in zip(due, pool.map(run, due), strict=True):
            _log.info("%s %s in %.0f s", path.name, "failed" if result.err else "ran", result.time)
            if not result.err:
                bundle = CacheBundleIn(result.nb, str(path), data={"execution_seconds": result.time})
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def read_everything(_app: Sphinx, env: Any, *_changes: Any) -> list[str]:
    """Sphinx would skip a page whose source is unchanged, and with it a stale figure or an old failure."""
    return sorted(env.found_docs)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-outdated", read_everything)
    app.connect("env-before-read-docs", run_notebooks)
    return {"parallel_read_safe": True}
