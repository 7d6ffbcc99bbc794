"""Sliders under a real finger, and what explorers draw at their sliders' ends. These need no built book."""

import io
from itertools import product

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import tamlib as tam
from tamlib import explorers
from tamlib.explorers import Axis, Curve, Explorer, Panel, Slider, _page
from tamlib.explorers._picture import picture
from tests.browser.harness import explorer_head
from tests.browser.playground.driver import PHONE, swipe

NAMES = [name for name in explorers.__all__ if name.islower() and "playground" not in name]
LINE = Panel("Line", Axis("x"), Axis("y"), [Curve(lambda p: ([0, 1], [0, p]), "line")])
EXPLORER = Explorer(
    "line", "A line", [Slider("p", np.arange(101) / 100, 0.05)], [LINE], status=lambda p: f"{p}"
)
#: What tells a reader the value of each slider: it follows only if the page has heard of a change.
READOUTS = {"explorer": ".tam-value", "p": ".pg-for-p b", "push": ".pg-for-push b"}

#: For each picture and each of its curves, how many pixels of that curve are left uncovered.
PIXELS = """files => Promise.all(files.map(async file => {
    const svg = new DOMParser().parseFromString(file, "image/svg+xml").documentElement;
    const curves = [...svg.querySelectorAll("g")], {width, height} = svg.viewBox.baseVal;
    curves.forEach((curve, i) => curve.style.color = `rgb(${20 * i}, 255, 0)`);
    svg.setAttribute("shape-rendering", "crispEdges");
    svg.querySelectorAll("text").forEach(text => text.remove());
    const image = new Image();
    image.src = "data:image/svg+xml," + encodeURIComponent(new XMLSerializer().serializeToString(svg));
    await image.decode();
    const pen = new OffscreenCanvas(width, height).getContext("2d");
    pen.drawImage(image, 0, 0, width, height);
    const {data} = pen.getImageData(0, 0, width, height), counts = curves.map(() => 0);
    for (let i = 0; i < data.length; i += 4) if (data[i + 1] === 255 && !data[i + 2]) counts[data[i] / 20]++;
    return counts;
}))"""
#: The run so far covers the whole run at its end, and is only its dot at the start.
MAY_HIDE = {"the whole run", "so far"}


@pytest.fixture(params=READOUTS)
def finger(browser, request):
    """A slider in the middle of a phone's screen, and its readout."""
    if request.param == "explorer":
        html = explorer_head() + _page.interactive(EXPLORER)
    else:
        html = explorers.playground(tam.Model(0.05, 0.5), 100)._repr_html_()
    with browser.new_page(**PHONE, reduced_motion="reduce") as page:
        head = '<!DOCTYPE html><meta name="viewport" content="width=device-width, initial-scale=1">'
        page.set_content(f'{head}<body style="padding:900px 0">{html}')
        slider = page.get_by_role("slider").nth(int(request.param == "push"))
        expect(slider).to_be_enabled()
        slider.evaluate("slider => slider.scrollIntoView({block: 'center'})")
        yield slider, page.locator(READOUTS[request.param])


def share(slider):
    return slider.evaluate("slider => slider.value / slider.max")


def test_a_swipe_that_scrolls_changes_nothing_even_for_a_moment(finger):
    slider, readout = finger
    first, text = share(slider), readout.inner_text()
    slider.evaluate("slider => { window.heard = 0; slider.addEventListener('input', () => heard++) }")
    for along, across, down in [(0.6, 0, -120), (first, 30, 120), (0.9, -70, -120)]:
        top = slider.page.evaluate("scrollY")
        swipe(slider, along, across, down)
        assert (top - slider.page.evaluate("scrollY")) / down > 0.5
        assert (share(slider), readout.inner_text(), slider.page.evaluate("heard")) == (first, text, 0)
    slider.press("End")
    assert share(slider) == 1


def test_a_finger_drags_and_taps_and_reaches_every_value_by_the_buttons(finger):
    slider, readout = finger
    swipe(slider, share(slider) + 0.03, 100, 10)
    assert float(readout.inner_text().split()[-1]) == share(slider) > 0.35
    slider.tap()
    assert share(slider) == pytest.approx(0.5, abs=0.02)
    step, row = 0.01 if slider.get_attribute("max") == "100" else 0.005, slider.locator("..")
    for name, move in [("Next", step), ("Next", step), ("Previous", -step)]:
        before, button = share(slider), row.get_by_role("button", name=name)
        button.tap()
        assert float(readout.inner_text().split()[-1]) == share(slider) == pytest.approx(before + move)
        assert min(button.bounding_box()[side] for side in ("width", "height")) >= 30


@pytest.mark.parametrize("name", NAMES)
def test_at_both_ends_of_every_slider_each_curve_can_be_seen(browser, name):
    explorer = getattr(explorers, name)()
    ends = [[(slider.name, slider.values[i]) for i in (0, -1)] for slider in explorer.sliders]
    cases = [*(dict([end]) for pair in ends for end in pair), *map(dict, product(*ends))]
    drawn = [
        (values, panel, [panel._placed(curve, explorer._values(values)) for curve in panel.curves])
        for values, panel in product(cases, explorer.panels)
    ]
    with browser.new_page() as page:
        counts = page.evaluate(PIXELS, [picture(panel, points, 300).decode() for _, panel, points in drawn])
    for (values, panel, points), pixels in zip(drawn, counts, strict=True):
        for curve, (x, y), count in zip(panel.curves, points, pixels, strict=True):
            if np.isfinite(x + y).any() and curve.style != "rule" and curve.label not in MAY_HIDE:
                least = {"bars": 300, "dots": 10, "rings": 10, "diamonds": 10}.get(curve.style, 20)
                assert count >= least, (values, panel.title, curve.label)
        assert sum(n for curve, n in zip(panel.curves, pixels, strict=True) if curve.style != "rule") > 30


@pytest.mark.parametrize(
    ("wrapper", "is_dark"), [("output", True), ("cell-output-ipywidget-background", False)]
)
def test_in_vs_codes_dark_theme_an_explorer_is_light_where_it_stands_on_white(browser, wrapper, is_dark):
    with browser.new_page() as page:
        page.set_content(
            f'<body class="vscode-dark"><div class="{wrapper}">{_page.still(EXPLORER, "")}</div>'
        )
        plot = Image.open(io.BytesIO(page.locator("img").screenshot())).convert("L")
        ink = page.locator(".tam-legend g").evaluate("key => getComputedStyle(key).color")
    assert (np.median(plot) < 128) == is_dark == (ink != "rgb(0, 114, 178)")
