import json
import os
import secrets
import subprocess
import sys
import threading
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import nbformat
import pytest
from playwright.sync_api import sync_playwright

from tests.browser import harness
from tests.browser.harness import PATIENCE_MS, require

SUB_PATH = "/some/sub-path"


@pytest.fixture(scope="package")
def browser():
    require(harness.find_chromium(), harness.NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield harness.launch(playwright)


class UnderSubPath(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.startswith(SUB_PATH + "/")
        return super().translate_path(path.removeprefix(SUB_PATH) if inside else "/outside-the-book")

    def do_GET(self):
        if self.path != "/favicon.ico":
            return super().do_GET()
        self.send_response(204)  # the browser's own idea, while the root page redirects
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="package")
def site():
    """The address of the built book, served on loopback under a sub-path."""
    require(harness.PAGES, harness.NO_BOOK)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(UnderSubPath, directory=harness.BOOK)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}/"
        server.shutdown()


@pytest.fixture
def visit(browser, site):
    """Opens a page of the book. The test fails on any error, failed request or request to another place.

    All its explorers are made live, unless it is to be left `untouched`. `page.files` lists its requests.
    """
    contexts, problems = [], []

    def open_page(address, *, from_disk=False, width=1366, untouched=False, **options):
        home = harness.BOOK.as_uri() + "/" if from_disk else site
        options = {"viewport": {"width": width, "height": 900}, "reduced_motion": "reduce", **options}
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.files = []
        page.on(
            "request", lambda r: page.files.append(harness.BOOK / urlsplit(r.url.removeprefix(home)).path)
        )
        page.on("request", lambda r: r.url.startswith(home) or problems.append(f"foreign request: {r.url}"))
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location['url']}"))
        page.goto(home + address)
        if options.get("java_script_enabled", True) and address not in ("", "index.html"):
            (harness.wait_for_formulas if untouched else harness.wait_until_ready)(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems


@pytest.fixture(scope="package")
def lab_server(tmp_path_factory):
    """The folder, address and token of a JupyterLab that has its own settings and picks its own port."""
    folder, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    folders = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",  # these three would call other hosts
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    environment = os.environ | folders | {"JUPYTER_TOKEN": token, "TAMLIB_BOOK": ""}
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not (started := list(folder.glob("RUNTIME/jpserver-*-open.html"))):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.1)
            info = started[0].with_name(started[0].name.replace("-open.html", ".json"))
            yield folder, json.loads(info.read_text())["url"], token
        finally:
            server.terminate()


@pytest.fixture
def lab(browser, lab_server):
    """Opens a new notebook of cells, or of strings of code, in JupyterLab. A script error fails the test."""
    folder, address, token = lab_server
    contexts, errors = [], []

    def open_notebook(cells, **options):
        cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
        notebook, name = nbformat.v4.new_notebook(cells=cells), secrets.token_hex(4)
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, folder / f"{name}.ipynb")
        contexts.append(browser.new_context(**{"viewport": {"width": 1400, "height": 2400}, **options}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{address}lab/workspaces/{name}/tree/{name}.ipynb?token={token}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        return page

    yield open_notebook
    for context in contexts:
        context.close()
    assert errors == []
