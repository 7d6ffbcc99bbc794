"""Every page of the built book, as a reader meets it."""

import posixpath
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.harness import BOOK, PAGES, REPOSITORY, source

CHAPTERS = [page for page in PAGES if page.startswith("notebooks/")]

BAD_MATHS = """() => [...document.querySelectorAll('article .math')]
    .filter(math => !math.querySelector('mjx-container') || math.querySelector('mjx-merror, [style*="red"]'))
    .map(math => math.textContent)"""

PROSE = """() => {
    const article = document.querySelector('article, main').cloneNode(true);
    article.querySelectorAll('pre, code, script, .math').forEach(element => element.remove());
    return article.textContent;
}"""

OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def test_every_chapter_is_in_the_book(site):
    notebooks = sorted(REPOSITORY.glob("notebooks/*.ipynb"))
    assert [f"notebooks/{path.stem}.html" for path in notebooks] == CHAPTERS


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize(
    "reader",
    [{"width": 1366}, {"width": 375, "color_scheme": "dark", "from_disk": True}],
    ids=["desktop-online", "dark-phone-from-disk"],
)
def test_page_is_whole_and_fits(visit, name, reader):
    page = visit(name, **reader)
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    expect(page.locator("html")).to_have_attribute("data-theme", reader.get("color_scheme", "light"))
    assert page.evaluate(BAD_MATHS) == []
    assert re.findall(r".{0,20}(?:\$|\\[a-z]{2,}).{0,20}", page.evaluate(PROSE)) == []
    assert page.evaluate(OVERFLOW) <= 0
    assert page.locator("article img:not([alt]), article img[alt='']").count() == 0


@pytest.mark.parametrize("name", PAGES)
def test_internal_links_lead_somewhere(name):
    dead = []
    for link in source(name).select("a[href], link[href], [src]"):
        address = urlsplit(link.get("href") or link.get("src") or "")
        if address.scheme or address.netloc:
            continue
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(name), unquote(address.path)))
        target = beside if address.path else name
        exists = not target.startswith(("/", "..")) and (BOOK / target).is_file()
        if not exists or (address.fragment and not source(target).find(id=unquote(address.fragment))):
            dead.append(address.geturl())
    assert dead == []


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_root_leads_to_something_to_play_with(visit, from_disk):
    page = visit("index.html" if from_disk else "", from_disk=from_disk)
    page.wait_for_url("**/book/index.html")
    expect(page.locator("#explore-society .tam-canvas > svg").first).to_be_in_viewport()


@pytest.mark.parametrize("from_disk", [False, True])
def test_search_finds_a_chapter(visit, from_disk):
    page = visit("book/index.html", from_disk=from_disk)
    page.locator("button.search-button__button:visible").click()
    page.locator("input[type=search]:visible").fill("hysteresis")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?*")
    page.locator("#search-results a[href*='notebooks/']").first.click()
    expect(page.locator("article")).to_contain_text("hysteresis", ignore_case=True)


def test_the_chapter_menu_works_on_a_phone(visit):
    page = visit("book/index.html", width=375)
    page.locator("button.primary-toggle:visible").click()
    page.locator(f"nav a[href$='{CHAPTERS[-1]}']:visible").click()
    page.wait_for_url(f"**/{CHAPTERS[-1]}")


def test_a_dark_page_is_printed_light(visit):
    page = visit("book/index.html", color_scheme="dark")
    page.evaluate(
        "addEventListener('beforeprint', () => window.printed = document.documentElement.dataset.theme)"
    )
    page.pdf()
    assert page.evaluate("printed") == "light"
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_the_theme_has_its_colours_without_javascript(visit):
    page = visit(CHAPTERS[0], java_script_enabled=False, color_scheme="dark")
    assert page.evaluate("getComputedStyle(document.body).getPropertyValue('--pst-color-link')")


def cells(path):
    return [(cell.cell_type, cell.source) for cell in nbformat.read(path, as_version=4).cells]


def test_the_download_button_delivers_the_notebook(visit):
    page = visit(CHAPTERS[0])
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.locator("a.btn-download-source-button").click()
    assert download.value.suggested_filename.endswith(".ipynb")
    assert cells(download.value.path()) == cells(REPOSITORY / CHAPTERS[0].replace(".html", ".ipynb"))


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_offers_the_notebook_that_was_run(name):
    offered = (BOOK / name).parent / source(name).select_one("a.btn-download-source-button")["href"]
    assert cells(offered) == cells(REPOSITORY / name.replace(".html", ".ipynb"))


def test_solutions_are_folded_until_asked_for(visit):
    page = visit(next(name for name in CHAPTERS if source(name).select_one(".tag_solution")))
    solution = page.locator(".tag_solution").first
    expect(solution.locator(".cell_input")).to_be_hidden()
    solution.get_by_text("Show solution").click()
    expect(solution.locator(".cell_input")).to_be_visible()
