"""Nothing that a playground says is covered, run together or off the screen."""

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import expect

import tamlib as tam
from tamlib import explorers
from tests.browser.playground.driver import PHONE

MODEL = tam.Model(0, 0.5)
GRAPHS = {"village": nx.barabasi_albert_graph(40, 3, seed=2), "families": nx.florentine_families_graph()}
SCREENS = {"desktop": {}, "phone": PHONE}

EDGES = """all => all.map(each => {
    const range = new Range();
    range.selectNodeContents(each);
    const {left, top, right, bottom} = range.getBoundingClientRect();
    return [left, top, right, bottom];
})"""
STARS = """all => all.map(agent => {
    const star = getComputedStyle(agent, "::after"), {x, y} = agent.getBoundingClientRect();
    const left = x + parseFloat(star.left), top = y + parseFloat(star.top);
    const reach = 0.3 * parseFloat(star.width); // its body, without the points
    return [left - reach, top - reach, left + reach, top + reach];
})"""


def meet(first, second, gap=0):
    """For each pair of boxes, whether they share a line and have less than `gap` pixels between them."""
    shared = np.minimum(first[:, None, 2:], second[:, 2:]) - np.maximum(first[:, None, :2], second[:, :2])
    return (shared > (-gap, 2)).all(axis=2)


@pytest.fixture(scope="module", params=GRAPHS)
def all_recruited(request):
    return explorers.playground(MODEL, GRAPHS[request.param], recruits=GRAPHS[request.param].nodes)


@pytest.mark.parametrize("screen", SCREENS)
def test_names_keep_clear_of_each_other_and_of_stars_and_stay_on_the_screen(show, all_recruited, screen):
    playground = show(all_recruited, **SCREENS[screen])
    playground.page.evaluate("framesPass(3)")
    names = np.array(playground.root.locator(".pg-name").evaluate_all(EDGES))
    stars = np.array(playground.root.locator(".pg-agent").evaluate_all(STARS))
    assert meet(names, names, gap=7).sum() == len(names) == len(stars)
    assert not meet(names, stars).any()
    assert names[:, 0].min() > 0 and names[:, 2].max() < playground.page.viewport_size["width"]


@pytest.mark.parametrize("goal", [None, 1])
@pytest.mark.parametrize("screen", SCREENS)
def test_a_refusal_and_an_inspection_are_in_sight_of_the_agent(show, screen, goal):
    graph = nx.path_graph(3)
    places = {0: (0, 3), 1: (2, 0), 2: (4, 3)}
    playground = show(
        explorers.playground(MODEL, graph, positions=places, goal=goal, max_recruits=1), **SCREENS[screen]
    )
    playground.page.set_viewport_size({"width": playground.page.viewport_size["width"], "height": 520})
    words = playground.root.locator(".pg-words")
    for agent, text in [(0, "a recruit) sees"), (2, "You have only 1 recruit")]:
        playground.button(agent).click()
        expect(words).to_contain_text(text)
        expect(words).to_be_in_viewport(ratio=0.99)
        box = words.bounding_box()
        assert goal or box["y"] + box["height"] < playground.p.bounding_box()["y"]
    assert playground.page.evaluate("scrollY") == 0


def test_on_a_small_phone_the_advice_to_press_play_is_on_the_first_screen(show):
    playground = show(
        explorers.playground(MODEL, 1200), **PHONE | {"viewport": {"width": 360, "height": 480}}
    )
    expect(playground.root.get_by_text("press Play")).to_be_in_viewport(ratio=0.99)


def test_long_times_keep_clear_of_the_name_of_their_axis(show):
    playground = show(explorers.playground(MODEL, 1), **PHONE | {"viewport": {"width": 340, "height": 900}})
    for steps in (900, 9000, 200):
        playground.steps(steps)
        playground.page.evaluate("framesPass(3)")
        texts = np.array(playground.root.locator(".pg-x").first.locator("span").evaluate_all(EDGES))
        assert (texts[1:, 0] - texts[:-1, 2] > 3).all()
    expect(playground.root).to_contain_text("10,100")


def test_the_focus_ring_of_the_slider_has_all_four_sides(show):
    playground = show(explorers.playground(MODEL, 100))
    playground.p.press("Shift")
    reach = (
        "input => ['outlineOffset', 'outlineWidth'].map(name => parseFloat(getComputedStyle(input)[name]))"
    )
    offset, width = playground.p.evaluate(reach)
    slider, next_row = playground.p.bounding_box(), playground.root.locator(".pg-controls").bounding_box()
    assert width >= 2 and slider["y"] + slider["height"] + offset + width <= next_row["y"]


@pytest.mark.parametrize("has_touch", [False, True])
@pytest.mark.parametrize("width", [320, 390])
def test_every_slider_keeps_a_track_in_a_narrow_window(show, width, has_touch):
    crowd = explorers.playground(tam.Model(0.05, 0.3), 200)
    page = show(crowd, viewport={"width": width, "height": 800}, has_touch=has_touch).page
    tracks = [slider.bounding_box()["width"] for slider in page.get_by_role("slider").all()]
    assert len(tracks) == 2 and min(tracks) > 80
