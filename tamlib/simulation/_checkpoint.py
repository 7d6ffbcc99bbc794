"""The file in which a sweep keeps its finished runs. The book's page on performance gives the format."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib import _checks

APPLICATION_ID = int.from_bytes(b"TAML")
FORMAT = 1


class Checkpoint:
    """An SQLite database, whose transactions leave it whole wherever a writer is killed.

    Opening one that is new, or of the same `sweep`, sets `seed`: the stored one, if `any_seed` will do.
    """

    def __init__(self, path: Any, sweep: dict[str, str], any_seed: bool) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(_checks.complaint("checkpoint", "the path of a file", path))
        self._path = Path(path).expanduser().absolute()
        with self._explained():
            self._database = sqlite3.connect(self._path, timeout=60, isolation_level=None)
        try:
            with self._explained():
                stored = self._read_or_begin(sweep)
            differing = [key for key in sweep if stored.get(key) != sweep[key]]
            if differing := [key for key in differing if not (key == "seed" and any_seed)]:
                changes = (f"{key} ({_first_change(stored.get(key, ''), sweep[key])})" for key in differing)
                raise self._refusal(f"belongs to a different sweep, which differs in {'; '.join(changes)}")
            self.seed = int(stored["seed"])
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._database.close()

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"checkpoint {str(self._path)!r} {reason}. It is left as it is: name another file")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise OSError(
                f"checkpoint must be a file that can be written, in a folder that exists, "
                f"got {str(self._path)!r}: {error}"
            ) from None
        except (sqlite3.DatabaseError, zlib.error) as error:
            raise self._refusal(f"is damaged, or is no checkpoint ({error})") from None

    def _read_or_begin(self, sweep: dict[str, str]) -> dict[str, str]:
        execute = self._database.execute
        execute("BEGIN IMMEDIATE")
        execute("SELECT * FROM sqlite_master").fetchall()  # undoes a first write that was cut short
        if not self._path.stat().st_size:
            execute(f"PRAGMA application_id = {APPLICATION_ID}")
            execute(f"PRAGMA user_version = {FORMAT}")
            execute("CREATE TABLE sweep (key TEXT PRIMARY KEY, value TEXT)")
            execute("CREATE TABLE batches (first INTEGER, stop INTEGER, counts BLOB)")
            self._database.executemany("INSERT INTO sweep VALUES (?, ?)", sweep.items())
        if execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise self._refusal("is no checkpoint")
        if (version := execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
            raise self._refusal(f"has format {version}, and this version of tamlib reads format {FORMAT}")
        execute("COMMIT")
        return dict(execute("SELECT key, value FROM sweep"))

    def finished(self, runs: int, records: int) -> Iterator[tuple[range, NDArray[np.int32]]]:
        with self._explained():
            for first, stop, packed in self._database.execute("SELECT first, stop, counts FROM batches"):
                counts = zlib.decompress(packed)
                if not 0 <= first < stop <= runs or len(counts) != 4 * (stop - first) * records:
                    raise self._refusal(f"is damaged at run {first}")
                yield range(first, stop), np.frombuffer(counts, "<i4").reshape(-1, records)

    def save(self, batch: range, counts: NDArray[np.int32]) -> None:
        packed = zlib.compress(counts.astype("<i4", copy=False).data, 1)
        with self._explained():
            self._database.execute("INSERT INTO batches VALUES (?, ?, ?)", (batch.start, batch.stop, packed))


def _first_change(stored: str, wanted: str) -> str:
    old, new = stored.split("\n"), wanted.split("\n")
    there, here = next(((a, b) for a, b in zip(old, new, strict=False) if a != b), (len(old), len(new)))
    return f"{there!s:.300} there, {here!s:.300} here"
