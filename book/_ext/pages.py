"""Fit the theme's pages to a book that needs no kernel and no other host."""

import re
from typing import Any

from sphinx.application import Sphinx


def trim_page(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    """Drop what serves a live kernel: Thebe, which also declares its constants twice, and widget state."""

    def is_needed(asset: Any) -> bool:
        description = (
            f"{asset.filename} {asset.attributes.get('type')} {asset.attributes.get('body', '')[:200]}"
        )
        return not any(word in description.lower() for word in ("thebe", "jupyter.widget-state"))

    for assets in (context["script_files"], context["css_files"]):
        assets[:] = filter(is_needed, assets)


def mend_roles(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    """For screen readers: a label that hides "Show code", and a list whose entries are not list items."""
    if "body" in context:
        body = context["body"].replace('<summary aria-label="Toggle hidden content">', "<summary>")
        context["body"] = body.replace('role="doc-biblioentry"', 'role="listitem"')


def glue_punctuation(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """A browser may break the line between a short formula and the comma after it."""
    if "body" in context:
        formula = r'\(?<span class="math [^"]*">[^<]{,40}</span>[.,;:?!)]+'
        context["body"] = re.sub(formula, r'<span class="text-nowrap">\g<0></span>', context["body"])


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", trim_page, priority=900)
    app.connect("html-page-context", glue_punctuation)
    app.connect("html-page-context", mend_roles)
    return {"parallel_read_safe": True}
