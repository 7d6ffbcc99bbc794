"""The third stage: kernels carry out a batch of the plan's runs."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tamlib.simulation import _kernels
from tamlib.simulation._agents import Founder
from tamlib.simulation._encoding import responses
from tamlib.simulation._kernels import Marks, Record
from tamlib.simulation._plan import Plan, Traits
from tamlib.simulation._randomness import Purpose, Source

#: Python regains control, and can stop, after about this many memory accesses.
_SLICE = 2**22


class Outcome(NamedTuple):
    """Of some runs, with a row for each. The agents are there only if they were asked for."""

    counts: NDArray[np.int32]
    history: Marks | None = None
    traits: Traits = Traits()


class Runner:
    """Serves any number of threads at once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        #: Set from another thread, this ends every batch within a slice.
        self.stop = Event()
        #: The finished share of each batch that is under way.
        self.under_way: dict[range, float] = {}
        self._founder = Founder(plan, self.stop)

    def run(self, batch: range) -> Outcome:
        """The runs must be of one point, or of points with one `second_draw` for which counts suffice."""
        plan, request = self.plan, self.plan.request
        shape = len(batch), request.records
        history = np.zeros((*shape, plan.n * request.record_agents), bool)
        record = Record(request.every * plan.n, np.empty(shape, np.int32), history)
        by_count = plan.points[batch.start // plan.runs_per_point].counts_suffice
        traits = self._run_counts(batch, record) if by_count else self._run_agents(batch, record)
        return Outcome(
            record.counts, history if history.size else None, traits if request.keep_agents else Traits()
        )

    def _advance(self, batch: range, kernel: Callable[[int, int], None]) -> None:
        total, cost = self.plan.request.mcs * self.plan.n, len(batch) * (1 + self.plan.mean_degree / 8)
        step = math.ceil(_SLICE / cost / _kernels.STREAMS) * _kernels.STREAMS
        for begin in range(0, total, step):
            if self.stop.is_set():
                raise CancelledError
            self.under_way[batch] = begin / total
            kernel(begin, min(begin + step, total))

    def _run_agents(self, batch: range, record: Record) -> Traits:
        agents, rule, traits = self._founder.found(batch)
        seeds = np.concatenate([cell.source.streams(Purpose.UPDATES) for cell in self.plan.cells(batch)])
        record.counts[:, 0] = counts = agents.active.sum(axis=1, dtype=np.uint64)
        if record.history.size:
            record.history[:, 0] = agents.active
        state = _kernels.branch_out(seeds), counts, agents
        self._advance(batch, partial(_kernels.advance_agents, *state, rule, self.plan.links, record))
        return traits

    def _run_counts(self, batch: range, record: Record) -> Traits:
        plan, lanes = self.plan, np.zeros((8, _kernels.ROW), np.uint64)
        for cell in plan.cells(batch):
            model, rule = cell.point.model, cell.point.rule
            singles = np.array([model.law.single, model.anti_law.single])
            conforming, anticonforming = responses(singles, plan.degrees, model.ties).tolist()
            fields = (
                cell.first_count,
                int(rule.anticonformity),
                conforming,
                anticonforming ^ _kernels.CONTRARY,
            )
            lanes[:4, cell.rows] = cell.source.streams(Purpose.UPDATES).T
            lanes[4:, cell.rows] = np.array(fields, np.uint64)[:, None]
            record.counts[cell.rows, 0] = cell.first_count
        kernel: Callable[..., None] = _kernels.advance_counts
        if record.history.size:
            line_ups = np.tile(np.arange(plan.n, dtype=np.uint32), (len(batch), 1))
            record.history[:, 0] = line_ups < record.counts[:, :1]
            kernel = partial(_kernels.advance_line_ups, line_ups)
        self._advance(batch, partial(kernel, lanes.ravel(), rule.second_draw, plan.links, record))
        if not (plan.request.keep_agents or record.history.size):
            return Traits()

        # By symmetry, every choice of the agents who end up active is equally likely.
        active = np.zeros((len(batch), plan.n), bool)
        cell.source.mark(Purpose.ACTIVE, active, record.counts[:, -1])
        if record.history.size:
            _name_agents(record.history, active, cell.source)
        kept: list[Any] = [np.broadcast_to(x, active.shape) for x in singles[: cell.point.threshold_count]]
        return Traits(active, *kept)


def _name_agents(history: Marks, active: Marks, source: Source) -> None:
    """Shuffle the agents of each run uniformly, given that those in `active` end up so."""
    lots = np.empty(active.shape)
    for rows, columns, values in source.draws(Purpose.NAMES, active[0].size, np.random.Generator.random):
        lots[rows, columns] = values
    for states, names in zip(history, np.argsort(lots + active), strict=True):
        states[:] = states[:, np.argsort(states[-1], kind="stable")[np.argsort(names)]]
