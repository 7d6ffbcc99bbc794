"""The conventions of book/contributing.md, as far as the stored notebooks show them."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
PATHS = sorted(ROOT.glob("notebooks/*.ipynb"))
GLOSSARY = (ROOT / "book/glossary.md").read_text(encoding="utf-8")
KINDS = r"\((pencil|sliders|code)\)"


@pytest.fixture(params=PATHS, ids=lambda path: path.stem)
def cells(request):
    return nbformat.read(request.param, as_version=4).cells


@pytest.fixture(params=[path for path in PATHS if path.stem[0].isdigit()], ids=lambda path: path.stem)
def chapter(request):
    """Not the appendix."""
    return nbformat.read(request.param, as_version=4).cells


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", [])


def prose(cells):
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def test_every_chapter_is_in_the_table_of_contents():
    listed = re.findall(r"notebooks/(\S+)", (ROOT / "_toc.yml").read_text())
    assert sorted(listed) == [path.stem for path in PATHS]
    assert [name for name in listed if name[0].isdigit()] == sorted(listed)[:-2]


def test_a_chapter_is_stored_without_outputs(cells):
    assert not any(cell.get("outputs") for cell in cells)


def test_the_title_comes_first_and_then_a_folded_set_up(cells):
    title, setup = cells[:2]
    assert title.cell_type == "markdown" and title.source.startswith("# ")
    assert tagged(setup, "setup") and tagged(setup, "remove-cell") and setup.metadata.jupyter.source_hidden


@pytest.mark.parametrize("installed", [None, "0.1.0"])
def test_the_set_up_says_how_to_get_or_upgrade_the_library(installed, tmp_path):
    (source,) = {nbformat.read(path, as_version=4).cells[1].source for path in PATHS}
    if installed:
        (tmp_path / "tamlib.py").write_text(f"__version__ = {installed!r}")
    result = subprocess.run([sys.executable, "-ESc", source], cwd=tmp_path, capture_output=True, text=True)
    advice = result.stderr.rpartition("Error:")[2]
    commands = [line.strip() for line in advice.splitlines() if line.startswith("    ")]
    page = (ROOT / "book/take-home.md").read_text(encoding="utf-8")
    assert "tamlib-book.zip" in advice and "upgrade" in advice and commands
    assert set(commands) <= set(page.splitlines())


@pytest.mark.parametrize("page", ["README.md", "book/take-home.md", "book/contributing.md"])
def test_commands_need_no_unix_shell(page):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    commands = [line for block in blocks for line in block.splitlines() if not line.startswith("make ")]
    assert blocks and [line for line in commands if re.search(r"[*$~'#;&]|^(?!python -m )", line)] == []


def test_every_assertion_is_marked_as_a_claim(cells):
    """Or it would stop a reader who has changed a value."""
    statements = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code")).body
    unmarked = [each for each in statements if not ast.unparse(each).startswith("with claims():")]
    assert len(unmarked) < len(statements)
    assert not any(isinstance(node, ast.Assert) for each in unmarked for node in ast.walk(each))


def test_the_page_hides_checks_and_silenced_warnings(cells):
    for cell in cells:
        if cell.cell_type == "code" and not tagged(cell, "remove-cell"):
            is_folded = tagged(cell, "hide-input") or tagged(cell, "remove-input")
            assert "claims()" not in cell.source
            assert is_folded or not re.search(r"warnings\.\w+\(", cell.source)


def test_a_chapter_closes_with_a_summary_exercises_and_further_reading(chapter):
    text = prose(chapter)
    assert re.findall(r"^## (.*)", text, re.M)[-3:] == ["What we learned", "Exercises", "Further reading"]
    assert len(re.findall(r"^- ", text.partition("## Further reading")[2], re.M)) in (2, 3)


def test_each_exercise_has_a_folded_answer_in_words(chapter):
    kinds = re.findall(KINDS, prose(chapter).partition("## Exercises")[2])
    solutions = [cell for cell in chapter if tagged(cell, "solution")]
    assert set(kinds) == {"pencil", "sliders", "code"}
    assert len(solutions) == len(kinds)
    for cell in solutions:
        assert cell.cell_type == "markdown"
        answer = re.fullmatch(
            r"<details>\n<summary>Solution</summary>\n\n(.*)\n\n</details>", cell.source, re.S
        )[1]
        assert len(re.sub(r"```.*?```", "", answer, flags=re.S).split()) >= 20
        assert all("assert" in code for code in re.findall(r"```python\n(.*?)```", answer, re.S)[-1:])


def test_what_the_page_folds_is_folded_in_jupyter_too(cells):
    folded = [
        cell for cell in cells if any(tagged(cell, tag) for tag in ("hide-input", "hide-output", "checks"))
    ]
    assert all(cell.metadata.get("jupyter", {}).get("source_hidden") for cell in folded)


def test_each_thing_to_try_has_its_outcome(chapter):
    text = prose(chapter)
    assert text.count("**Try this.**") == text.count("<summary>What you should see</summary>") > 0


def test_a_numbered_equation_breaks_its_lines_with_cr(cells):
    """Sphinx wraps an equation that has a double backslash in `split`, where MathJax refuses a tag."""
    equations = re.findall(r"\$\$(.*?)\$\$", prose(cells), re.S)
    assert [each for each in equations if r"\tag" in each and r"\\" in each] == []


def test_the_numbered_equations_are_those_that_are_used_again():
    numbered, cited = set(), set()
    for path in PATHS:
        text = "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells)
        tags = re.findall(r"\\tag\{(.*?)\}", text)
        prefix = (
            path.stem[:2].lstrip("0") if path.stem[0].isdigit() else "B" if "methods" in path.stem else "A"
        )
        assert tags == [f"{prefix}.{i + 1}" for i in range(len(tags))]
        numbered.update(tags)
        for numbers in re.findall(r"Eq(?:s?\.|uations?)\s((?:\(\w+\.\d\)(?:,?\s(?:and\s|to\s)?)?)+)", text):
            cited.update(re.findall(r"\w+\.\d", numbers))
    assert cited == numbered


def test_terms_are_linked_to_the_glossary(cells):
    anchors = {term.lower().replace(" ", "-") for term in re.findall(r"^#+ (.*)", GLOSSARY, re.M)}
    linked = set(re.findall(r"\]\(\.\./book/glossary\.md#([^)]*)\)", prose(cells)))
    assert linked and linked <= anchors


def test_what_a_chapter_cites_is_in_the_bibliography(cells):
    bibliography = (ROOT / "book/references.bib").read_text(encoding="utf-8")
    cited = re.findall(r"\]\(https://(?:doi\.org|arxiv\.org/abs)/([^)]+)\)", prose(cells))
    assert [work for work in cited if work not in bibliography] == []


def test_a_chapter_needs_only_what_a_reader_installs(cells):
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    code += re.findall(
        r"```python\n(.*?)```", prose(cell for cell in cells if tagged(cell, "solution")), re.S
    )
    nodes = list(ast.walk(ast.parse("\n".join(code))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    for_readers = (ROOT / "requirements.txt").read_text().partition("# What the extensions")[0]
    installed = re.findall(r"^(\w+)==", for_readers, re.M)
    brought_along = {"tamlib", "pandas", "IPython"}
    assert {name.split(".")[0] for name in names} <= {*installed, *brought_along, *sys.stdlib_module_names}
