"""The file in which a sweep keeps its finished runs. The book's page on performance gives the format."""

import os
import sqlite3
import time
import zlib
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib._support import checks
from tamlib.simulation._plan import Plan
from tamlib.simulation._runner import Outcome
from tamlib.simulation._schedule import carry_out
from tamlib.simulation._storage import older_files
from tamlib.simulation._storage.identity import differences

APPLICATION_ID = int.from_bytes(b"TAML")
FORMAT = 1
_LONGEST_WAIT = 60  # seconds, for another process that writes to the file


class Checkpoint:
    """An SQLite database, whose transactions leave it whole wherever a writer is killed.

    Opening one that is new, or of the same `sweep`, sets `plan`: with the stored seed, if `any_seed` will do.
    """

    def __init__(self, path: Any, plan: Plan, sweep: dict[str, str], any_seed: bool) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(checks.complaint("checkpoint", "the path of a file", path))
        self._path = Path(path).expanduser().absolute()
        # On a Mac's exFAT drive SQLite puts an "S" into a new file, and so it overwrites any single byte.
        if self._path.is_file() and self._path.stat().st_size == 1 and self._path.read_bytes() != b"S":
            raise self._refusal("is not a checkpoint")
        with self._explained():
            self._database = sqlite3.connect(self._path, timeout=0.1, isolation_level=None)
        try:
            with self._explained():
                stored = self._read_or_begin(sweep)
            wanted = sweep | {"seed": stored["seed"]} if any_seed else sweep
            if changes := differences(stored, wanted, plan):
                raise self._refusal(f"belongs to a different sweep, which differs in {changes}")
            self.plan = replace(plan, request=replace(plan.request, seed=int(stored["seed"])))
            if older_files.is_old(stored) and not older_files.has_same_roles(self.plan, self._finished()):
                raise self._refusal("belongs to a different sweep, which differs in permanent_roles")
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._database.close()

    def outcomes(self, executor: Executor | None) -> Generator[tuple[range, Outcome]]:
        """The stored batches, and then the missing ones, which are saved as they finish."""
        missing = np.ones(self.plan.size, bool)
        for batch, counts in self._finished():
            missing[batch.start : batch.stop] = False
            yield batch, Outcome(counts)
        with closing(carry_out(self.plan, executor, missing)) as rest:
            for batch, outcome in rest:
                self.save(batch, outcome.counts)
                yield batch, outcome

    def save(self, batch: range, counts: NDArray[np.int32]) -> None:
        packed = zlib.compress(counts.astype("<i4", copy=False).data, 1)
        with self._explained():
            self._execute("INSERT INTO batches VALUES (?, ?, ?)", batch.start, batch.stop, packed)

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"checkpoint {str(self._path)!r} {reason}. It is left as it is: name another file")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.DatabaseError, zlib.error, UnicodeDecodeError) as error:
            cause = getattr(error, "sqlite_errorname", "SQLITE_ERROR")
            if cause.startswith(("SQLITE_ERROR", "SQLITE_CORRUPT", "SQLITE_NOTADB")):
                raise self._refusal(f"is damaged, or is not a checkpoint ({error})") from None
            raise OSError(
                f"checkpoint must be a file that can be written, in a folder that exists, "
                f"got {str(self._path)!r}: {error}"
            ) from None

    def _execute(self, statement: str, *values: Any) -> sqlite3.Cursor:
        """Waits for a lock in Python, since Ctrl-C cannot end SQLite's own wait."""
        deadline = time.monotonic() + _LONGEST_WAIT
        while True:
            try:
                return self._database.execute(statement, values)
            except sqlite3.OperationalError as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise

    def _read_or_begin(self, sweep: dict[str, str]) -> dict[str, str]:
        execute = self._execute
        execute("BEGIN IMMEDIATE")
        execute("SELECT * FROM sqlite_master").fetchall()  # undoes a first write that was cut short
        if (size := self._path.stat().st_size) <= 1:
            execute(f"PRAGMA application_id = {APPLICATION_ID}")
            execute(f"PRAGMA user_version = {FORMAT}")
            execute("CREATE TABLE sweep (key TEXT PRIMARY KEY, value TEXT)")
            execute("CREATE TABLE batches (first INTEGER, stop INTEGER, counts BLOB)")
            self._database.executemany("INSERT INTO sweep VALUES (?, ?)", sweep.items())
        if execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise self._refusal("is not a checkpoint")
        if (version := execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
            raise self._refusal(f"has format {version}, and this version of tamlib reads format {FORMAT}")
        if size > 1 and size % execute("PRAGMA page_size").fetchone()[0]:  # SQLite would fill in zeros
            raise self._refusal("is damaged: its end is cut off")
        execute("COMMIT")
        stored = dict(execute("SELECT key, value FROM sweep"))
        if (
            not all(isinstance(text, str) for text in stored.values())
            or not stored.get("seed", "").isdecimal()
        ):
            raise self._refusal("is damaged")
        return stored

    def _finished(self) -> Iterator[tuple[range, NDArray[np.int32]]]:
        records = self.plan.request.records
        with self._explained():
            for row in self._execute("SELECT first, stop, counts FROM batches"):
                if tuple(map(type, row)) != (int, int, bytes):
                    raise self._refusal("is damaged")
                first, stop, packed = row
                counts = zlib.decompress(packed)
                if not 0 <= first < stop <= self.plan.size or len(counts) != 4 * (stop - first) * records:
                    raise self._refusal(f"is damaged at run {first}")
                yield range(first, stop), np.frombuffer(counts, "<i4").reshape(-1, records)
