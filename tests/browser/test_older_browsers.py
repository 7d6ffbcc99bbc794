"""The styles and scripts need nothing that the browsers of spring 2022 lack."""

import base64
import gzip
import re
import zlib

import numpy as np
import pytest
from playwright.sync_api import expect

from tamlib.explorers import Axis, Curve, Explorer, Panel, Slider, _page
from tests.browser.harness import REPOSITORY, explorer_head

STATIC = REPOSITORY / "book" / "_static"
SOURCES = sorted(
    path
    for folder in (STATIC, REPOSITORY / "tamlib" / "explorers", REPOSITORY / "tamlib" / "figures")
    for path in folder.rglob("*.*")
    if path.suffix in (".css", ".js", ".py")
)

LATER_CSS = (
    r"light-dark\(|color-mix\(|\boklch\(|\boklab\(|rgb\(from|:has\(|@container|container-type|\dcq[whib]|"
    r"\d[dsl]v[wh]\b|@scope|@property|subgrid|view-box|text-wrap|[\s{;](?:translate|rotate|scale): |"
    r"@media[^{]*[<>]|:nth-child\([^)]* of |overflow: clip"
)
LATER_JS = (
    r"\.(?:findLast|toSorted|toReversed|toSpliced|with|groupBy|withResolvers|fromAsync|union|intersection|"
    r"checkVisibility|roundRect|showPopover|fromBase64)\w*\(|OffscreenCanvas|\(\?<[=!]|static \{|"
    r"\.(?:keys|values|entries)\(\)\.(?:map|filter)|\.aria[A-Z]|\.role\b"
)
#: A rule that holds another, outside any at-rule.
NESTING = r"^[^@\s}][^{}]*\{[^{}]*\{"


def later_features(text, suffix):
    """What an older browser would meet. It skips a block under @supports, and keeps the rules before it."""
    text = re.sub(r"(?s)/\*.*?\*/|@supports.*?\n\}", "", text)
    pattern = {".css": f"{LATER_CSS}|{NESTING}", ".js": f"{LATER_CSS}|{LATER_JS}"}
    return re.findall(pattern.get(suffix, r"light-dark\(|color-mix\(|:has\(|@container"), text, re.M)


def test_no_source_needs_a_later_browser():
    assert {path.suffix for path in SOURCES} == {".css", ".js", ".py"}
    found = {path.name: later_features(path.read_text(encoding="utf-8"), path.suffix) for path in SOURCES}
    assert {name: features for name, features in found.items() if features} == {}


@pytest.mark.parametrize(
    ("text", "suffix"),
    [
        ("a { color: light-dark(red, blue); }", ".css"),
        ("a { color: red; b { color: blue; } }", ".css"),
        ("a { font-size: 2cqw; }", ".css"),
        ("points.toSorted()", ".js"),
    ],
)
def test_a_later_feature_would_be_found(text, suffix):
    assert later_features(text, suffix)


@pytest.mark.parametrize(
    ("points", "level"), [(2, 9), (2000, 6), (2000, 0)], ids=["fixed code", "own codes", "stored"]
)
def test_an_explorer_draws_the_same_without_a_decompression_stream(browser, points, level):
    y = np.random.default_rng(0).random(points)
    panel = Panel("Noise", Axis("x"), Axis("y"), [Curve(lambda a: (np.linspace(0, 1, points), y**a))])
    html = _page.interactive(
        Explorer("noise", "Noise", [Slider("a", [1, 2])], [panel], status=lambda a: f"α {a}")
    )
    data = re.search(r'class="tam-data">(.*?)<', html)[1]
    compressor = zlib.compressobj(level, wbits=31, strategy=zlib.Z_FIXED if points == 2 else 0)
    packed = compressor.compress(gzip.decompress(base64.b64decode(data))) + compressor.flush()
    html = html.replace(data, base64.b64encode(packed).decode())
    pictures = []
    for change in ("", "delete window.DecompressionStream;"):
        with browser.new_page() as page:
            page.set_content(f"<script>{change}</script>{explorer_head()}{html}")
            page.get_by_role("slider").fill("1")
            expect(page.get_by_role("status")).to_have_text("α 2")
            pictures.append(page.locator(".tam-stroke").get_attribute("d"))
    assert pictures[0] == pictures[1] and pictures[0].count("L") == points - 1
