"""What surrounds the text: the drawer of contents, the Tab key, search, equation numbers and copy buttons."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.harness import PAGES, PATIENCE_MS, REPOSITORY, source

CHAPTER = "notebooks/04-markov-chain.html"

FOCUS = """() => {
    const focus = document.activeElement;
    return focus.closest('.math') ? 'formula' : focus.matches('.tam-explorer') ? 'waiting' : focus.type;
}"""

#: Whether each formula scrolls, and whether it is a stop.
FORMULAS = """() => [...document.querySelectorAll('span.math, div.math > mjx-container')]
    .filter(box => box.checkVisibility())
    .map(box => [box.scrollWidth > box.clientWidth + 1, box.tabIndex === 0])"""

UNFOLD = "document.querySelectorAll('article details').forEach(fold => fold.open = true)"


def cells(name):
    return nbformat.read(REPOSITORY / name.replace(".html", ".ipynb"), as_version=4).cells


def test_the_drawer_of_contents_closes_over_the_chosen_section(visit):
    page = visit(CHAPTER, width=375, untouched=True, has_touch=True)
    for section in ("exercises", "what-we-learned", "what-we-learned"):
        page.locator("button.secondary-toggle").tap()
        page.locator(f"dialog[open] a[href='#{section}']").tap()
        expect(page.locator(f"#{section}")).to_be_focused()
        expect(page.locator("dialog[open]")).to_have_count(0)
        assert 0 < page.locator(f"#{section} > h2").bounding_box()["y"] < 150
        assert page.url.endswith(f"#{section}")
        page.evaluate("scrollBy(0, 500)")


def test_the_tab_key_passes_formulas_by_and_stops_at_a_slider(visit):
    page = visit(CHAPTER, untouched=True)
    page.locator("article summary").first.focus()
    stops = []
    while "range" not in stops and len(stops) < 80:
        page.keyboard.press("Tab")
        stops.append(page.evaluate(FOCUS))
        if stops[-1] == "waiting":
            page.wait_for_selector(".tam-explorer[data-ready]")
    assert "formula" not in stops
    expect(page.locator(".tam-explorer input").first).to_be_focused()


def test_a_formula_is_a_stop_just_while_it_scrolls(visit):
    page = visit(CHAPTER, untouched=True)
    page.evaluate(UNFOLD)
    for width, some_scroll in ((240, True), (1366, False)):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_function(f"({FORMULAS})().every(([scrolls, stops]) => scrolls === stops)")
        assert any(scrolls for scrolls, _ in page.evaluate(FORMULAS)) == some_scroll
        if some_scroll:
            formula = page.locator("div.math > [tabindex='0']").first
            formula.press("ArrowRight")
            page.wait_for_function("box => box.scrollLeft > 0", arg=formula.element_handle())


@pytest.mark.parametrize("query", ["stationary distribution", "tipping point"])
def test_search_shows_passages_of_the_text_with_their_formulas_set(visit, query):
    page = visit(f"search.html?q={query}")
    expect(page.locator(".search-summary")).to_contain_text("finished", timeout=PATIENCE_MS)
    page.wait_for_load_state("networkidle")
    excerpts = page.locator("#search-results p.context")
    expect(excerpts.locator(".math:not(:has(mjx-container))")).to_have_count(0, timeout=PATIENCE_MS)
    assert excerpts.locator("mjx-container").count() > 0 == excerpts.locator("mjx-merror").count()
    texts = page.locator("#search-results li").all_inner_texts()
    assert [text for text in texts if re.search(r"\\|\$|Contents|\.ipynb|ExercisesFurther", text)] == []
    assert excerpts.locator(".highlighted").count() >= excerpts.count() / 2 > 2


@pytest.mark.parametrize("name", [page for page in PAGES if page.startswith("notebooks/")])
def test_every_equation_keeps_its_number(name):
    tags = re.findall(r"\\tag\{(.*?)\}", "".join(cell.source for cell in cells(name)))
    assert [number.text for number in source(name).select("div.math > .eqno")] == [f"({t})" for t in tags]


def test_a_number_stays_in_view_beside_a_formula_that_scrolls(visit):
    page = visit(CHAPTER, width=240, untouched=True)
    equations = page.locator("div.math:has(.eqno):visible").all()
    for equation in equations:
        formula, number = (equation.locator(part).bounding_box() for part in ("mjx-container", ".eqno"))
        assert formula["x"] + formula["width"] <= number["x"] <= 240 - number["width"]
    assert equations


def test_the_copy_button_gives_a_cells_code_exactly(visit):
    page = visit(CHAPTER, untouched=True, permissions=["clipboard-read", "clipboard-write"])
    page.evaluate(UNFOLD)
    copied = []
    for button in page.locator(".cell_input .copybtn").all():
        button.press("Enter")
        copied.append(page.evaluate("navigator.clipboard.readText()"))
    code = [cell for cell in cells(CHAPTER) if cell.cell_type == "code"]
    hidden = {"remove-cell", "remove-input"}
    assert copied == [cell.source for cell in code if hidden.isdisjoint(cell.metadata.get("tags", []))]
    assert "import tamlib as tam" in copied[0]
