"""Rewrite the notebooks, in place, so that on Colab each installs the library from its repository.

Colab opens a notebook alone, and does not tell it where it came from. The GitHub workflow runs this
script and pushes the result to the branch `colab`. It needs only the standard library.
"""

import json
import os
import posixpath
import re
import sys
from functools import partial
from pathlib import Path

BRANCH = "colab"

_SETUP = """\
# Get the library, and put the chapters' data into /content, where Colab starts and your uploads go.
![ -d tamlib-book ] || git clone --quiet --depth 1 {address} tamlib-book
!cp -Rn tamlib-book/notebooks/data . 2>/dev/null
%pip install --quiet ./tamlib-book
import tamlib as tam
from tamlib.book import claims"""

_RELATIVE_LINK = re.compile(r"(?<=\]\()[\w./-]+\.\w+(?=[#)])")


def repository() -> str | None:
    """The book's "owner/name" on GitHub, if the build knows it. Colab and Binder reach no other server."""
    is_public = os.environ.get("GITHUB_SERVER_URL", "https://github.com") == "https://github.com"
    return os.environ.get("GITHUB_REPOSITORY") if is_public else None


def _absolute(address: str, target: re.Match[str]) -> str:
    """Colab has no folder around a notebook, so a link leads to another notebook there, or to GitHub."""
    if target[0].endswith(".ipynb"):
        return link(target[0])
    return f"{address}/blob/main/{posixpath.normpath(f'notebooks/{target[0]}')}"


def prepare(path: Path, address: str) -> None:
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if "setup" in cell["metadata"].get("tags", []):
            cell["source"] = _SETUP.format(address=address)
        elif cell["cell_type"] == "markdown":
            cell["source"] = _RELATIVE_LINK.sub(partial(_absolute, address), "".join(cell["source"]))
    path.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def link(notebook: str) -> str:
    return f"https://colab.research.google.com/github/{repository()}/blob/{BRANCH}/notebooks/{notebook}"


if __name__ == "__main__":
    if not repository():
        sys.exit("Set GITHUB_REPOSITORY to the book's owner/name on github.com.")
    for notebook in Path("notebooks").glob("*.ipynb"):
        prepare(notebook, f"https://github.com/{repository()}")
