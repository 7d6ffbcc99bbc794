"""Move what is heavy in a cell's output out of the page, into files that load when the reader comes near.

In a notebook an output must be whole, so tamlib puts its pictures and data inside the HTML.
"""

import base64
import hashlib
import io
import re
from collections.abc import Callable
from typing import Any

from PIL import Image
from sphinx.application import Sphinx

#: Takes a file's content and suffix, and returns its address.
Store = Callable[[bytes, str], str]

_FOLDER = "_outputs"
_PICTURE = re.compile(
    r'<img (?P<before>[^>]*?)src="data:image/(?P<kind>png|svg\+xml);base64,(?P<data>[^"]+)"(?P<after>[^>]*)>'
)
_DARK_TWIN = re.compile(r";?--tam-dark:url\(data:image/png;base64,([^)]+)\)")
_EXPLORER_DATA = re.compile(r'<script [^>]*class="tam-data">([^<]*)</script>')
_HAND_OVER = 'document.currentScript.dispatchEvent(new CustomEvent("tam-loaded", {{detail: "{}"}}));\n'


def _webp(png: bytes) -> bytes:
    """The same pixels in half the bytes. More effort would gain little."""
    file = io.BytesIO()
    Image.open(io.BytesIO(png)).save(file, "webp", lossless=True, method=1, quality=20)
    return file.getvalue()


def _sized(attributes: str, png: bytes) -> str:
    """With a width and a height, the browser keeps the picture's room free until it arrives."""
    width, height = Image.open(io.BytesIO(png)).size
    given = re.search(r'\bwidth="(\d+)"', attributes)
    shown = int(given[1]) if given else width
    attributes = re.sub(r'\b(width|height)="\d+"', "", attributes)
    return f'{attributes} width="{shown}" height="{round(height * shown / width)}"'


def move_pictures(body: str, store: Store) -> str:
    """A lazy picture is not loaded while it is hidden: in a closed fold, or as the other theme's."""

    def image(content: bytes, suffix: str, attributes: str) -> str:
        return f'<img loading="lazy" src="{store(content, suffix)}" {attributes}>'

    def replace(match: re.Match[str]) -> str:
        content, attributes = base64.b64decode(match["data"]), match["before"] + match["after"].rstrip("/")
        if match["kind"] != "png":
            return image(content, "svg", attributes)
        dark = _DARK_TWIN.search(attributes)
        attributes = _sized(_DARK_TWIN.sub("", attributes), content)
        if not dark:
            return image(content, "webp", attributes)
        twins = {"light": content, "dark": base64.b64decode(dark[1])}
        return "".join(
            image(png, "webp", f'class="tam-{theme}" {attributes}') for theme, png in twins.items()
        )

    return _PICTURE.sub(replace, body)


def move_explorer_data(body: str, store: Store) -> str:
    """For loading.js. The data go into a script, the only kind of file that a page may read from disk."""

    def replace(match: re.Match[str]) -> str:
        address = store(_HAND_OVER.format(match[1]).encode(), "js")
        return f'<span class="tam-source" data-src="{address}" hidden></span>'

    return _EXPLORER_DATA.sub(replace, body)


def drop_repeats(body: str) -> str:
    """Each playground brings the same style and script. A page needs them once, and reruns the script."""
    seen: dict[str, int] = {}

    def replace(match: re.Match[str]) -> str:
        is_new = match[0] not in seen
        name = f"outputScript{seen.setdefault(match[0], len(seen))}"
        if match[1] == "style":
            return match[0] if is_new else ""
        definition = f"function {name}() {{\n{match[2]}\n}}\n" if is_new else ""
        return f"<script>{definition}{name}();</script>"

    return re.sub(r"(?s)<(style|script(?=>\(\(\) =>))>(.*?)</\1>", replace, body)


def lighten(app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    def store(content: bytes, suffix: str) -> str:
        name = f"{_FOLDER}/{hashlib.sha256(content).hexdigest()[:16]}.{suffix}"
        if not (path := app.outdir / name).exists():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(_webp(content) if suffix == "webp" else content)
        return context["pathto"](name, 1)

    if "body" in context:
        context["body"] = drop_repeats(move_explorer_data(move_pictures(context["body"], store), store))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", lighten, priority=400)  # first, so that the others have less to search
    return {"parallel_read_safe": True}
