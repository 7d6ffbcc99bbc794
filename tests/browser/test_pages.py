"""Every page of the built book, as a reader meets it."""

import io
import posixpath
import re
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

import nbformat
import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import BOOK, PAGES, REPOSITORY, serious_violations, source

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

UNFOLD = "document.querySelectorAll('article details').forEach(fold => fold.open = true)"

A4_TEXT_WIDTH = 718  # in pixels, between margins of 1 cm

CUT_OFF = """() => [...document.querySelectorAll('article :is(pre, table, div.math, .sig)')]
    .filter(box => box.scrollWidth > box.clientWidth + 2 || box.getBoundingClientRect().right > innerWidth)
    .map(box => box.textContent.slice(0, 80))"""


def test_every_chapter_is_in_the_book(site):
    notebooks = sorted(REPOSITORY.glob("notebooks/*.ipynb"))
    assert [f"notebooks/{path.stem}.html" for path in notebooks] == CHAPTERS


def assert_light_before_the_first_scroll(page, name):
    page.wait_for_load_state("networkidle")
    sizes = {file.name: len(harness.as_sent(file)) for file in page.files}
    assert BOOK / name in page.files
    assert sum(sizes.values()) < harness.FIRST_BYTES, sizes
    assert [file for file in sizes if re.match("fa-|fontawesome", file)] == []
    assert not re.search(r"base64,|class=\"tam-data\"", (BOOK / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize(
    "reader",
    [{"width": 1366}, {"width": 375, "color_scheme": "dark", "from_disk": True}],
    ids=["desktop-online", "dark-phone-from-disk"],
)
def test_page_is_light_and_whole_fits_prints_and_is_accessible(visit, name, reader):
    """One test, since loading and typesetting the page takes longer than the checks."""
    page = visit(name, untouched=True, **reader)
    if not reader.get("from_disk"):
        assert_light_before_the_first_scroll(page, name)
    harness.wait_until_ready(page)
    page.evaluate(UNFOLD)
    expect(page.locator("html")).to_have_attribute("data-theme", reader.get("color_scheme", "light"))
    assert page.evaluate(BAD_MATHS) == []
    assert re.findall(r".{0,20}(?:\$|\\[a-z]{2,}).{0,20}", page.evaluate(PROSE)) == []
    assert page.evaluate(OVERFLOW) <= 0
    assert page.locator("article img:not([alt]), article img[alt='']").count() == 0
    assert serious_violations(page) == []
    if reader["width"] > A4_TEXT_WIDTH:
        page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 900})
        page.emulate_media(media="print")
        assert page.evaluate(CUT_OFF) == []


@pytest.mark.parametrize("name", PAGES)
def test_internal_links_lead_somewhere(name):
    dead = []
    for link in source(name).select("a[href], link[href], [src], [data-src]"):
        address = urlsplit(link.get("href") or link.get("src") or link.get("data-src") or "")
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
    expect(page.locator("[data-playground]").first).to_be_in_viewport()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("05-lifetimes.html#the-barrier", "06-lifetimes.html#the-barrier"),
        ("05-lifetimes.html#which-state-wins", "07-fixed-thresholds.html#which-state-wins"),
        ("06-notes-on-the-paper.html", "appendix-notes-on-the-paper.html"),
        ("07-anticonformity-threshold.html", "08-anticonformity-threshold.html"),
        ("08-networks.html#exercises", "09-small-networks.html#exercises"),
        ("08-networks.html#the-pair-approximation", "10-large-networks.html#the-pair-approximation"),
        ("08-networks.html#the-master-equation", "appendix-methods.html#the-master-equation"),
        ("10-large-networks.html#the-master-equation", "appendix-methods.html#the-master-equation"),
        ("07-fixed-thresholds.html#the-cost-of-a-path", "appendix-methods.html#the-cost-of-a-path"),
        ("09-permanent-anticonformists.html", "11-permanent-anticonformists.html"),
        ("10-your-own-data.html", "12-your-own-data.html"),
        ("11-relatives.html", "14-relatives.html"),
        ("13-relatives.html", "14-relatives.html"),
    ],
)
def test_an_old_address_leads_to_its_text(browser, site, old, new):
    with browser.new_page() as page:
        page.goto(f"{site}notebooks/{old}", wait_until="commit")
        page.wait_for_url(f"{site}notebooks/{new}", wait_until="commit")
    assert f"notebooks/{new.partition('#')[0]}" in CHAPTERS


@pytest.mark.parametrize("from_disk", [False, True])
def test_search_finds_a_chapter(visit, from_disk):
    page = visit("book/index.html", from_disk=from_disk)
    page.locator("button.search-button__button:visible").click()
    page.locator("input[type=search]:visible").fill("hysteresis")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?*")
    page.locator("#search-results a[href*='notebooks/']").first.click()
    page.wait_for_url("**/notebooks/**")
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


def download(page, button):
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as started:
        page.locator(".dropdown-download-buttons a", has_text=button).click()
    return started.value


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_download_button_saves_the_notebook(visit, from_disk):
    saved = download(visit(CHAPTERS[0], from_disk=from_disk), ".ipynb")
    notebook = REPOSITORY / CHAPTERS[0].replace(".html", ".ipynb")
    assert saved.suggested_filename == notebook.name
    assert saved.path().read_bytes() == notebook.read_bytes()


@pytest.mark.parametrize("from_disk", [False, True])
def test_the_menu_and_the_page_save_a_zip_with_every_notebook(visit, from_disk):
    page = visit("book/take-home.html", from_disk=from_disk)
    with page.expect_download() as started:
        page.get_by_role("link", name="Download tamlib-book.zip").click()
    for saved in (started.value, download(page, ".zip")):
        assert saved.suggested_filename == "tamlib-book.zip"
        packed = [name for name in ZipFile(saved.path()).namelist() if name.endswith(".ipynb")]
        assert packed == [f"tamlib-book/{name.replace('.html', '.ipynb')}" for name in CHAPTERS]


def test_what_the_zipped_notebooks_link_to_is_in_the_zip(site):
    with ZipFile(BOOK / "tamlib-book.zip") as archive:
        targets = {
            posixpath.normpath(posixpath.join(posixpath.dirname(name), link))
            for name in archive.namelist()
            if name.endswith(".ipynb")
            for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", archive.read(name).decode())
        }
        assert "tamlib-book/book/glossary.md" in targets
        assert targets <= set(archive.namelist())


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_offers_the_notebook_that_was_run(name):
    offered = (BOOK / name).parent / source(name).select_one("a.btn-download-source-button")["href"]
    assert cells(offered) == cells(REPOSITORY / name.replace(".html", ".ipynb"))


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_shows_neither_its_set_up_nor_its_checks(name):
    assert not re.search(r"claims\(\)|Show the checks|ImportError", source(name).article.get_text())


def test_solutions_are_folded_until_asked_for(visit):
    page = visit(CHAPTERS[0])
    solution = page.locator("details:has(> summary:text-is('Solution')):has(.math)").first
    assert solution.inner_text().strip() == "Solution"
    solution.locator("summary").click()
    expect(solution.locator("mjx-container").first).to_be_visible()


@pytest.mark.parametrize("name", PAGES)
def test_no_page_shows_a_warning_or_a_progress_bar(name):
    outputs = source(name).select(".cell_output :is(.stderr, .traceback, .stream, .text_plain)")
    assert [
        each.text
        for each in outputs
        if "stderr" in each["class"] or re.search(r"Warning|Error|%\|", each.text)
    ] == []


def test_the_reference_shows_no_markup_and_no_private_name(site):
    article = source("book/reference.html").article
    assert [each.text for each in article.select(".sig") if re.search(r"=\W*_\w|0x|<", each.text)] == []
    assert [
        each.text
        for each in article.select(".problematic, .field-list li > p > strong")
        if not re.fullmatch(r"[\w*]+(, \w+)*", each.text)
    ] == []
    assert not re.findall(r":\w+:|``|----", article.text)


def test_figures_follow_the_theme_but_print_light(visit):
    page = visit(CHAPTERS[0], color_scheme="dark")

    def lightness():
        picture = page.locator(".tam-panels img:visible").first
        picture.scroll_into_view_if_needed()
        page.wait_for_function("picture => picture.naturalWidth", arg=picture.element_handle())
        pixels = imread(io.BytesIO(picture.screenshot()))[..., :3]
        assert np.ptp(pixels) > 0.7
        return np.median(pixels)

    assert lightness() < 0.15
    page.emulate_media(media="print")
    assert lightness() > 0.95
    page.emulate_media(media="screen", color_scheme="light")
    expect(page.locator("html")).to_have_attribute("data-theme", "light")
    assert lightness() > 0.95
