"""Keep the addresses that earlier releases gave to chapters and their sections."""

import json
import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

#: Each old page, and the chapters that hold its text now. A section that none of them has leads to the first.
MOVED = {
    "05-lifetimes": ["06-lifetimes", "07-fixed-thresholds", "appendix-methods"],
    "06-notes-on-the-paper": ["appendix-notes-on-the-paper", "07-fixed-thresholds", "appendix-methods"],
    "07-anticonformity-threshold": ["08-anticonformity-threshold"],
    "08-networks": ["09-small-networks", "10-large-networks", "appendix-methods"],
    "09-permanent-anticonformists": ["11-permanent-anticonformists"],
    "10-your-own-data": ["12-your-own-data"],
    "11-relatives": ["14-relatives"],
    "13-relatives": ["14-relatives"],
}

#: Each chapter that gave some of its sections to another page.
SPLIT = {"07-fixed-thresholds": "appendix-methods", "10-large-networks": "appendix-methods"}

_FOLLOW = 'if ({hashes}.includes(location.hash)) location.replace("{page}" + location.search + location.hash)'
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>This chapter has moved</title>
<link rel="canonical" href="{first}">
<script>location.replace(({pages}[location.hash] ?? "{first}") + location.search + location.hash)</script>
<noscript><meta http-equiv="refresh" content="0; url={first}"></noscript>
<p>This chapter has <a href="{first}">moved</a>.</p>
</html>
"""


def write_redirects(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = app.outdir / "notebooks"
    for old, chapters in MOVED.items():
        names = [f"{chapter}.html" for chapter in chapters if f"notebooks/{chapter}" in app.env.found_docs]
        pages: dict[str, str] = {}
        for name in names:
            for section in re.findall(
                r'<section [^>]*\bid="([^"]+)"', (folder / name).read_text(encoding="utf-8")
            ):
                pages.setdefault(f"#{section}", name)
        if names:
            page = _PAGE.format(first=names[0], pages=json.dumps(pages))
            (folder / f"{old}.html").write_text(page, encoding="utf-8")


def follow_sections(app: Sphinx, page: str, _template: str, _context: Any, doctree: Any) -> None:
    def hashes(tree: nodes.document) -> set[str]:
        return {f"#{name}" for section in tree.findall(nodes.section) for name in section["ids"]}

    other = SPLIT.get(page.removeprefix("notebooks/"))
    if f"notebooks/{other}" in app.env.found_docs:
        moved = sorted(hashes(app.env.get_doctree(f"notebooks/{other}")) - hashes(doctree))
        app.add_js_file(None, body=_FOLLOW.format(hashes=json.dumps(moved), page=f"{other}.html"))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", follow_sections)
    app.connect("build-finished", write_redirects)
    return {"parallel_read_safe": True}
