"""The third stage: kernels carry out a batch of the plan's runs."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tamlib.simulation._agents import AgentFactory
from tamlib.simulation._encoding import responses
from tamlib.simulation._kernels.agent_loop import advance_agents
from tamlib.simulation._kernels.count_loop import ROW, advance_counts, advance_line_ups
from tamlib.simulation._kernels.generator import STREAMS, branch_out
from tamlib.simulation._kernels.layout import Marks, Record
from tamlib.simulation._kernels.rule import CONTRARY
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
        self._factory = AgentFactory(plan, self.stop)
        self._updates = plan.request.updates

    def run(self, batch: range) -> Outcome:
        """The runs must be of one model, or of models with one `second_draw` for which counts suffice."""
        plan, request = self.plan, self.plan.request
        shape = len(batch), request.records
        history = np.zeros((*shape, plan.n * request.record_agents), bool)
        record = Record(self._updates, np.empty(shape, np.int32), history)
        by_count = plan.encoded_models[batch.start // plan.runs_per_model].counts_suffice
        traits = self._run_counts(batch, record) if by_count else self._run_agents(batch, record)
        return Outcome(
            record.counts, history if history.size else None, traits if request.keep_agents else Traits()
        )

    def _advance(self, batch: range, kernel: Callable[..., None], record: Record) -> None:
        total, cost = int(record.updates[-1]), len(batch) * (1 + self.plan.mean_degree / 8)
        step = math.ceil(_SLICE / cost / STREAMS) * STREAMS
        for begin in range(0, total, step):
            if self.stop.is_set():
                raise CancelledError
            self.under_way[batch] = begin / total
            due = int(np.searchsorted(record.updates, begin, side="right"))
            kernel(record._replace(due=due), begin, min(begin + step, total))
        if total and record.updates[-2] == total:  # the run ends within an update of the record before
            record.counts[:, -1], record.history[:, -1] = record.counts[:, -2], record.history[:, -2]

    def _run_agents(self, batch: range, record: Record) -> Traits:
        agents, rule, traits = self._factory.make(batch)
        seeds = np.concatenate([group.source.streams(Purpose.UPDATES) for group in self.plan.groups(batch)])
        record.counts[:, 0] = counts = agents.active.sum(axis=1, dtype=np.uint64)
        if record.history.size:
            record.history[:, 0] = agents.active
        state = branch_out(seeds), counts, agents
        self._advance(batch, partial(advance_agents, *state, rule, self.plan.links), record)
        return traits

    def _run_counts(self, batch: range, record: Record) -> Traits:
        plan, lanes = self.plan, np.zeros((8, ROW), np.uint64)
        for group in plan.groups(batch):
            model, rule = group.encoded.model, group.encoded.rule
            singles = np.array([model.law.single, model.anti_law.single])
            conforming, anticonforming = responses(singles, plan.degrees, model.ties).tolist()
            fields = (
                group.first_count,
                int(rule.anticonformity),
                conforming,
                anticonforming ^ CONTRARY,
            )
            lanes[:4, group.rows] = group.source.streams(Purpose.UPDATES).T
            lanes[4:, group.rows] = np.array(fields, np.uint64)[:, None]
            record.counts[group.rows, 0] = group.first_count
        kernel: Callable[..., None] = advance_counts
        if record.history.size:
            line_ups = np.tile(np.arange(plan.n, dtype=np.uint32), (len(batch), 1))
            record.history[:, 0] = line_ups < record.counts[:, :1]
            kernel = partial(advance_line_ups, line_ups)
        self._advance(batch, partial(kernel, lanes.ravel(), rule.second_draw, plan.links), record)
        if not (plan.request.keep_agents or record.history.size):
            return Traits()

        # By symmetry, every choice of the agents who end up active is equally likely.
        active = np.zeros((len(batch), plan.n), bool)
        group.source.mark(Purpose.ACTIVE, active, record.counts[:, -1])
        if record.history.size:
            _name_agents(record.history, active, group.source)
        kept: list[Any] = [np.broadcast_to(x, active.shape) for x in singles[: group.encoded.threshold_count]]
        return Traits(active, *kept)


def _name_agents(history: Marks, active: Marks, source: Source) -> None:
    """Shuffle the agents of each run uniformly, given that those in `active` end up so."""
    keys = np.empty(active.shape)
    for rows, columns, values in source.draws(Purpose.NAMES, active[0].size, np.random.Generator.random):
        keys[rows, columns] = values
    # Line up both the names and the recorded agents with the inactive ones first, and pair them off.
    names_in_line = np.argsort(keys + active)
    for states, names in zip(history, names_in_line, strict=True):
        agents_in_line = np.argsort(states[-1], kind="stable")
        states[:, names] = states[:, agents_in_line]
