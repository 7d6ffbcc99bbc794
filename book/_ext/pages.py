"""Fit the theme's pages to a book that needs no kernel and no other host."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

_TAG = re.compile(r"\\tag\{([\w.]+)\}")


def _without_scripts(html: str, *names: str) -> str:
    """For templates/layout.html."""
    files = "|".join(map(re.escape, names))
    return re.sub(rf'<script [^>]*src="(?:[^"]*/)?(?:{files})[^>]*></script>', "", html)


def trim_page(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _doctree: Any) -> None:
    """Drop what serves a live kernel (Thebe, and widget state), and extensions that the page does not use."""
    unused = ["thebe", "jupyter.widget-state"]
    if not re.search(r'class="[^"]*\bsd-', context.get("body", "")):
        unused += ["sphinx-design", "design-tabs"]
    if not re.search(r'class="[^"]*\b(toggle|dropdown)', context.get("body", "")):
        unused += ["toggle"]

    def is_needed(asset: Any) -> bool:
        description = (
            f"{asset.filename} {asset.attributes.get('type')} {asset.attributes.get('body', '')[:200]}"
        )
        return not any(word in description.lower() for word in unused)

    for assets in (context["script_files"], context["css_files"]):
        assets[:] = filter(is_needed, assets)
    context["without_scripts"] = _without_scripts


def start_mathjax_by_own_script(_app: Sphinx, config: Config) -> None:
    """sphinx-mathjax-offline supplies MathJax's files, but would load the largest bundle of them."""
    config.mathjax_path = "formulas.js"


def add_excerpts(app: Sphinx, name: str, _template: str, _context: dict[str, Any], _doctree: Any) -> None:
    if name == "search":
        for script in ("formulas.js", "excerpts.js"):
            app.add_js_file(script, loading_method="defer")


def number_equations(_app: Sphinx, _name: str, _template: str, context: dict[str, Any], _tree: Any) -> None:
    """A formula's \\tag goes beside it, as Sphinx's own numbers do, and stays in view while it scrolls."""

    def replace(match: re.Match[str]) -> str:
        start, tex = match.groups()
        if len(tags := _TAG.findall(tex)) != 1:
            return match[0]
        return f'{start}<span class="eqno">({tags[0]})</span>{_TAG.sub("", tex)}'

    if "body" in context:
        context["body"] = re.sub(r'(<div class="math [^>]*>)([^<]*)', replace, context["body"])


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
    app.connect("config-inited", start_mathjax_by_own_script)
    app.connect("html-page-context", add_excerpts)
    app.connect("html-page-context", number_equations)
    app.connect("html-page-context", trim_page, priority=900)
    app.connect("html-page-context", glue_punctuation)
    app.connect("html-page-context", mend_roles)
    return {"parallel_read_safe": True}
