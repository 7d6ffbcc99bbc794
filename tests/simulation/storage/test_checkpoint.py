"""Sweeps that are interrupted, killed, repeated, or pointed at the wrong file."""

import shutil
import sqlite3
import subprocess
import sys
import threading
import time
from _thread import interrupt_main
from contextlib import closing, suppress
from pathlib import Path

import networkx as nx
import pytest
import xarray as xr
from scipy import stats

import tamlib as tam
from tamlib.simulation._runner import Runner
from tamlib.simulation._storage.checkpoint import Checkpoint

RELEASED = Path(__file__).parents[1] / "released/bc18a37/sweep.checkpoint"
OWN = tam.PerAgent({"a": 0.2, "b": 0.5, "c": 0.5, "d": 1})


def small_sweep(checkpoint=None, **changes):
    arguments = {
        "make_model": lambda p: tam.Model(p, OWN),
        "society": nx.path_graph("abcd"),
        "mcs": 20,
        "over": {"p": [0.1, 0.2, 0.3]},
        "runs": 3,
        "seed": 1,
    }
    return tam.sweep(**arguments | changes, checkpoint=checkpoint)


def stored_sweep(checkpoint=None, seed=None):
    """The sweep of which released/sweep.checkpoint holds the runs 2 to 9 of 16, with the seed 2022."""
    over = {"thresholds": [0.5, tam.PerAgent([0.2, 0.4, 0.4, 0.6, 1])], "p": [0.1, 0.3]}
    return tam.sweep(tam.Model, 5, 20, over=over, c0=[0.4, 1], runs=2, seed=seed, checkpoint=checkpoint)


def query(path, statement):
    with closing(sqlite3.connect(path, timeout=30)) as database, database:
        return database.execute(statement).fetchall()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sweep.checkpoint"


@pytest.fixture
def computed(monkeypatch):
    """The runs that are carried out from here on."""
    runs, run = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda runner, batch: runs.extend(batch) or run(runner, batch))
    return runs


def test_finished_work_is_not_repeated(path, computed):
    first = small_sweep(path, seed=None)
    assert sorted(computed) == list(range(18))
    xr.testing.assert_identical(small_sweep(str(path), seed=None, workers=3), first)
    assert len(computed) == 18
    xr.testing.assert_identical(small_sweep(seed=first.attrs["seed"]), first)


def test_an_interrupt_keeps_what_was_finished(path, monkeypatch):
    save = Checkpoint.save

    def save_and_interrupt(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "save", save_and_interrupt)
        small_sweep(path, workers=5)
    assert len(query(path, "SELECT * FROM batches")) == 1
    xr.testing.assert_identical(small_sweep(path, workers=2), small_sweep())
    assert query(path, "SELECT sum(stop - first) FROM batches") == [(18,)]


def test_killed_twice_without_a_seed(path):
    arguments = {"over": {"p": [0.1, 0.2], "thresholds": [0.5]}, "society": 100, "mcs": 100, "runs": 50}
    # Runs go one at a time, and slowly, so that the kill finds the sweep unfinished.
    script = f"""
import sys, time, concurrent.futures, tamlib as tam
class Slow(concurrent.futures.ThreadPoolExecutor):
    def submit(self, work, *task):
        return super().submit(lambda: time.sleep(0.05) or work(*task))
tam.sweep(tam.Model, **{arguments}, workers=200, executor=Slow(1), checkpoint=sys.argv[1])
"""

    def saved():
        with suppress(sqlite3.OperationalError):  # the tables may not exist yet
            return query(path, "SELECT total(stop - first) FROM batches")[0][0]
        return 0

    for _ in range(2):
        before = saved()
        with subprocess.Popen([sys.executable, "-c", script, path]) as process:
            while saved() == before and process.poll() is None:
                time.sleep(0.01)
            process.kill()
        assert before < saved() < 200
    resumed = tam.sweep(tam.Model, **arguments, checkpoint=path)
    xr.testing.assert_identical(resumed, tam.sweep(tam.Model, **arguments, seed=resumed.attrs["seed"]))


@pytest.mark.parametrize("exists", [False, True], ids=["the first write", "a later write"])
def test_killed_in_the_middle_of_a_write(path, exists):
    if exists:
        small_sweep(path)
        query(path, "DELETE FROM batches WHERE first > 5")
    size = path.stat().st_size if exists else 0
    half_written = (
        "import os, sqlite3, sys; database = sqlite3.connect(sys.argv[1]); database.execute('BEGIN');"
        "database.execute('PRAGMA cache_size = 1');"
        "database.execute('CREATE TABLE IF NOT EXISTS batches (first, stop, counts)');"
        "database.execute('INSERT INTO batches VALUES (6, 9, randomblob(500000))'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", half_written, path], check=True)
    assert path.stat().st_size > size
    xr.testing.assert_identical(small_sweep(path), small_sweep())


@pytest.mark.parametrize(
    ("what", "change"),
    [
        ("model", {"over": {"p": [0.1, 0.2, 0.3 + 1e-15]}}),
        ("model", {"make_model": lambda p: tam.Model(p, OWN, ties="random")}),
        ("over", {"over": {"p": [0.1, 0.2, 0.3, 0.4]}}),
        ("society", {"society": nx.Graph(["ab", "ac", "ad"])}),
        ("labels", {"society": nx.path_graph("bacd")}),
        ("c0", {"c0": [1, 0]}),
        ("mcs", {"mcs": 21}),
        ("record_every", {"record_every": 2}),
        ("runs", {"runs": 4}),
        ("seed", {"seed": 2}),
    ],
)
def test_a_different_sweep_is_refused_untouched(path, what, change):
    small_sweep(path)
    before = path.read_bytes(), path.stat().st_mtime_ns
    with pytest.raises(ValueError, match=rf"different sweep.* {what} \("):
        small_sweep(path, **change)
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("p,c\n0.1,0.5\n" * 100), "not a checkpoint"),
        (lambda path: path.write_text("x"), "not a checkpoint"),
        (lambda path: query(path, "PRAGMA application_id = 0"), "not a checkpoint"),
        (lambda path: query(path, "PRAGMA user_version = 2"), "has format 2"),
        (lambda path: query(path, "UPDATE batches SET counts = substr(counts, 1, 20)"), "damaged"),
        (lambda path: query(path, "UPDATE batches SET stop = stop + 1"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"CREATE", b"CR\xc5ATE")), "damaged"),
    ],
)
def test_other_files_are_refused_untouched(path, spoil, message):
    small_sweep(path)
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        small_sweep(path)
    assert path.read_bytes() == before


def test_a_path_that_cannot_be_written_fails_before_any_work(tmp_path, computed):
    for path in (tmp_path, tmp_path / "missing" / "file"):
        with pytest.raises(OSError, match="checkpoint must be a file"):
            small_sweep(path)
    assert not computed


def test_format_1_stays_readable_and_seeds_keep_their_numbers(path, computed):
    shutil.copy(RELEASED, path)
    resumed = stored_sweep(path)
    assert sorted(computed) == [0, 1, *range(10, 16)]
    xr.testing.assert_identical(resumed, stored_sweep(seed=2022))


def test_named_roles_are_not_taken_for_drawn_ones(path):
    def sweep(roles):
        return small_sweep(
            path, make_model=lambda r: tam.Model(0.25, 0.5, permanent_roles=r), over={"r": roles}
        )

    sweep([["a"], True])
    for roles in ([True, ["a"]], [["b"], True]):
        with pytest.raises(ValueError, match="different sweep"):
            sweep(roles)


@pytest.mark.parametrize(
    ("first", "same"),
    [
        (OWN, tam.PerAgent({"d": 1, "c": 0.5, "a": 0.2, "b": 0.5})),
        (OWN, tam.PerAgent([0.2, 0.5, 0.5, 1])),
        (tam.Empirical([0.1, 0.5]), tam.Empirical([0.5, 0.1])),
        (stats.norm(0.3, 0.1), stats.norm(scale=0.1, loc=0.3)),
        (stats.norm(0.3, 0.1), stats.Normal(mu=0.3, sigma=0.1)),
    ],
)
def test_another_spelling_is_the_same_sweep(path, computed, first, same):
    results = [small_sweep(path, make_model=lambda p, law=law: tam.Model(p, law)) for law in (first, same)]
    assert len(computed) == 18
    xr.testing.assert_equal(*results)
    xr.testing.assert_equal(results[1], small_sweep(make_model=lambda p: tam.Model(p, same)))


def test_one_law_that_draws_other_numbers_is_another_sweep(path):
    parts = [stats.Normal(mu=mu, sigma=0.1) for mu in (0.2, 0.7)]
    small_sweep(path, make_model=lambda p: tam.Model(p, stats.Mixture(parts)))
    with pytest.raises(ValueError, match="different sweep"):
        small_sweep(path, make_model=lambda p: tam.Model(p, stats.Mixture(parts[::-1])))


def test_other_seeds_of_the_cascade_are_another_sweep(path):
    small_sweep(path, active=["a"])
    for start in ({"active": ["b"]}, {"c0": 0.25}):
        with pytest.raises(ValueError, match=r"different sweep.* who starts active"):
            small_sweep(path, **start)


@pytest.mark.parametrize("order", ["bacd", "dcba"])
def test_another_order_of_nodes_is_named(path, order):
    small_sweep(path)
    shuffled = nx.empty_graph(order)
    nx.add_path(shuffled, "abcd")
    with pytest.raises(ValueError, match="Only the order of the graph's nodes differs"):
        small_sweep(path, society=shuffled)
    shuffled.add_edge("a", "c")
    with pytest.raises(ValueError, match=r"here\)\. It is left"):
        small_sweep(path, society=shuffled)


def test_a_file_cut_short_at_any_length_is_refused(path):
    whole = RELEASED.read_bytes()
    for length in range(2, len(whole)):  # the first byte alone is a new file
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"damaged|not a checkpoint"):
            stored_sweep(path)
        assert path.stat().st_size == length


@pytest.mark.parametrize("is_left_over", [False, True])
def test_the_byte_that_sqlite_puts_into_a_new_file_on_exfat(path, monkeypatch, is_left_over):
    def connect_as_on_a_mac(*arguments, connect=sqlite3.connect, **options):
        database = connect(*arguments, **options)
        if not path.stat().st_size:
            path.write_bytes(b"S")
        return database

    monkeypatch.setattr(sqlite3, "connect", connect_as_on_a_mac)
    if is_left_over:
        path.write_bytes(b"S")
    xr.testing.assert_identical(small_sweep(path), expected := small_sweep(None))
    monkeypatch.delattr(Runner, "run")
    xr.testing.assert_identical(small_sweep(path), expected)


def test_any_other_single_byte_is_somebodys_file(path):
    path.write_bytes(b"7")
    with pytest.raises(ValueError, match="not a checkpoint"):
        small_sweep(path)
    assert path.read_bytes() == b"7"


@pytest.mark.timeout(45)  # SQLite's own wait would last a minute
def test_an_interrupt_ends_the_wait_for_a_locked_file(path):
    small_sweep(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        threading.Timer(0.5, interrupt_main).start()
        with pytest.raises(KeyboardInterrupt):
            small_sweep(path)
    xr.testing.assert_identical(small_sweep(path), small_sweep())
