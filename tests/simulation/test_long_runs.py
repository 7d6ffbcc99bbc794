"""Interrupts, the progress bar, and installations where nothing can be written."""

import io
import os
import shutil
import subprocess
import sys
import threading
from _thread import interrupt_main
from pathlib import Path

import networkx as nx
import pytest

import tamlib as tam
from tamlib._support import progress as _progress
from tamlib.simulation._runner import Runner

ONE, BETA = tam.Model(0.3, 0.5), tam.Model(0.3, tam.Beta(5, 8))


@pytest.mark.parametrize(
    ("model", "society"),
    [(ONE, 10**9), (BETA, 10**5), (ONE, nx.complete_graph(300))],
    ids=["counts", "agents", "graph"],
)
def test_an_interrupt_ends_a_run_that_would_take_hours(monkeypatch, model, society):
    advance, workers = Runner._advance, []

    def interrupted(runner, batch, kernel, record):
        def kernel_then_interrupt(record, begin, end):
            kernel(record, begin, end)
            if begin == 0:
                workers.append(threading.current_thread())
                interrupt_main()

        return advance(runner, batch, kernel_then_interrupt, record)

    monkeypatch.setattr(Runner, "_advance", interrupted)
    with pytest.raises(KeyboardInterrupt):
        tam.simulate(model, society, 10**9)
    workers[0].join(30)
    assert not workers[0].is_alive()


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "book", "patience", "shown"),
    [
        (Terminal, None, "", 0, True),
        (Terminal, None, "", 1000, False),
        (Terminal, False, "", 0, False),
        (Terminal, True, "1", 0, False),
        (io.StringIO, None, "", 0, False),
        (io.StringIO, True, "", 0, True),
    ],
)
def test_when_the_bar_appears(monkeypatch, stream, progress, book, patience, shown):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setenv("TAMLIB_BOOK", book)
    monkeypatch.setattr(_progress, "_PATIENCE", patience - 1)
    tam.simulate(ONE, 100, 10, runs=4, progress=progress)
    assert ("Simulating: 100%" in sys.stderr.getvalue()) if shown else not sys.stderr.getvalue()


def test_jupyter_gets_a_widget_and_its_stop_button_works(monkeypatch):
    manager = pytest.importorskip("jupyter_client.manager")
    monkeypatch.delenv("TAMLIB_BOOK", raising=False)
    kernel, client = manager.start_new_kernel()

    def next_message(kind):
        while (message := client.get_iopub_msg(timeout=120))["msg_type"] not in (kind, "error"):
            pass
        return message["content"]

    try:
        client.execute("import tamlib as tam; tam.simulate(tam.Model(0.3, 0.5), 10**6, 10**9)")
        assert "application/vnd.jupyter.widget-view+json" in next_message("display_data")["data"]
        kernel.interrupt_kernel()
        assert next_message("error")["ename"] == "KeyboardInterrupt"
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


def test_an_installation_with_nowhere_to_write(tmp_path):
    """Files in the place of the cache folders block even root."""
    shutil.copytree(
        Path(tam.__file__).parent, tmp_path / "tamlib", ignore=shutil.ignore_patterns("__pycache__")
    )
    for package in list(tmp_path.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    homes = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR"], str(tmp_path / "home")
    )
    script = (
        "import tamlib as tam; from tamlib.simulation import _runner as k;"
        "assert tam.__file__.startswith(__import__('os').getcwd());"
        "assert not (k.advance_counts.signatures or k.advance_agents.signatures), 'importing compiled';"
        "print(tam.simulate(tam.Model(0.3, 0.5), 100, 5, seed=1).c.values.tolist())"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | homes, capture_output=True, text=True
    )
    assert result.stdout.strip() == str(tam.simulate(ONE, 100, 5, seed=1).c.values.tolist()), result.stderr
    assert not list(tmp_path.rglob("*.nbi"))
