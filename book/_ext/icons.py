"""A font of just the icons that the pages show, in place of the theme's 156 kB of them."""

import base64
import io
import re

from fontTools import subset
from fontTools.ttLib import TTFont
from sphinx.application import Sphinx

# For any icon outside the range, the browser still loads the theme's whole font.
_STYLE = """/* Icons from Font Awesome Free (https://fontawesome.com/license/free), under the SIL OFL 1.1. */
@font-face {{
  font-family: "Font Awesome 6 Free";
  font-weight: 900;
  src: url(data:font/woff;base64,{font});
  unicode-range: {codes};
}}
"""


def _codes(pages: str, theme: str) -> set[int]:
    """The icons that the pages name, those that the theme's own rules draw, and the space."""
    named = set(re.findall(r"\bfa-[\w-]+", pages))
    codes = {ord(" "), *map(ord, re.findall("[\ue000-\uf8ff]", theme))}
    for selector, code in re.findall(r'([^{}]+)\{(?:content|--fa):"\\(\w+)"', theme):
        if named.intersection(re.findall(r"fa-[\w-]+", selector)):
            codes.add(int(code, 16))
    return codes


def write_font(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    static = app.outdir / "_static"
    pages = "".join(path.read_text(encoding="utf-8") for path in app.outdir.glob("*/*.html"))
    codes = _codes(pages, (static / "styles/pydata-sphinx-theme.css").read_text(encoding="utf-8"))
    font = TTFont(next(static.rglob("fa-solid-900.ttf")), recalcTimestamp=False)
    subsetter = subset.Subsetter(subset.Options(name_IDs=[0], layout_features=[]))
    subsetter.populate(unicodes=codes)
    subsetter.subset(font)
    font.flavor, file = "woff", io.BytesIO()
    font.save(file)
    style = _STYLE.format(
        font=base64.b64encode(file.getvalue()).decode(), codes=", ".join(f"U+{c:X}" for c in sorted(codes))
    )
    (static / "icons.css").write_text(style, encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", write_font)
    return {"parallel_read_safe": True}
