"""What the project promises as a whole: its layers, its packaging and its pages."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import tamlib as tam

ROOT = Path(__file__).parents[1]


def run(*command, cwd, **environment):
    result = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(("layer", "other"), [("theory", "simulation"), ("simulation", "theory")])
def test_theory_and_simulation_know_nothing_of_each_other(layer, other):
    names = [name for path in (ROOT / "tamlib" / layer).glob("*.py") for name in imported_by(path)]
    parts = {name.split(".")[1] for name in names if name.startswith("tamlib.")}
    assert "model" in parts
    assert not parts & {other, "figures", "explorers", *tam.__all__}


def test_import_loads_no_plotting_library():
    loaded = run(sys.executable, "-c", "import sys, tamlib; print(*sys.modules)", cwd=ROOT).split()
    assert "tamlib.simulation" in loaded
    assert not {"matplotlib", "ipywidgets"} & set(loaded)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_readme_example(source, tmp_path):
    project, site = tmp_path / "project", tmp_path / "site"
    shutil.copytree(ROOT / "tamlib", project / "tamlib", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, project)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=project)
        (package,) = project.glob("dist/*.whl")
    else:
        identity = (
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        )
        for command in (["init"], ["add", "."], ["commit", "-m", "test"]):
            run("git", *identity, *command, cwd=project)
        package = f"git+{project.as_uri()}"
    options = "--no-deps", "--no-index", "--no-build-isolation", "--target", site
    run(sys.executable, "-m", "pip", "install", *options, package, cwd=tmp_path)

    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    script = f"{example}import tamlib.explorers, tamlib.reproduce\nprint(tam.__file__)"
    *printed, location = run(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH=str(site)).splitlines()
    assert Path(location).is_relative_to(site)
    for value, promised in zip(printed, re.findall(r"# ([\d.]+)", example), strict=True):
        assert round(float(value), len(promised.partition(".")[2])) == float(promised)


def test_every_dependency_is_pinned_inside_its_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    ranges = {each.name: each.specifier for group in groups for each in map(Requirement, group)}
    pins = dict(re.findall(r"^([\w-]+)(?:\[\w+\])?==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    assert pins.keys() == ranges.keys()
    assert all(version in ranges[name] for name, version in pins.items())


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"\.\. auto\w+:: (\w+)", (ROOT / "book/reference.md").read_text(encoding="utf-8"))
    assert set(tam.__all__) - set(listed) == {"__version__"}


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_chapter_is_listed_stored_without_outputs_and_has_exercises(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert f"notebooks/{path.stem}" in (ROOT / "_toc.yml").read_text()
    assert not any(cell.get("outputs") for cell in cells)
    assert sum("solution" in cell["metadata"].get("tags", []) for cell in cells) >= 2
