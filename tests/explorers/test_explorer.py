"""Declaring an explorer, and the three ways in which it is shown."""

import base64
import gzip
import json
import re
from itertools import product
from xml.etree import ElementTree

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st
from nbconvert import HTMLExporter

from tamlib.explorers import Axis, Curve, Explorer, Panel, Slider, _grid, _page
from tamlib.explorers import explorer as explorer_module
from tamlib.explorers._scales import round_limits, scale
from tamlib.explorers._widget import Live
from tamlib.figures.style import COLORS, DARK_COLORS

X = np.linspace(0, 1, 5)
SLIDERS = [Slider("a", [1, 2, 3], 2), Slider("b", np.linspace(0, 0.3, 4))]


def toy(*curves, sliders=SLIDERS, **options):
    curves = curves or [Curve(lambda a, b: (X, a * X + b))]
    return Explorer("toy", "A toy", sliders, [Panel("Line", Axis("x"), Axis("y", None), curves)], **options)


def unpack(packed):
    values = np.array(packed[1:], float)
    shown = ~np.isnan(values)
    values[shown] = values[shown].cumsum().cumsum()
    return values / 10.0 ** packed[0]


def grid_in(html):
    text = gzip.decompress(base64.b64decode(BeautifulSoup(html, "html.parser").script.text))
    return json.loads(text, object_hook=lambda d: d | {"at": np.cumsum(d["at"])} if "at" in d else d)


def read_off(picture):
    """The points of the first curve, by the numbers on the axes."""
    svg = ElementTree.fromstring(picture)
    path = svg.find(".//*[@class='tam-stroke']").get("d")
    pixels = np.array(re.findall(r"[ML]([^,]+),([^MLVh]+)", path), float).T
    ticks = [[(t.get(axis), t.text) for t in svg.findall(f"*[@class='tam-{axis}-tick']")] for axis in "xy"]
    return [np.polyval(np.polyfit(*np.array(t, float).T, 1), p) for t, p in zip(ticks, pixels, strict=True)]


def shown(explorer, monkeypatch):
    bundles = []
    monkeypatch.setattr("IPython.display.publish_display_data", bundles.append)
    explorer._ipython_display_()
    return bundles


@pytest.mark.parametrize(
    ("declare", "error", "words"),
    [
        (lambda: Slider("not a name", [1, 2]), ValueError, "name must"),
        (lambda: Slider("a", [1]), ValueError, "values must"),
        (lambda: Slider("a", [1, 1.0]), ValueError, "values must"),
        (lambda: Slider("a", [1, np.nan]), ValueError, "values must"),
        (lambda: Slider("a", "12"), ValueError, "values must"),
        (lambda: Slider("a", [1, 2], 3), ValueError, "a must be one of 1, 2, got 3"),
        (lambda: Slider("a", [0, 0.5], 0.6), ValueError, "a must be a number from 0 to 0.5, got 0.6"),
        (lambda: Slider("a", [1, 2], 2.5, limits=(0, 9)), ValueError, "a must be a whole number from 0 to 9"),
        (lambda: Slider("a", [1, 2], "2", limits=(0, 9)), TypeError, "a must be a whole number"),
        (lambda: Slider("a", [1, 2], limits=(0, 1)), ValueError, "limits must"),
        (lambda: Slider("a", [1, 2], limits=3), ValueError, "limits must"),
        (lambda: Slider("a", ["x", "y"], limits=(0, 1)), ValueError, "limits must"),
        (lambda: toy(presets={"Between": {"b": 0.15}}), ValueError, "b must be one of"),
        (lambda: toy(code=lambda z: ""), ValueError, "among the sliders"),
        (lambda: Axis("x", (1, 0)), ValueError, "limits must"),
        (lambda: Axis("x", log=True), ValueError, "above 0"),
        (lambda: Curve(X), TypeError, "function must"),
        (lambda: Curve(abs, color="mauve"), ValueError, "color must"),
        (lambda: Curve(abs, style="pie"), ValueError, "style must"),
        (lambda: Panel("title", "x", Axis("y"), [Curve(abs)]), TypeError, "x must be an Axis"),
        (lambda: Panel("title", Axis("x"), Axis("y"), []), TypeError, "curves must"),
        (lambda: toy(Curve(lambda c: c)), ValueError, r"among the sliders a, b, got \['c'\]"),
        (lambda: toy(sliders=SLIDERS * 2), ValueError, "named differently"),
        (lambda: toy(presets={"Far": {"a": 9}}), ValueError, "a must be one of"),
        (lambda: toy(autoplay=True), ValueError, "playable"),
        (lambda: toy().status(z=1), ValueError, "among the sliders"),
        (lambda: toy(Curve(lambda: (X, X[1:]), "short")).widget(), ValueError, "curve 'short' must be"),
    ],
)
def test_a_wrong_declaration_is_named(declare, error, words):
    with pytest.raises(error, match=words):
        declare()


def test_positions_are_free_of_rounding_error():
    assert Slider("p", np.linspace(0, 1, 11), 0.1 + 0.2).default == 0.3


@given(st.lists(st.floats(-1e30, 1e30) | st.just(np.nan), max_size=20), st.sampled_from([1, 60]))
def test_packing_keeps_gaps_and_four_digits(values, repeats):
    values = np.tile(values, repeats)
    largest = np.fmax.reduce(np.abs(values), initial=1e-300)
    np.testing.assert_allclose(unpack(_grid.pack(values)), values, rtol=0, atol=5.001e-4 * largest)


@given(st.lists(st.floats(-1e30, 1e30) | st.just(np.nan), max_size=5).map(np.array))
def test_a_fitted_axis_holds_the_values_and_can_be_read(values):
    axis = scale(*round_limits([values]), False, True)
    assert not ((values < axis.low) | (values > axis.high)).any()
    assert len(set(axis.labels)) == len(axis.ticks) >= 2


@pytest.mark.parametrize(
    ("limits", "labels"),
    [(None, ("10⁻¹", "1")), ((0.4, 1), ("0.4", "0.6", "0.8", "1")), ((5, 25), ("5", "10", "15", "20", "25"))],
)
def test_a_short_logarithmic_axis_has_round_ticks(limits, labels):
    assert Axis("y", limits, log=True)._scale([np.log10([0.49, 0.51])]).labels == labels


def test_the_grid_holds_every_combination():
    grid = grid_in(_page.interactive(toy(status=lambda b: f"b is {b}")))
    table = grid["panels"][0]["curves"][0]["y"]
    for index, (a, b) in zip(table["at"], product([1, 2, 3], [0, 0.1, 0.2, 0.3]), strict=True):
        np.testing.assert_allclose(unpack(grid["pool"][index]), a * X + b)
    assert [grid["pool"][i] for i in grid["status"]["at"]] == [f"b is {b}" for b in (0.0, 0.1, 0.2, 0.3)]


def test_a_mirrored_curve_is_stored_once():
    curves = {1: X**2, 2: X[::-1] ** 2, 3: X**3}
    grid = grid_in(_page.interactive(toy(Curve(lambda a: (X, curves[a])))))
    first, second, third = grid["panels"][0]["curves"][0]["y"]["at"]
    assert grid["pool"][second] == first
    np.testing.assert_allclose(unpack(grid["pool"][third]), X**3, atol=5e-4)


def test_a_curve_is_computed_and_stored_only_for_its_own_sliders():
    calls = []
    grid = _grid.tabulate(toy(Curve(lambda a: calls.append(a) or (X, a + X))))
    (curve,) = grid["panels"][0]["curves"]
    assert calls == [1, 2, 3]
    assert len(curve["y"]["at"]) == 3
    assert len(set(curve["x"]["at"])) == 1


def test_an_error_in_the_grid_says_where():
    with pytest.raises(ZeroDivisionError) as caught:
        _grid.tabulate(toy(Curve(lambda a: (0, 1 / (a - 3)))))
    assert "'a': 3" in caught.value.__notes__[0]


def test_labels_stay_text():
    text = '</script><b class="x">$\\oops$ &amp;'
    panel = Panel(text, Axis(text), Axis(text), [Curve(lambda: (X, X), text)])
    slider = Slider("a", [text, "plain"], label=text)
    explorer = Explorer(
        "toy", text, [slider], [panel], status=lambda a: a, code=lambda a: a, presets={text: {}}
    )
    for html in (_page.interactive(explorer), _page.still(explorer, "")):
        page = BeautifulSoup(html, "html.parser")
        assert not page.select(".x")
        assert page.select_one(".tam-legend").text == page.select_one(".tam-plot-title").text == text
    assert grid_in(_page.interactive(explorer))["panels"][0]["x"]["label"] == text
    live = Live(explorer)
    assert "<b" not in live._status.value + live._code.value
    assert list(ElementTree.fromstring(live.pictures[0]).itertext()).count(text) == 2


def test_jupyter_computes_only_what_it_shows(monkeypatch):
    monkeypatch.delenv("TAMLIB_BOOK", raising=False)
    calls = []
    still, widget = shown(toy(Curve(lambda a, b: calls.append((a, b)) or (X, X))), monkeypatch)
    assert calls == [(2, 0)]
    assert "application/vnd.jupyter.widget-view+json" in widget
    assert "<img" in still["text/html"]


@pytest.mark.parametrize("has_widget_state", [False, True])
def test_nbconvert_shows_the_still_figure_and_says_to_run_the_cell(monkeypatch, has_widget_state):
    monkeypatch.delenv("TAMLIB_BOOK", raising=False)
    outputs = [nbformat.v4.new_output("display_data", bundle) for bundle in shown(toy(), monkeypatch)]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=outputs)])
    if has_widget_state:
        state = {outputs[1].data["application/vnd.jupyter.widget-view+json"]["model_id"]: {}}
        notebook.metadata.widgets = {"application/vnd.jupyter.widget-state+json": {"state": state}}
    page = BeautifulSoup(HTMLExporter(template_name="basic").from_notebook_node(notebook)[0], "html.parser")
    assert len(page.select("img[src^='data:image/svg']")) == 1 and "run the cell" in page.text


def test_a_terminal_says_once_how_to_see_an_explorer(monkeypatch):
    monkeypatch.delenv("TAMLIB_BOOK", raising=False)
    (text,) = (bundle["text/plain"] for bundle in shown(toy(), monkeypatch) if "text/plain" in bundle)
    assert text == repr(toy()) and "Jupyter notebook" in text


@pytest.mark.parametrize(
    ("color", "light", "dark"),
    [
        ("red", COLORS["red"], DARK_COLORS["red"]),
        ("C1", COLORS["red"], DARK_COLORS["red"]),
        ("tab:green", "#2ca02c", "#2ca02c"),
        ((1, 0, 0), "#ff0000", "#ff0000"),
        ("k", "#000000", "#ebebeb"),
    ],
)
def test_a_curve_takes_any_colour_that_matplotlib_knows(color, light, dark):
    (curve,) = _grid.tabulate(toy(Curve(lambda: (X, X), color=color)))["panels"][0]["curves"]
    assert re.findall(r"#\w{6}", curve["ink"]) == [light.lower(), dark.lower()]


def test_the_book_gets_the_grid_and_no_widget(monkeypatch):
    monkeypatch.setenv("TAMLIB_BOOK", "1")
    (bundle,) = shown(toy(), monkeypatch)
    assert set(bundle) == {"text/html", "text/plain"}
    assert grid_in(bundle["text/html"])["name"] == "toy"


def test_without_ipywidgets_there_is_a_still_figure_and_a_hint(monkeypatch):
    monkeypatch.delenv("TAMLIB_BOOK", raising=False)
    monkeypatch.setattr(explorer_module, "find_spec", lambda name: None)
    html = shown(toy(), monkeypatch)[0]["text/html"]
    assert "<img" in html and "install ipywidgets" in html


def test_widgets_follow_their_own_sliders_only():
    explorer = toy(status=lambda a, b: f"{a}, {b}")
    moved, other = Live(explorer), Live(explorer)
    before = moved.pictures
    moved.controls["a"].handle.value = 3
    np.testing.assert_allclose(read_off(moved.pictures[0]), [X, 3 * X], atol=0.005)
    assert (moved._status.value, other._status.value) == ("3, 0.0", "2, 0.0")
    assert moved.pictures != before == other.pictures
    moved.controls["a"].handle.value = 2
    assert moved.pictures == before


def test_a_preset_redraws_once():
    calls = []
    live = Live(toy(Curve(lambda a, b: calls.append((a, b)) or (X, X)), presets={"Far": {"a": 3, "b": 0.3}}))
    live.box.children[1].children[0].click()
    assert calls == [(2, 0), (3, 0.3)]


def test_an_error_behind_a_slider_is_shown_and_the_slider_goes_back():
    live = Live(toy(Curve(lambda a: (0, 1 / (a - 3))), status=lambda a: f"a is {a}"))
    control = live.controls["a"]
    with pytest.raises(ZeroDivisionError):
        control.handle.value = 3
    assert "ZeroDivisionError" in live._status.value
    assert (control.handle.value, control.box.value) == (2, "2")
    control.handle.value = 1
    assert live._status.value == "a is 1"


FINE = [Slider("a", [1, 5], limits=(1, 9)), Slider("b", [0, 0.5], limits=(0, 1))]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(-1, 10) | st.floats(-0.2, 1.2)), max_size=6))
def test_whatever_is_typed_the_boxes_show_what_is_plotted(typed):
    live, expected = Live(toy(sliders=FINE, code=lambda a, b: f"{a} {b}")), {"a": 1, "b": 0}
    for name, value in typed:
        live.controls[name].box.value = value
        if value in range(1, 10) if name == "a" else 0 <= value <= 1:
            expected[name] = float(f"{value:.12g}")
        else:
            assert f"{name} must be" in live._status.value
        a, b = expected.values()
        assert [control.box.value for control in live.controls.values()] == [a, b]
        assert live.controls["b"].handle.value == pytest.approx(min(b, 0.5), abs=0.00051)
        assert list(map(float, BeautifulSoup(live._code.value, "html.parser").text.split())) == [a, b]
        np.testing.assert_allclose(read_off(live.pictures[0])[1], a * X + b, atol=0.001 * (a + b))


def test_only_a_slider_with_limits_stops_between_its_positions():
    fine, coarse = Live(toy(sliders=FINE)).controls, Live(toy()).controls
    assert fine["a"]._stops == [1, 2, 3, 4, 5]
    assert fine["b"]._stops == [step / 1000 for step in range(501)]
    assert coarse["b"]._stops == [0, 0.1, 0.2, 0.3]
    assert toy(status=lambda b: str(b)).status(b=0.149) == "0.149"


def test_a_first_value_between_positions_joins_the_grid():
    grid = _grid.tabulate(toy(sliders=[SLIDERS[0], Slider("b", [0.3, 0.1], 0.149)], code=lambda b: f"f({b})"))
    assert [grid["pool"][i] for i in grid["code"]["at"]] == ["f(0.3)", "f(0.149)", "f(0.1)"]


def test_play_steps_through_the_positions_and_follows_the_slider():
    live = Live(toy(sliders=[SLIDERS[0], Slider("b", [0, 10, 1000], 10, playable=True, limits=(0, 1e6))]))
    play = live.controls["b"].row.children[-1]
    assert play.value == 1
    play.value = 2
    assert live.controls["b"].box.value == 1000
    live.controls["b"].box.value = 0.5
    assert (play.value, live._plotted["b"]) == (0, 0.5)
