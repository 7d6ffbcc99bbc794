"""What the project promises as a whole: its layers, its packaging and its set-up."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import networkx as nx
import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

#: Each layer, and those just below it. "explorers" is the engine, and "gallery" the book's own explorers.
LAYERS = {
    "_support": [],
    "model": ["_support"],
    "theory": ["model"],
    "simulation": ["model"],
    "readers": ["model"],
    "beyond": ["theory", "simulation"],
    "tamlib": ["beyond", "readers"],
    "paper": ["tamlib"],
    "figures": ["tamlib"],
    "explorers": ["figures"],
    "gallery": ["explorers", "paper"],
    "reproduce": ["figures", "paper"],
}


def run(*command, cwd, **environment):
    result = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def modules(root):
    names = {
        ".".join(path.relative_to(root).with_suffix("").parts): path for path in root.glob("tamlib/**/*.py")
    }
    return {name.removesuffix(".__init__"): path for name, path in names.items()}


def import_graph(root):
    """An edge from each module to each that it imports, be it inside a function or only for typing."""
    paths, graph = modules(root), nx.DiGraph()
    for name, path in paths.items():
        package = name if path.stem == "__init__" else name.rpartition(".")[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            targets = []
            if isinstance(node, ast.Import):
                targets = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                targets = [f"{source}.{alias.name}" for alias in node.names]
                targets = [target if target in paths else source for target in targets]
            graph.add_edges_from((name, target) for target in targets if target in paths)
    return graph


def layer(module):
    if module == "tamlib.explorers" or module.startswith("tamlib.explorers._gallery"):
        return "gallery"
    part = module.removeprefix("tamlib.").split(".")[0]
    return part if part in LAYERS else "model"


def test_imports_never_run_in_a_circle():
    assert sorted(nx.simple_cycles(import_graph(ROOT))) == []


def test_a_circle_is_seen_however_it_is_written(tmp_path):
    (tmp_path / "tamlib").mkdir()
    sources = {
        "a": "def late():\n    from tamlib import b",
        "b": "if TYPE_CHECKING:\n    from .c import Name",
        "c": "import tamlib.a",
    }
    for name, source in sources.items():
        (tmp_path / f"tamlib/{name}.py").write_text(source)
    assert [len(circle) for circle in nx.simple_cycles(import_graph(tmp_path))] == [3]


def test_each_layer_imports_only_those_below_it():
    """So theory and simulation know nothing of each other, which makes their agreement evidence."""
    below, edges = nx.DiGraph(LAYERS), import_graph(ROOT).edges
    assert {layer(module) for edge in edges for module in edge} == set(LAYERS)
    assert [edge for edge in edges if not nx.has_path(below, *map(layer, edge))] == []


def test_the_core_imports_nothing_that_the_book_adds():
    core = {
        "_support",
        "_version",
        "measures",
        "model",
        "rule",
        "simulation",
        "societies",
        "theory",
        "thresholds",
    }

    def is_core(module):
        return module.removeprefix("tamlib.").split(".")[0] in core

    imports = [(source, target) for source, target in import_graph(ROOT).edges if is_core(source)]
    assert len(imports) > 100
    assert [(source, target) for source, target in imports if not is_core(target)] == []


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


def applying(lines, **machine):
    requirements = [Requirement(line) for line in lines if line[:1].isalpha()]
    return [
        each
        for each in requirements
        if each.name != "tamlib" and (not each.marker or each.marker.evaluate(machine))
    ]


@pytest.mark.parametrize(
    ("system", "processor"), [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64")]
)
@pytest.mark.parametrize(
    ("file", "groups"),
    [
        ("requirements.txt", ["library", "notebooks", "book"]),
        ("requirements-dev.txt", ["dask", "dev", "peers"]),
    ],
)
def test_readers_and_testers_get_their_own_dependencies_pinned_in_range(file, groups, system, processor):
    machine = {"sys_platform": system, "platform_machine": processor}
    declared = {"library": PROJECT["dependencies"], **PROJECT["optional-dependencies"]}
    ranges = applying([line for group in groups for line in declared[group]], **machine)
    pins = applying((ROOT / file).read_text().splitlines(), **machine)
    assert sorted(pin.name for pin in pins) == sorted({each.name for each in ranges})
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert [each for each in ranges if versions[each.name] not in each.specifier] == []


FAKE_PYTHON = """#!/bin/sh
# Answers as Python {version} would, but only notes what it is asked to install or run.
case "$1 $2" in
  -c*) exec "{real}" -c "import sys; sys.version_info = {version}; $2" ;;
  "-m venv") rm -rf .venv; mkdir -p .venv/bin
    for name in python pip jupyter-book ruff mypy; do cp "$0" .venv/bin/$name; done ;;
  *) echo "$*" >> calls; case "$*" in *--only-binary*) exit {pins_fail} ;; esac ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    """Runs make in an empty clone, and returns its result and what it has installed so far."""
    for name in ("Makefile", "pyproject.toml", "requirements.txt", "requirements-dev.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "calls").touch()

    def call(target, version=(3, 11), pins_fail=0):
        python = tmp_path / "python"
        python.write_text(FAKE_PYTHON.format(version=version, real=sys.executable, pins_fail=pins_fail))
        python.chmod(0o755)
        result = subprocess.run(
            ["make", target, "PYTHON=./python"],
            cwd=tmp_path,
            env={"PATH": os.environ["PATH"]},
            capture_output=True,
            text=True,
        )
        calls = (tmp_path / "calls").read_text().splitlines()
        return result, [line.split()[-1] for line in calls if "pip install" in line]

    if not shutil.which("make"):
        pytest.skip("make is not installed")
    return call


def test_an_old_python_gets_one_line_and_spoils_nothing(make, tmp_path):
    result, _ = make("book", version=(3, 10))
    (line,) = (result.stdout + result.stderr).splitlines()
    assert result.returncode and "3.11 or newer" in line
    assert not (tmp_path / ".venv").exists()
    subprocess.run(["./python", "-m", "venv", ".venv"], cwd=tmp_path, check=True)  # as by hand
    assert make("book")[0].returncode == 0
    assert "(3, 11)" in (tmp_path / ".venv/bin/python").read_text()


def test_only_the_checks_install_the_test_tools(make):
    assert make("book")[1] == ["requirements.txt"]
    assert make("lint")[1] == ["requirements.txt", "requirements-dev.txt"]
    assert make("book")[1] == ["requirements.txt", "requirements-dev.txt"]


def test_a_pin_without_a_wheel_gives_way_to_the_range(make):
    result, installed = make("book", pins_fail=1)
    assert (result.returncode, installed) == (0, ["requirements.txt", ".[book]"])
