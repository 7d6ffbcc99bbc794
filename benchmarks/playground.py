"""The playground's frames a second: python -m benchmarks.playground. Needs Chromium, and uses no GPU."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import networkx as nx
import numpy as np
from playwright.sync_api import sync_playwright

import tamlib as tam
from tamlib import explorers
from tests.browser import harness
from tests.browser.playground.driver import Driver, quantile_model

FRAMES = 300

#: The milliseconds between frames, after a second to warm up.
GAPS = """async frames => {
    const times = [];
    while (times.length <= frames + 60) times.push(await new Promise(requestAnimationFrame));
    return times.slice(61).map((time, i) => time - times[i + 60]);
}"""

# At p = 0.5 agents change as often as they can, which is the most work to draw.
CASES = [
    ("2,000 agents", quantile_model(0.15, 2000), 2000, 10),
    ("2,000 agents", quantile_model(0.5, 2000), 2000, 1000),
    ("10,000 agents", quantile_model(0.15, 10_000), 10_000, 10),
    ("10,000 agents", quantile_model(0.5, 10_000), 10_000, 1000),
    ("A network of 500", tam.Model(0.15, 0.5), nx.barabasi_albert_graph(500, 3, seed=1), 2),
    ("A network of 500", tam.Model(0.5, 0.5), nx.barabasi_albert_graph(500, 3, seed=1), 1000),
]


def main() -> None:
    if not harness.find_chromium():
        sys.exit(harness.NO_CHROMIUM)
    print("| Society | p | MCS a second | Frames a second | Slowest frame, ms |\n|---|--:|--:|--:|--:|")
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        page = harness.launch(playwright).new_page(viewport={"width": 1366, "height": 900})
        path = Path(folder) / "society.html"
        for name, model, society, speed in CASES:
            explorers.playground(model, society, seed=1, speed=speed).save(path)
            page.goto(path.as_uri())
            Driver(page).button("Play").click()
            gaps = np.array(page.evaluate(GAPS, FRAMES))
            print(
                f"| {name} | {model.p} | {speed} | {1000 / gaps.mean():.1f} | {gaps.max():.0f} |", flush=True
            )
            page.goto("about:blank")


if __name__ == "__main__":
    main()
