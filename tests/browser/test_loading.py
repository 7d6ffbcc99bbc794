"""A page loads what the reader is near, in the theme in use, and nothing moves when it arrives."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import BOOK, PAGES, as_sent, source

CHAPTER = "notebooks/02-one-threshold.html"
TWO_EXPLORERS = "notebooks/04-markov-chain.html"
BYTES_IN_A_SECOND = 200_000  # at 1.6 Mbit/s

PLACES = """() => [...document.querySelectorAll('article :is(h2, figcaption, .tam-explorer)')]
    .map(each => each.getBoundingClientRect().top + scrollY)"""


def pictures(selector, name=CHAPTER):
    return [((BOOK / name).parent / each["src"]).resolve() for each in source(name).select(selector)]


def see(picture):
    picture.scroll_into_view_if_needed()
    picture.page.wait_for_function("picture => picture.naturalWidth", arg=picture.element_handle())


@pytest.mark.parametrize(("name", "explorer"), harness.explorers_in_book())
def test_an_explorers_data_take_at_most_two_and_a_half_seconds_of_a_slow_line(name, explorer):
    data = (BOOK / name).parent / source(name).select_one(f"#explore-{explorer} .tam-source")["data-src"]
    assert len(as_sent(data)) < 2.5 * BYTES_IN_A_SECOND


@pytest.mark.parametrize(("theme", "other"), [("light", "dark"), ("dark", "light")])
@pytest.mark.parametrize("from_disk", [False, True])
def test_a_picture_is_loaded_when_it_is_near_and_in_its_theme(visit, theme, other, from_disk):
    page = visit(CHAPTER, color_scheme=theme, from_disk=from_disk, untouched=True)
    last = page.locator("img:visible:is(.tam-light, .tam-dark)").last
    assert last.evaluate("picture => picture.naturalWidth") == 0
    see(last)
    assert set(page.files) & set(pictures(f"img.tam-{theme}"))
    assert not set(page.files) & set(pictures(f"img.tam-{other}"))

    page.emulate_media(color_scheme=other)
    expect(last).to_have_class(f"tam-{other}")
    see(last)
    assert pictures(f"img.tam-{other}")[0] not in page.files


def test_a_folded_picture_is_loaded_when_its_fold_opens(visit):
    name = next(name for name in PAGES if source(name).select("details img"))
    page = visit(name, untouched=True)
    fold = page.locator("details:has(img)").first
    fold.scroll_into_view_if_needed()
    page.wait_for_timeout(300)
    assert pictures("details img", name)[0] not in page.files
    fold.locator("summary").first.click()
    see(fold.locator("img").first)


@pytest.mark.parametrize(("width", "theme"), [(1366, "light"), (375, "dark")])
def test_nothing_moves_when_pictures_and_explorers_arrive(visit, width, theme):
    page = visit(CHAPTER, width=width, color_scheme=theme, untouched=True)
    page.evaluate("document.fonts.ready")
    before = page.evaluate(PLACES)
    assert page.evaluate("[...document.images].some(picture => picture.offsetWidth && !picture.naturalWidth)")
    harness.wait_until_ready(page)
    page.evaluate("for (const picture of document.images) picture.loading = 'eager'")
    page.wait_for_function("[...document.images].every(picture => picture.naturalWidth)")
    assert page.evaluate(PLACES) == pytest.approx(before, abs=1)


@pytest.mark.parametrize(
    "anchoring", ["auto", "none"], ids=["with scroll anchoring", "without, as in Safari"]
)
def test_a_link_to_a_section_lands_on_it(visit, anchoring):
    page = visit("genindex.html", width=375)
    held = []
    page.route("**/mathjax/core.js", lambda route: held.append(route))
    page.goto(
        page.url.replace("genindex.html", f"{TWO_EXPLORERS}#what-we-learned"), wait_until="domcontentloaded"
    )
    page.add_style_tag(content=f"* {{ overflow-anchor: {anchoring} }}")
    heading = page.locator("#what-we-learned h2")
    expect(heading).to_be_in_viewport()
    while not held:
        page.wait_for_timeout(50)
    page.mouse.wheel(0, -20)  # or the browser would hold on to the section until the page has loaded
    page.wait_for_timeout(300)
    before = heading.bounding_box()["y"]
    held[0].continue_()
    harness.wait_for_formulas(page)
    assert 0 < before < 150
    assert heading.bounding_box()["y"] == pytest.approx(before, abs=2)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_paper_gets_every_picture_that_the_reader_has_not_reached(visit, theme):
    page = visit(CHAPTER, color_scheme=theme, untouched=True)
    unfolded = source(CHAPTER).select("img.tam-light:not(details img)")
    widths = [int(width) for width in re.findall(rb"/Subtype /Image\s+/Width (\d+)", page.pdf())]
    assert sorted(widths) == sorted(int(picture["width"]) for picture in unfolded)


def test_pictures_are_there_without_javascript(visit):
    shown = visit(CHAPTER, java_script_enabled=False, from_disk=True).locator(".tam-panels img:visible")
    assert shown.count() == len(pictures("img.tam-light:not(details img)")) > 0
    assert shown.evaluate_all("pictures => pictures.every(picture => picture.naturalWidth > 0)")


@pytest.mark.parametrize("from_disk", [False, True])
def test_an_explorer_comes_alive_as_the_reader_comes_near(visit, from_disk):
    page = visit(TWO_EXPLORERS, from_disk=from_disk, untouched=True)
    root = page.locator(".tam-explorer").last
    page.wait_for_timeout(300)
    expect(root.locator("input").first).to_be_disabled()
    root.evaluate("root => scrollBy(0, root.getBoundingClientRect().top - 2 * innerHeight)")
    expect(root.locator("input").first).to_be_enabled(timeout=harness.PATIENCE_MS)
    expect(root).not_to_be_in_viewport()


def test_an_explorer_tries_again_after_a_gap_in_the_connection(browser, site):
    with browser.new_page() as page:
        page.goto(site + CHAPTER)
        page.route("**/_outputs/*.js", lambda route: route.abort(), times=1)
        root = page.locator(".tam-explorer").last
        with page.expect_event("requestfailed"):
            root.scroll_into_view_if_needed()
        expect(root.locator("input").first).to_be_enabled(timeout=harness.PATIENCE_MS)


def test_the_values_in_an_address_are_shown_without_scrolling_there(visit):
    page = visit(f"{CHAPTER}?one_threshold.p=0.45", untouched=True)
    value = page.locator("#explore-one_threshold .tam-value").first
    expect(value).to_have_text("0.45", timeout=harness.PATIENCE_MS)


def test_playgrounds_share_one_script_and_all_start(visit):
    name = max(PAGES, key=lambda name: len(source(name).select("[data-playground]")))
    roots = source(name).select("[data-playground]")
    assert len(roots) > 1 and sum("use strict" in str(root) for root in roots) == 1
    expect(visit(name, untouched=True).locator("[data-playground][data-ready]")).to_have_count(len(roots))
