"""A cache of compiled code that is damaged, full or out of date only means compiling again."""

import errno
import importlib
import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import pytest
from numba.core import caching, compiler_lock
from numba.core.caching import IndexDataCacheFile

import tamlib
from tamlib._support.jit import _sources, jit
from tamlib.beyond.switching import _trials
from tamlib.simulation._kernels.agent_loop import advance_agents
from tamlib.simulation._kernels.count_loop import advance_counts


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Compiles a function as a new process would. Gives whether it came from the cache."""
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.delitem(sys.modules, "doubling", raising=False)
    function = importlib.import_module("doubling").double

    def is_cached():
        compiled = jit(function)
        assert compiled(21) == 42
        return bool(compiled.stats.cache_hits)

    return is_cached


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("length", [0, 30])
def test_a_damaged_cache_heals(fresh, tmp_path, pattern, length):
    assert [fresh(), fresh()] == [False, True]
    os.truncate(next(tmp_path.rglob(pattern)), length)
    assert [fresh(), fresh()] == [False, True]


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_disk(fresh, monkeypatch, step):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, step, full)
    assert [fresh(), fresh()] == [False, False]


def test_a_changed_helper_is_noticed_by_every_loop_that_uses_it(tmp_path):
    """Even in another folder, and even if the change is to a constant that only the helper imports."""
    files = {
        "kernels/constants.py": "K = 2",
        "kernels/helpers.py": "from kernels.constants import K\n@helper\ndef scale(x): return K * x",
        "kernels/near.py": "from kernels.helpers import scale\n@jit\ndef loop(x): return scale(x)",
        "far.py": "from kernels.helpers import scale\n@jit\ndef loop(x): return scale(x)",
    }
    (tmp_path / "kernels").mkdir()

    def run(changes):
        for name, code in changes.items():
            (tmp_path / name).write_text(f"from tamlib._support.jit import helper, jit\n{code}\n")
        script = (
            "import far, kernels.near as near\n"
            "for loop in (near.loop, far.loop): print(loop(7), len(loop.stats.cache_hits))"
        )
        result = subprocess.run([sys.executable, "-Bc", script], cwd=tmp_path, capture_output=True, text=True)
        return result.stdout.splitlines() or result.stderr

    assert run(files) == ["14 0", "14 0"]
    assert run({"unrelated.py": ""}) == ["14 1", "14 1"]
    assert run({"kernels/constants.py": "K = 30"}) == ["210 0", "210 0"]


PRIVATE_NAMES = [
    *((caching, name) for name in ("FunctionCache", "_cache_file", "_source_stamp", "_index_path")),
    *((caching, name) for name in ("load_overload", "save_overload", None)),
    *((compiler_lock, name) for name in ("global_compiler_lock", "_lock", None)),
]


@pytest.mark.parametrize(("module", "name"), PRIVATE_NAMES, ids=lambda each: getattr(each, "__name__", each))
def test_a_private_name_that_moves_costs_at_most_the_cache(tmp_path, monkeypatch, module, name):
    """tamlib meets a numba in which `name`, or else the whole module, is called something else."""
    changed = None
    if name:
        source, count = re.subn(rf"\b{name}\b", f"{name}_moved", inspect.getsource(module))
        assert count
        exec(source, vars(changed := ModuleType(module.__name__)))
    monkeypatch.setitem(sys.modules, module.__name__, changed)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    ours = runpy.run_path(inspect.getfile(jit))
    (tmp_path / "looping.py").write_text("from scaling import scale\ndef loop(x): return scale(x)")

    for factor in (2, 30):
        (tmp_path / "scaling.py").write_text(f"def scale(x): return {factor} * x")
        importlib.invalidate_caches()
        looping = importlib.import_module("looping")
        ours["helper"](looping.scale)
        assert ours["jit"](looping.loop)(7) == 7 * factor
        del sys.modules["looping"], sys.modules["scaling"]
    with ours["between_compilations"]():
        assert not ours["is_compiling"]()


@pytest.mark.parametrize("loop", [advance_agents, advance_counts, _trials._advance])
def test_the_librarys_loops_watch_the_kernels_and_no_other_module(loop):
    package = Path(tamlib.__file__).parent
    own = Path(inspect.getfile(loop.py_func))
    assert set(_sources(loop.py_func)) == {own, *package.glob("simulation/_kernels/*.py")}
