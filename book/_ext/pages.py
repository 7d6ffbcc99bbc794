"""Fit the theme's pages to a book that needs no kernel and no other host."""

from typing import Any

from sphinx.application import Sphinx

from tamlib.figures.style import COLORS, DARK_COLORS


def _palette(colors: dict[str, str]) -> str:
    return ";".join(f"--tam-{name}:{color}" for name, color in colors.items())


def trim_page(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    """Drop what serves a live kernel: Thebe, which also declares its constants twice, and widget state."""

    def is_needed(asset: Any) -> bool:
        description = (
            f"{asset.filename} {asset.attributes.get('type')} {asset.attributes.get('body', '')[:200]}"
        )
        return not any(word in description.lower() for word in ("thebe", "jupyter.widget-state"))

    for assets in (context["script_files"], context["css_files"]):
        assets[:] = filter(is_needed, assets)
    if "body" in context:  # this label would keep "Show code" from a screen reader
        context["body"] = context["body"].replace('<summary aria-label="Toggle hidden content">', "<summary>")
    dark = f'@media screen{{:root[data-theme="dark"]{{{_palette(DARK_COLORS)}}}}}'
    context["metatags"] = context.get("metatags", "") + f"<style>:root{{{_palette(COLORS)}}}{dark}</style>"


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", trim_page, priority=900)
    return {"parallel_read_safe": True}
