"""Ways to run the book elsewhere: one zip, downloads that work from disk, and Colab and Binder."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import colab
from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx

_FOLDER = "tamlib-book"
_README = """\
The notebooks of "{title}", with their data and the library tamlib.
In this folder, with Python 3.11 to 3.14, make a virtual environment:

    python -m venv .venv

Activate it. On Windows (in cmd, not PowerShell) run the first line, and on macOS or Linux the second:

    .venv\\Scripts\\activate
    source .venv/bin/activate

Then install everything, and start JupyterLab:

    python -m pip install -r requirements.txt
    python -m jupyterlab

Open notebooks/01-model.ipynb. If something fails, see book/take-home.md.
"""


def _packed_files(app: Sphinx) -> list[Path]:
    """The notebooks, their data, and the pages that they link to. A hidden file is an editor's own."""
    book = Path(app.srcdir)
    files = (
        path
        for pattern in ("notebooks/**/*", "book/*.md", "book/*.png", "book/*.csv")
        for path in book.glob(pattern)
    )
    return sorted(
        path
        for path in files
        if path.is_file()
        and path.name != "ruff.toml"
        and not any(part.startswith(".") for part in path.relative_to(book).parts)
    )


def write_zip(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    with TemporaryDirectory() as folder, ZipFile(app.outdir / f"{_FOLDER}.zip", "w", ZIP_DEFLATED) as archive:
        (wheel,) = map(Path, WheelBuilder(str(app.srcdir)).build(directory=folder, versions=["standard"]))
        archive.write(wheel, f"{_FOLDER}/{wheel.name}")
        archive.writestr(f"{_FOLDER}/requirements.txt", f"--prefer-binary\n./{wheel.name}[notebooks]\n")
        archive.writestr(f"{_FOLDER}/requirements-library.txt", f"--prefer-binary\n./{wheel.name}\n")
        archive.writestr(f"{_FOLDER}/README.txt", _README.format(title=app.config.html_title))
        for path in _packed_files(app):
            archive.write(path, _FOLDER / path.relative_to(app.srcdir))


def write_sources_as_scripts(app: Sphinx, error: Exception | None) -> None:
    """For `saveSource` in book.js."""
    if error or app.builder.format != "html":
        return
    for page in app.env.found_docs:
        source = Path(app.outdir, "_sources", app.env.doc2path(page, base=False))
        call = f"saveSource({json.dumps(source.name)}, {json.dumps(source.read_text(encoding='utf-8'))});\n"
        source.with_name(source.name + ".js").write_text(call, encoding="utf-8")


def _link(text: str, icon: str, url: str) -> dict[str, str]:
    return {"type": "link", "text": text, "tooltip": f"Open on {text}", "icon": icon, "url": url}


def add_buttons(_app: Sphinx, page: str, _template: str, context: dict[str, Any], doctree: Any) -> None:
    if doctree is None:
        return
    buttons = context["header_buttons"]
    everything = _link("All (.zip)", "fas fa-file-zipper", context["pathto"](f"{_FOLDER}.zip", 1))
    downloads = next(button for button in buttons if button["label"] == "download-buttons")
    downloads["buttons"].insert(0, everything | {"tooltip": "Download all notebooks, with the library"})
    if not (repository := colab.repository()):
        return
    source = page + context["page_source_suffix"]
    links = [_link("GitHub", "fab fa-github", f"https://github.com/{repository}/blob/main/{source}")]
    if source.endswith(".ipynb"):
        binder = f"https://mybinder.org/v2/gh/{repository}/main?urlpath=lab/tree/{source}"
        links[:0] = [
            _link("Colab", "_static/images/logo_colab.png", colab.link(Path(source).name)),
            _link("Binder", "_static/images/logo_binder.svg", binder),
        ]
    group = {"type": "group", "tooltip": "Open elsewhere", "icon": "fas fa-rocket", "label": "launch-buttons"}
    buttons.insert(0, group | {"buttons": links})


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", add_buttons, priority=600)  # after the theme's own
    app.connect("build-finished", write_zip)
    app.connect("build-finished", write_sources_as_scripts)
    return {"parallel_read_safe": True}
