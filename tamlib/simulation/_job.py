"""All the runs of one call, and how to carry out any batch of them."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib.model import Model
from tamlib.simulation import _kernels
from tamlib.simulation._encoding import Links, chance_table, coin_limit, needs_second_draw, redraws, responses
from tamlib.simulation._randomness import Purpose, Source, chunks
from tamlib.simulation._request import Request

#: Arrays by the names that they have in a result. Rows are runs.
Arrays = dict[str, NDArray[Any]]

#: Python regains control, and can stop, after about this many memory accesses.
_SLICE = 2**22


@dataclass(frozen=True)
class Point:
    """A model, and what is known of the agents beforehand: a row for each run, or one row for all.

    What is not `given` is drawn.
    """

    model: Model
    given: Arrays


@dataclass
class Job:
    """Runs are numbered through, in the order of an array of `shape` with runs as a last axis.

    The last axis of `shape` is that of `first_counts`, and those before it are those of `points`.
    """

    request: Request
    links: Links
    points: list[Point]
    first_counts: list[int]
    shape: tuple[int, ...]
    keep_agents: bool = False
    #: How many times these runs have been resumed. Each leg has fresh numbers, even from the same seed.
    leg: int = 0
    #: Set from another thread, this ends every batch within a slice.
    stopped: bool = False
    #: The finished share of each batch that is under way.
    under_way: dict[range, float] = field(default_factory=dict)
    _last_table: tuple[Model | None, Any] = None, None

    @property
    def runs_per_point(self) -> int:
        return len(self.first_counts) * self.request.runs

    @property
    def size(self) -> int:
        return len(self.points) * self.runs_per_point

    def counts_suffice(self, point: Point) -> bool:
        """Whether nothing tells one agent from another, not even its name at the start."""
        alike = point.model.agents_are_alike and not redraws(point.model)
        return alike and self.links.audience is None and not point.given

    def second_draw(self, point: Point) -> bool | None:
        return needs_second_draw(_anticonformity(point.model), self.links.n)

    def run(self, batch: range) -> Arrays:
        """The recorded counts of these runs, as "count", and their agents if those are kept.

        The runs must be of one point, or of points with the same `second_draw` for which counts suffice.
        """
        by_count = self.counts_suffice(self.points[batch.start // self.runs_per_point])
        return self._run_counts(batch) if by_count else self._run_agents(batch)

    def _cells(self, batch: range) -> Iterator[tuple[slice, Point, int, Source]]:
        """The batch's rows that share a point and a start, with those two and their random numbers."""
        runs = self.request.runs
        for cell in range(batch.start // runs, (batch.stop - 1) // runs + 1):
            first, stop = max(batch.start, cell * runs), min(batch.stop, (cell + 1) * runs)
            place = (self.leg, *map(int, np.unravel_index(cell, self.shape or 1)))
            source = Source(self.request.seed, place, range(first - cell * runs, stop - cell * runs))
            point, start = divmod(cell, len(self.first_counts))
            rows = slice(first - batch.start, stop - batch.start)
            yield rows, self.points[point], self.first_counts[start], source

    def _check_stop(self) -> None:
        if self.stopped:
            raise CancelledError

    def _advance(self, batch: range, first_counts: NDArray[Any], kernel: Callable[..., None]) -> NDArray[Any]:
        record = np.empty((len(batch), self.request.records), np.int32)
        record[:, 0] = first_counts
        total, stride = self.request.mcs * self.links.n, self.request.every * self.links.n
        cost = len(batch) * (1 + self.links.mean_degree)
        step = math.ceil(_SLICE / cost / _kernels.STREAMS) * _kernels.STREAMS
        for begin in range(0, total, step):
            self._check_stop()
            self.under_way[batch] = begin / total
            kernel(begin, min(begin + step, total), stride, record)
        return record

    def _run_counts(self, batch: range) -> Arrays:
        links, cells = self.links, list(self._cells(batch))
        lanes = np.zeros((8, _kernels.ROW), np.uint64)
        for rows, point, first_count, source in cells:
            model = point.model
            singles = np.array([model.law.single, model.anti_law.single])
            conforming, anticonforming = responses(singles, links.seen, model.ties).tolist()
            lanes[:4, rows] = source.streams(Purpose.UPDATES).T
            rule = int(_anticonformity(model)), conforming, anticonforming ^ _kernels.CONTRARY
            lanes[4:, rows] = np.array([first_count, *rule], np.uint64)[:, None]
        options = links.blind_to_self, self.second_draw(point)
        kernel = partial(_kernels.advance_counts, lanes.ravel(), np.uint64(links.n), *options)
        result = {"count": self._advance(batch, lanes[4, : len(batch)], kernel)}
        if self.keep_agents:  # by symmetry, every choice of the active agents is equally likely
            result["active"] = np.zeros((len(batch), links.n), bool)
            _mark(source, Purpose.ACTIVE, result["active"], result["count"][:, -1])
            for name, single in zip(_threshold_names(model), singles, strict=False):
                result[name] = np.full((len(batch), links.n), single)
        return result

    def _run_agents(self, batch: range) -> Arrays:
        links, cells, shape = self.links, list(self._cells(batch)), (len(batch), self.links.n)
        point = cells[0][1]
        model = point.model
        kept: Arrays = {"active": np.zeros(shape, bool)}
        if model.has_roles:
            kept["anticonformist"] = np.zeros(shape, bool)
        if self.keep_agents:
            kept |= {name: np.empty(shape) for name in _threshold_names(model)}
        streams, response = np.empty((len(batch), 4), np.uint64), np.empty((*shape, 2), np.uint32)

        for rows, _, first_count, source in cells:
            streams[rows] = source.streams(Purpose.UPDATES)
            marks = [("active", Purpose.ACTIVE, None if "active" in point.given else first_count)]
            if model.has_roles:
                marks.append(("anticonformist", Purpose.ROLES, model.anticonformist_count(links.n)))
            for name, purpose, wanted in marks:
                if name in point.given:
                    kept[name][rows] = _rows_of(point.given[name], source)
                if wanted is not None:
                    _mark(source, purpose, kept[name][rows], wanted)
            for column, name in enumerate(_threshold_names(model)):
                for some, agents, thresholds in self._thresholds(point, name, source):
                    self._check_stop()
                    encoded = responses(thresholds, links.seen_by(agents), model.ties)
                    if column == 0:
                        response[rows][some, agents, 0] = encoded
                    response[rows][some, agents, 1] = encoded ^ np.uint32(_kernels.CONTRARY)
                    if self.keep_agents:
                        kept[name][rows][some, agents] = thresholds

        chances, second_draw = None, self.second_draw(point)
        if redraws(model):
            table, starts = self._chance_table(model)
            response[..., 0], response[..., 1] = starts, starts + table.shape[1]
            chances, second_draw = table.ravel(), needs_second_draw(table, links.n)
        if model.has_roles:
            np.copyto(response[..., 0], response[..., 1], where=kept["anticonformist"])

        counts = kept["active"].sum(axis=1, dtype=np.uint64)
        seen = None if links.audience is None else np.zeros(shape, links.audience.dtype)
        agents_now = _kernels.branch_out(streams), counts, kept["active"].view(np.uint8)
        rule = response.reshape(len(batch), -1), _anticonformity(model)[()], chances, second_draw
        society = links.blind_to_self, seen, links.starts, links.audience
        record = self._advance(batch, counts, partial(_kernels.advance_agents, *agents_now, *rule, *society))
        return {"count": record, **(kept if self.keep_agents else {})}

    def _chance_table(self, model: Model) -> Any:
        """A table costs as much as a hundred MCS, and the next batch usually needs the same one."""
        known, table = self._last_table
        if known is not model:
            table = chance_table(model, self.links)
            self._last_table = model, table
        return table

    def _thresholds(self, point: Point, name: str, source: Source) -> Iterator[tuple[slice, slice, Any]]:
        """Thresholds piece by piece: the runs, the agents, and values that broadcast to them."""
        conforming = name == "threshold"
        law, n = point.model.law if conforming else point.model.anti_law, self.links.n
        if name in point.given:
            return ((slice(None), some, _rows_of(point.given[name], source)[:, some]) for some in chunks(n))
        if law.single is not None:
            return ((slice(None), some, law.single) for some in chunks(n))
        return source.draws(Purpose.THRESHOLDS if conforming else Purpose.ANTI_THRESHOLDS, n, law.draw)


def _threshold_names(model: Model) -> list[str]:
    """The thresholds that an agent keeps for a whole run."""
    if redraws(model):
        return []
    return ["threshold"] if model.anti_thresholds is None else ["threshold", "anti_threshold"]


def _anticonformity(model: Model) -> NDArray[np.uint64]:
    """The limit of the coin that makes an agent anticonform, unless roles or chances hold p already."""
    p = 0.0 if model.has_roles or redraws(model) else model.p
    return coin_limit(p, 1 - p)


def _rows_of(given: NDArray[Any], source: Source) -> NDArray[Any]:
    return given if len(given) == 1 else given[source.runs.start : source.runs.stop]


def _mark(source: Source, purpose: Purpose, marks: NDArray[np.bool_], wanted: Any) -> None:
    _kernels.mark_at_random(source.streams(purpose), marks, np.full(len(marks), wanted, np.int64))
