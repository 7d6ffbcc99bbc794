import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import harness

SUB_PATH = "/some/sub-path"


def require(condition, message):
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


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
    """Opens a page of the book. The test fails on any error, failed request or request to another place."""
    contexts, problems = [], []

    def open_page(address, *, from_disk=False, width=1366, **options):
        home = harness.BOOK.as_uri() + "/" if from_disk else site
        options = {"viewport": {"width": width, "height": 900}, "reduced_motion": "reduce", **options}
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.on("request", lambda r: r.url.startswith(home) or problems.append(f"foreign request: {r.url}"))
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location['url']}"))
        page.goto(home + address)
        if options.get("java_script_enabled", True) and address not in ("", "index.html"):
            harness.wait_until_ready(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
