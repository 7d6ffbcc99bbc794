"""Keep the addresses that earlier releases gave to chapters."""

import json
import re

from sphinx.application import Sphinx

#: Each old page, and the chapters that hold its text now. A section that none of them has leads to the first.
MOVED = {
    "05-lifetimes": ["06-lifetimes", "07-fixed-thresholds"],
    "06-notes-on-the-paper": ["appendix-notes-on-the-paper", "07-fixed-thresholds"],
    "07-anticonformity-threshold": ["08-anticonformity-threshold"],
    "08-networks": ["09-small-networks", "10-large-networks"],
    "09-permanent-anticonformists": ["11-permanent-anticonformists"],
    "10-your-own-data": ["12-your-own-data"],
    "11-relatives": ["14-relatives"],
    "13-relatives": ["14-relatives"],
}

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


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", write_redirects)
    return {"parallel_read_safe": True}
