"""How soon each page works on a slow line: python -m benchmarks.loading. Needs the built book and Chromium.

A server on loopback sends the book with gzip. Chromium slows the line down, and starts with an empty cache.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measuring import hardware, print_table
from tests.browser import harness

LINE = {"offline": False, "latency": 150, "downloadThroughput": 1.6e6 / 8, "uploadThroughput": 0.75e6 / 8}
SCREENS = {"phone": {"width": 390, "height": 844}, "laptop": {"width": 1366, "height": 768}}
PAGE_SECONDS, EXPLORER_SECONDS = 5, 3

#: Notes when each thing first holds, in seconds since the page was asked for.
WATCH = """{
    const has = selector => document.querySelector(selector);
    const events = {
        text: () => performance.getEntriesByName('first-contentful-paint').length,
        formulas: () => has('mjx-container')?.getBoundingClientRect() && document.fonts.status === 'loaded',
        society: () => has('[data-playground]')?.dataset.mcs > 0,
    };
    window.seconds = {};
    setInterval(() => {
        for (const name in events) seconds[name] ||= events[name]() && performance.now() / 1000 || 0;
    }, 20);
}"""

BYTES = """[...performance.getEntriesByType('navigation'), ...performance.getEntriesByType('resource')]
    .reduce((sum, file) => sum + file.transferSize, 0)"""

#: A jump is the worst case, since a reader who scrolls gives the data a head start.
JUMP = """async root => {
    const start = performance.now();
    root.scrollIntoView();
    while (!('ready' in root.dataset)) await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


class WithGzip(SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def __init__(self, *arguments: Any) -> None:
        with suppress(ConnectionError):  # a page may be closed while it loads
            super().__init__(*arguments, directory=str(harness.BOOK))

    def do_GET(self) -> None:
        path = Path(self.translate_path(self.path))
        if not path.is_file():
            return self.send_error(404)
        content = harness.as_sent(path)
        self.send_response(200)
        self.send_header("Content-Type", self.guess_type(path))
        self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def opened(browser: Browser, address: str, screen: dict[str, int]) -> Iterator[Page]:
    with browser.new_page(viewport=screen) as page:
        page.set_default_timeout(harness.PATIENCE_MS)
        session = page.context.new_cdp_session(page)
        session.send("Network.enable")
        session.send("Network.emulateNetworkConditions", LINE)
        page.add_init_script(WATCH)
        page.goto(address)
        harness.wait_for_formulas(page)
        yield page


def page_row(browser: Browser, site: str, name: str) -> list[str]:
    sizes, times = [], []
    for screen in SCREENS.values():
        with opened(browser, site + name, screen) as page:
            page.wait_for_load_state("networkidle")
            if name == "book/index.html":
                page.wait_for_function("seconds.society")
            if harness.source(name).select(".math"):
                page.wait_for_function("seconds.formulas")
            sizes.append(page.evaluate(BYTES))
            times.append(page.evaluate("seconds"))
    worst = [max(each.get(event, 0) for each in times) for event in ("text", "formulas", "society")]
    fits = max(sizes) < harness.FIRST_BYTES and max(worst) <= PAGE_SECONDS
    return [
        name,
        f"{max(sizes) / 1000:.0f}",
        *(f"{t:.1f}" if t else "" for t in worst),
        "yes" if fits else "no",
    ]


def explorer_row(browser: Browser, site: str, page_name: str, name: str) -> list[str]:
    times = []
    for screen in SCREENS.values():
        with opened(browser, site + page_name, screen) as page:
            times.append(page.locator(f"#explore-{name}").evaluate(JUMP))
    return [f"`{name}`", f"{max(times):.1f}", "yes" if max(times) <= EXPLORER_SECONDS else "no"]


def main() -> None:
    if not harness.PAGES or not harness.find_chromium():
        sys.exit(harness.NO_CHROMIUM if harness.PAGES else harness.NO_BOOK)
    print(
        f"{hardware()}\n\nAt 1.6 Mbit/s and 150 ms. Each figure is the worse of a {' and a '.join(SCREENS)}."
    )
    with ThreadingHTTPServer(("127.0.0.1", 0), WithGzip) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser, site = harness.launch(playwright), f"http://127.0.0.1:{server.server_port}/"
        print_table(
            f"Before the first scroll: under {harness.FIRST_BYTES // 1000} kB and {PAGE_SECONDS} s",
            ["Page", "kB", "Text, s", "Formulas, s", "Society running, s", "In budget"],
            (page_row(browser, site, name) for name in harness.PAGES),
        )
        print_table(
            f"From a jump to an explorer until it is live: {EXPLORER_SECONDS} s",
            ["Explorer", "Seconds", "In budget"],
            (explorer_row(browser, site, *each) for each in harness.explorers_in_book()),
        )
        server.shutdown()


if __name__ == "__main__":
    main()
