"""The explorers against their budgets: python -m benchmarks.explorers. Needs the built book and Chromium."""

import sys
import time
from typing import Any

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from tamlib import explorers
from tamlib.explorers._widget import Live
from tests.browser import harness

BROWSER_MS, JUPYTER_MS, PAGE_BYTES = 50, 150, 2_000_000
MOVES = 60

#: From the slider's event until the browser has painted, without the idle wait for the next frame.
TIME_MOVES = """async (root, moves) => {
    const times = [];
    for (const [name, position] of moves) {
        await new Promise(requestAnimationFrame);
        const start = performance.now(), input = root.querySelector(`input[name=${name}]`);
        input.value = position;
        input.dispatchEvent(new Event('input'));
        await new Promise(resolve => setTimeout(resolve));
        times.push(performance.now() - start);
    }
    return times;
}"""


def random_moves(explorer: explorers.Explorer) -> list[tuple[str, int]]:
    """Each takes one slider to another position."""
    rng, moves = np.random.default_rng(0), []
    positions = {slider: slider.values.index(slider.default) for slider in explorer.sliders}
    for i in range(MOVES):
        slider = explorer.sliders[i % len(explorer.sliders)]
        count = len(slider.values)
        positions[slider] = (positions[slider] + int(rng.integers(1, count))) % count
        moves.append((slider.name, positions[slider]))
    return moves


def in_browser(browser: Browser, page_name: str, explorer: explorers.Explorer) -> tuple[list[float], int]:
    """The redraw times, and the number of errors and of requests that leave the disk."""
    faults: list[Any] = []
    with browser.new_page() as page:
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message) if message.type == "error" else None)
        page.on(
            "request", lambda request: None if request.url.startswith("file:") else faults.append(request)
        )
        page.goto((harness.BOOK / page_name).as_uri())
        harness.wait_until_ready(page)
        root = page.locator(f"#explore-{explorer.name}")
        root.scroll_into_view_if_needed()
        return root.evaluate(TIME_MOVES, random_moves(explorer)), len(faults)


def in_kernel(explorer: explorers.Explorer) -> list[float]:
    """From a slider's new value until its pictures are encoded, once the explorer is on show."""
    live, times = Live(explorer), []
    values = {slider.name: slider.values for slider in explorer.sliders}
    for name, position in random_moves(explorer):
        start = time.perf_counter()
        live.controls[name].handle.value = values[name][position]
        times.append(1000 * (time.perf_counter() - start))
    return times


def main() -> None:
    if not harness.PAGES or not harness.find_chromium():
        sys.exit(harness.NO_CHROMIUM if harness.PAGES else harness.NO_BOOK)
    print(f"Redraws in ms: the median and the slowest of {MOVES} random slider moves.\n")
    print("| Explorer | Browser | Jupyter kernel | Data on its page | Errors, foreign requests | In budget |")
    print("|---|--:|--:|--:|--:|---|")
    print(f"| *budget* | {BROWSER_MS} | {JUPYTER_MS} | {PAGE_BYTES / 1e6:.2f} MB | 0 | |")
    with sync_playwright() as playwright:
        browser = harness.launch(playwright)
        for page_name, name in harness.explorers_in_book():
            explorer, size = harness.declaration(page_name, name), harness.data_bytes(page_name)
            web, faults = in_browser(browser, page_name, explorer)
            kernel = in_kernel(explorer)
            fits = max(web) <= BROWSER_MS and max(kernel) <= JUPYTER_MS and size <= PAGE_BYTES and not faults
            times = " | ".join(f"{np.median(times):.0f}, {max(times):.0f}" for times in (web, kernel))
            print(f"| `{name}` | {times} | {size / 1e6:.2f} MB | {faults} | {'yes' if fits else 'no'} |")


if __name__ == "__main__":
    main()
