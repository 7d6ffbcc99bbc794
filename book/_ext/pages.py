"""Fit the theme's pages to a book that needs no kernel and no other host."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tamlib.figures.style import COLORS


def label_solutions(_app: Sphinx, doctree: nodes.document) -> None:
    for cell in doctree.findall(nodes.container):
        if "tag_solution" in cell["classes"]:
            cell["prompt_show"], cell["prompt_hide"] = "Show solution", "Hide solution"


def trim_page(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    """Drop what serves a live kernel: Thebe, which also declares its constants twice, and widget state."""

    def is_needed(asset: Any) -> bool:
        description = (
            f"{asset.filename} {asset.attributes.get('type')} {asset.attributes.get('body', '')[:200]}"
        )
        return not any(word in description.lower() for word in ("thebe", "jupyter.widget-state"))

    for assets in (context["script_files"], context["css_files"]):
        assets[:] = filter(is_needed, assets)
    if "body" in context:  # this label would keep "Show solution" from a screen reader
        context["body"] = context["body"].replace('<summary aria-label="Toggle hidden content">', "<summary>")
    palette = ";".join(f"--tam-{name}:{color}" for name, color in COLORS.items())
    context["metatags"] = context.get("metatags", "") + f"<style>:root{{{palette}}}</style>"


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", label_solutions)
    app.connect("html-page-context", trim_page, priority=900)
    return {"parallel_read_safe": True}
