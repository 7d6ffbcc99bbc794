"""Remake playground.png, the README's picture of the front page's society: python -m book.playground."""

from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from tamlib import explorers
from tests.browser import harness
from tests.browser.playground.driver import Driver, quantile_model

with sync_playwright() as playwright, TemporaryDirectory() as folder:
    path = Path(folder) / "society.html"
    explorers.playground(quantile_model(0.05, 1200), 1200, seed=1, max_p=0.5).save(path)
    page = harness.launch(playwright).new_page(viewport={"width": 840, "height": 800}, device_scale_factor=2)
    page.goto(path.as_uri())
    playground = Driver(page)
    for step in [*range(10, 40), *range(40, 9, -1)]:  # raise p to 0.2, and lower it again
        playground.p.fill(f"{step / 200:g}")
        playground.steps(3 if playground.active < 600 else 1)
    playground.p.blur()
    playground.root.screenshot(path=Path(__file__).with_suffix(".png"))
