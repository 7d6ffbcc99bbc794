"""The Sphinx extensions, on a copy of the project whose only chapter runs in a moment."""

import ast
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import packages_distributions
from pathlib import Path
from zipfile import ZipFile

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
CHAPTER = "notebooks/01-small.ipynb"
REPOSITORY = "https://github.com/owner/name"


def solution(code):
    text = f"<details>\n<summary>Solution</summary>\n\nIn words.\n\n```python\n{code}\n```\n\n</details>"
    return new_markdown_cell(text, metadata={"tags": ["solution"]})


def write_chapter(project, *solutions):
    notebook = nbformat.read(ROOT / "notebooks/01-model.ipynb", as_version=4)
    links = "[glossary](../book/glossary.md), [this](01-small.ipynb) and the [data](data/answer.txt)"
    notebook.cells = [
        new_markdown_cell(f"# Small\n\nSee the {links}."),
        notebook.cells[1],
        new_code_cell("answer = int(open('data/answer.txt').read())"),
        *map(solution, solutions),
    ]
    nbformat.write(notebook, project / CHAPTER)


def run(project, *command, **environment):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("GITHUB_")}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run(command, cwd=project, env=inherited | environment, **options)


def build(project, **environment):
    command = Path(sys.executable).with_name("jupyter-book"), "build", ".", "-W", "--keep-going"
    return run(project, *command, **environment)


def foreign_links(project, page):
    html = (project / "_build/html" / page).read_text(encoding="utf-8")
    links = BeautifulSoup(html, "html.parser").select("a[href^='http']")
    return {link.get_text(strip=True): link["href"] for link in links}


@pytest.fixture
def project(tmp_path):
    project = tmp_path / "project"
    for name in ("tamlib", "book/_ext", "book/_static"):
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("_config.yml", "pyproject.toml", "README.md", "book/references.bib"):
        shutil.copy(ROOT / name, project / name)
    (project / "_toc.yml").write_text(
        f"format: jb-book\nroot: book/glossary\nchapters:\n  - file: {CHAPTER}\n"
    )
    (project / "book/glossary.md").write_text("# Glossary\n")
    (project / "notebooks/data").mkdir(parents=True)
    (project / "notebooks/data/answer.txt").write_text("42")
    write_chapter(project, "answer = 0\nprint('un' + 'seen')", "assert answer == 42")
    return project


def test_what_the_extensions_import_is_pinned():
    paths = list(ROOT.glob("book/_ext/*.py"))
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    own = {"tamlib", *(path.stem for path in paths), *sys.stdlib_module_names}
    providers = packages_distributions()
    needed = {canonicalize_name(providers[name][0]) for name in {name.split(".")[0] for name in names} - own}
    pinned = re.findall(r"^([\w-]+)==", (ROOT / "requirements.txt").read_text(), re.M)
    assert {"jupyter-cache", "myst-nb", "sphinx"} <= needed
    assert needed | {"pydata-sphinx-theme", "sphinx-book-theme"} <= set(map(canonicalize_name, pinned))


def test_a_build_without_an_address_has_a_whole_zip_and_no_dead_button(project, tmp_path):
    result = build(project)
    assert result.returncode == 0, result.stdout
    assert foreign_links(project, "notebooks/01-small.html") == {}
    assert "unseen" not in (project / "_build/html/notebooks/01-small.html").read_text(encoding="utf-8")

    ZipFile(project / "_build/html/tamlib-book.zip").extractall(tmp_path)
    home, site = tmp_path / "tamlib-book", tmp_path / "site"
    options = "--no-deps", "--no-index", "--target", site
    for requirements in ("requirements.txt", "requirements-library.txt"):
        shutil.rmtree(site, ignore_errors=True)
        result = run(home, sys.executable, "-m", "pip", "install", *options, "-r", requirements)
        assert result.returncode == 0, result.stdout
    for name in (CHAPTER, "notebooks/data/answer.txt", "book/glossary.md"):
        assert (home / name).read_bytes() == (project / name).read_bytes()

    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.*") if "__pycache__" not in path.parts}

    assert files(site / "tamlib") == files(project / "tamlib")


def test_a_build_runs_only_what_changed(project):
    def chapters_run():
        result = build(project)
        assert result.returncode == 0 and "TCP" not in result.stdout, result.stdout
        return result.stdout.count(".ipynb ran in")

    assert chapters_run() == 1
    (project / "notebooks/.ruff_cache").mkdir()
    for name in (".ruff_cache/1234", "unused.csv", "data/.DS_Store"):
        (project / "notebooks" / name).write_text("new")
    assert chapters_run() == 0
    (project / "notebooks/data/answer.txt").write_text("42\n")
    assert chapters_run() == 1


def test_a_build_with_an_address_has_buttons_and_a_changed_solution_is_run_again(project):
    result = build(project, GITHUB_REPOSITORY="owner/name")
    assert result.returncode == 0, result.stdout
    assert foreign_links(project, "notebooks/01-small.html") == {
        "Colab": f"https://colab.research.google.com/github/owner/name/blob/colab/{CHAPTER}",
        "Binder": f"https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/{CHAPTER}",
        "GitHub": f"{REPOSITORY}/blob/main/{CHAPTER}",
    }
    assert foreign_links(project, "book/glossary.html") == {
        "GitHub": f"{REPOSITORY}/blob/main/book/glossary.md"
    }

    write_chapter(
        project,
        "import warnings\nwarnings.warn('far ' + 'off')",
        "with claims():\n    assert answer == 41, 'wr' + 'ong'",
    )
    result = build(project)
    assert result.returncode != 0
    assert "far off" in result.stdout and "wrong" in result.stdout
    assert foreign_links(project, "notebooks/01-small.html") == {}


def test_the_notebook_for_colab_installs_the_library_and_finds_its_data_and_uploads(project, tmp_path):
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"
    for command in (["init"], ["add", "."], ["commit", "-m", "test"]):
        assert run(project, "git", *identity, *command).returncode == 0
    assert run(project, sys.executable, "book/_ext/colab.py", GITHUB_REPOSITORY="owner/name").returncode == 0
    text, setup, code, *_ = (cell.source for cell in nbformat.read(project / CHAPTER, as_version=4).cells)
    assert f"]({REPOSITORY}/blob/main/book/glossary.md)" in text
    assert f"]({REPOSITORY}/blob/main/notebooks/data/answer.txt)" in text
    assert f"/blob/colab/{CHAPTER})" in text

    # The copy stands in for GitHub, an empty folder for Colab's packages, and another for /content.
    assert REPOSITORY in setup
    site, content = tmp_path / "site", tmp_path / "content"
    site.mkdir()
    content.mkdir()
    (content / "upload.txt").write_text("mine")
    script = f"{setup.replace(REPOSITORY, project.as_uri())}\n{code}\n"
    script += "with claims(): print(open('upload.txt').read(), answer, tam.__file__)"
    offline = {
        "PIP_NO_DEPS": "1",
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",
        "PIP_TARGET": str(site),
    }
    result = run(
        content,
        sys.executable,
        "-m",
        "IPython",
        "-c",
        script,
        HOME=str(tmp_path),
        PYTHONPATH=str(site),
        **offline,
    )
    assert f"mine 42 {site / 'tamlib/__init__.py'}" in result.stdout
