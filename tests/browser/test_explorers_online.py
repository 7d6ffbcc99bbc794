"""The explorers of the built book, against what tamlib computes now."""

import io
import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tamlib import explorers
from tests.browser.harness import PAGES, data_bytes, declaration, explorers_in_book

IN_BOOK = explorers_in_book()
each_explorer = pytest.mark.parametrize(("page_name", "name"), IN_BOOK, ids=[name for _, name in IN_BOOK])

READ_PLOTS = """root => [...root.querySelectorAll('.tam-canvas > svg')].map(svg => {
    const ticks = axis => [...svg.querySelectorAll(`.tam-${axis}-tick`)]
        .map(tick => [+tick.getAttribute(axis), tick.textContent]);
    const {x, y, width, height} = svg.querySelector('svg').viewBox.baseVal;
    return {
        x: {ticks: ticks('x'), ends: [x, x + width]},
        y: {ticks: ticks('y'), ends: [y + height, y]},
        paths: [...svg.querySelectorAll('.tam-stroke')].map(path => path.getAttribute('d')),
    };
})"""
READ = f"root => [root.querySelector('[role=status]').textContent, root.offsetHeight, ({READ_PLOTS})(root)]"


def page_of(name):
    return next(page for page, found in IN_BOOK if found == name)


def tick_place(label, log):
    if power := re.fullmatch("10([⁻⁰¹²³⁴-⁹]+)", label):
        return float(power[1].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")))
    value = float(label.replace("−", "-"))
    return np.log10(value) if log else value


def assert_drawn_at(pixels, places, axis, drawn):
    """Reads the pixels off the axis by its printed numbers, as a reader would."""
    if axis.ticks:
        known = [(tick_place(label, axis.log), pixel) for pixel, label in drawn["ticks"]]
    else:
        known = zip(axis._scale([])[:2], drawn["ends"], strict=True)
    slope, offset = np.polyfit(*zip(*known, strict=True), 1)
    rounding = 5e-4 * np.abs(places).max(initial=0)  # a curve is stored to four digits of its largest value
    np.testing.assert_allclose(pixels, slope * places + offset, rtol=2e-4, atol=0.05 + abs(slope) * rounding)


def assert_shows(root, explorer, values):
    """Returns the explorer's height."""
    status, height, plots = root.evaluate(READ)
    assert status == explorer.status(**values)
    assert "".join(root.locator("code").all_text_contents()) == explorer.code(**values)
    for panel, plot in zip(explorer.panels, plots, strict=True):
        for curve, path in zip(panel.curves, plot["paths"], strict=True):
            x, y = panel._placed(curve, values)
            shown = np.isfinite(x + y)
            pixels = np.array(re.findall(r"[ML]([^,]+),([^MLVhl]+)", path), float).reshape(-1, 2)
            assert_drawn_at(pixels[:, 0], x[shown], panel.x, plot["x"])
            if curve.style != "rule":
                assert_drawn_at(pixels[:, 1], y[shown], panel.y, plot["y"])
    return height


def defaults(explorer):
    return {slider.name: slider.default for slider in explorer.sliders}


def test_the_book_shows_every_explorer(site):
    names = {name for name in explorers.__all__ if name.islower() and "playground" not in name}
    assert {name for _, name in IN_BOOK} >= names


@pytest.mark.parametrize("name", PAGES)
def test_a_page_carries_at_most_two_megabytes_of_explorers(name):
    assert data_bytes(name) <= 2_000_000


@each_explorer
def test_sliders_and_presets_draw_what_tamlib_computes(visit, page_name, name):
    explorer = declaration(page_name, name)
    root = visit(page_name).locator(f"#explore-{name}")
    controls = {s: root.get_by_label(s.label, exact=True).element_handle() for s in explorer.sliders}
    values = defaults(explorer)
    height = assert_shows(root, explorer, values)

    def check():
        assert assert_shows(root, explorer, values) == height

    for key, index in (("Home", 0), ("ArrowRight", 1), ("End", -1)):
        for slider, control in controls.items():
            control.press(key)
            values[slider.name] = slider.values[index]
            assert control.get_attribute("aria-valuetext") == slider._texts[index]
            check()
    rng = np.random.default_rng(0)
    for _ in range(3):
        for slider, control in controls.items():
            index = rng.integers(len(slider.values))
            control.fill(str(index))
            values[slider.name] = slider.values[index]
        check()
    for label, values in explorer.presets.items():  # noqa: B007 (check reads it)
        root.get_by_role("button", name=label, exact=True).press("Enter")
        assert root.locator("[aria-pressed=true]").all_text_contents() == [label]
        check()


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_address_keeps_the_values_of_two_explorers_apart(visit, from_disk):
    one, beta = explorers.chain_one_threshold(), explorers.chain_beta()
    page = visit(page_of(one.name), from_disk=from_disk)
    page.get_by_role("button", name="Ten agents and a tie").click()
    page.wait_for_url("**#explore-chain_one_threshold")
    page.locator("#explore-chain_beta").get_by_label("agents n").press("End")
    page.wait_for_url("**#explore-chain_beta")
    link = urlsplit(page.url)
    assert parse_qs(link.query)["chain_one_threshold.p"] == ["0.25"]

    page = visit(f"{page_of(one.name)}?{link.query}#{link.fragment}", from_disk=from_disk)
    assert_shows(page.locator("#explore-chain_one_threshold"), one, {"n": 10, "p": 0.25, "r": 0.5})
    assert_shows(page.locator("#explore-chain_beta"), beta, defaults(beta) | {"n": 200})
    expect(page.locator("#explore-chain_beta")).to_be_in_viewport()


@pytest.mark.parametrize("nonsense", ["%20", "0.123", "%3Cb%3E%"])
def test_nonsense_in_the_address_falls_back_to_the_default(visit, nonsense):
    explorer = explorers.society()
    page = visit(f"{page_of('society')}?society.p={nonsense}&society.t=7&other=1")
    assert_shows(page.locator("#explore-society"), explorer, defaults(explorer) | {"t": 7})


def test_the_society_plays_pauses_and_stops_at_the_end(visit):
    explorer = explorers.society()
    page = visit(page_of("society"), reduced_motion="no-preference")
    root = page.locator("#explore-society")
    time = root.get_by_label("time t (MCS)", exact=True)
    root.scroll_into_view_if_needed()
    expect(time).to_have_value(re.compile(r"^[3-9]$"))
    root.get_by_role("button", name="Pause").click()
    paused_at = time.input_value()
    page.wait_for_timeout(500)
    assert_shows(root, explorer, defaults(explorer) | {"t": int(paused_at)})
    time.fill("37")
    root.get_by_role("button", name="Play").click()
    expect(time).to_have_value("40")
    expect(root.get_by_role("button", name="Play")).to_be_visible()


def test_nothing_moves_for_a_reader_who_asks_for_less_motion(visit):
    page = visit(page_of("society"), reduced_motion="reduce")
    page.get_by_role("button", name="A quick cascade").click()
    page.wait_for_timeout(500)
    assert page.locator("#explore-society").get_by_label("time t (MCS)", exact=True).input_value() == "40"


@each_explorer
def test_a_still_figure_stands_in_without_javascript(visit, page_name, name):
    root = visit(page_name, java_script_enabled=False).locator(f"#explore-{name}")
    pictures = root.locator("img:visible")
    assert pictures.count() == root.locator(".tam-plot").count() > 0
    assert pictures.evaluate_all("pictures => pictures.every(picture => picture.naturalWidth > 0)")
    assert root.locator(".tam-value:visible").count() == root.locator("input").count()
    assert root.locator("input:visible, button:visible").count() == 0


@pytest.mark.parametrize(("theme", "is_dark"), [("light", False), ("dark", True)])
def test_the_still_figure_follows_the_theme(visit, theme, is_dark):
    page = visit(page_of("anti_threshold"), java_script_enabled=False, color_scheme="dark")
    page.evaluate("theme => { document.documentElement.dataset.theme = theme }", theme)
    still = page.locator("#explore-anti_threshold img").first.screenshot()
    assert (np.median(Image.open(io.BytesIO(still)).convert("L")) < 128) == is_dark


def test_the_line_of_python_can_be_copied(visit):
    page = visit(page_of("anti_threshold"), permissions=["clipboard-read", "clipboard-write"])
    root = page.locator("#explore-anti_threshold")
    root.get_by_role("button", name="After the jump").click()
    root.get_by_role("button", name="Copy").click()
    expect(root.get_by_role("button", name="Copied")).to_be_visible()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert copied == "tam.Model(0.205, tam.Beta(4, 4), anti_thresholds=tam.Beta(20, 20))"


def test_paper_gets_the_current_plots_in_dark_ink_without_controls(visit):
    page = visit(page_of("one_threshold") + "?one_threshold.p=0.45", color_scheme="dark")
    root = page.locator("#explore-one_threshold")

    def brightness():
        fill = root.evaluate("root => getComputedStyle(root.querySelector('text')).fill")
        return np.mean([int(part) for part in re.findall(r"\d+", fill)])

    assert brightness() > 255 * 2 / 3
    page.emulate_media(media="print")
    assert brightness() < 255 / 2
    assert root.locator(".tam-canvas > svg:visible").count() == 3
    assert root.locator("input:visible, button:visible").count() == 0
    assert_shows(root, explorers.one_threshold(), {"p": 0.45, "r": 0.6})
