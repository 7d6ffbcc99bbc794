"""A chapter's solutions and figures, in a real JupyterLab."""

import io

import nbformat
import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE_MS, REPOSITORY

FIGURE = """from tamlib import figures
with figures.panels("A line.", ["It rises."]) as (ax,):
    ax.plot([0, 1])"""


def test_a_solution_is_wholly_hidden_until_asked_for(lab):
    chapters = (nbformat.read(path, as_version=4) for path in sorted(REPOSITORY.glob("notebooks/*.ipynb")))
    solution = next(
        cell
        for chapter in chapters
        for cell in chapter.cells
        if "solution" in cell.metadata.get("tags", []) and "$" in cell.source and "```" in cell.source
    )
    shown = lab([solution]).locator(".jp-MarkdownCell")
    expect(shown.locator("summary")).to_be_visible(timeout=PATIENCE_MS)
    assert shown.inner_text().strip() == "Solution"
    shown.locator("summary").click()
    expect(shown.locator("details mjx-container").first).to_be_visible(timeout=PATIENCE_MS)
    expect(shown.locator("details pre").first).to_be_visible()
    assert "$" not in shown.inner_text()


def test_a_figure_follows_the_theme(lab):
    page = lab([FIGURE])
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
    for theme, lightness in (("Dark", 0.07), ("Light", 1)):
        page.evaluate(
            f"jupyterapp.commands.execute('apputils:change-theme', {{theme: 'JupyterLab {theme}'}})"
        )
        page.wait_for_selector(f"body[data-jp-theme-name='JupyterLab {theme}']", state="attached")
        page.wait_for_selector("#jupyterlab-splash", state="detached")
        picture = imread(io.BytesIO(page.get_by_alt_text("It rises.").screenshot()))[..., :3]
        assert abs(np.median(picture) - lightness) < 0.05
        assert np.ptp(picture) > 0.7
