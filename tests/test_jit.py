"""A cache of compiled code that is damaged, full or out of date only means compiling again."""

import errno
import importlib
import os
import sys

import pytest
from numba.core.caching import IndexDataCacheFile

from tamlib._jit import jit


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Compiles a function as a new process would. Gives whether it came from the cache."""
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    (tmp_path / "helpers.py").touch()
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


def test_a_changed_helper_is_noticed(fresh, tmp_path):
    assert [fresh(), fresh()] == [False, True]
    (tmp_path / "helpers.py").write_text("changed = True")
    assert not fresh()
