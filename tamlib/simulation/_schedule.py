"""Cutting a job into batches, and seeing them through threads or any other executor."""

import math
import os
import sys
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import count, groupby, islice
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib.simulation._job import Arrays, Job
from tamlib.simulation._kernels import MOST_LANES, STREAMS

_BATCH_UPDATES = 2**29  # about a second: little to lose in a crash, and much beside the cost of sending it
_BATCH_VALUES = 2**17  # agents, or records: what stays in the processor's cache
_FULL_VECTORS = 16  # lanes
_MOST_IN_FLIGHT = 4096
_PATIENCE = 1.5  # seconds before a progress bar appears

#: The jobs that this process has started, and the last few that it was sent.
_own: dict[str, Job] = {}
_received: deque[tuple[str, Job]] = deque(maxlen=2)
_INSTALLATION = uuid.uuid4().hex


def batches(job: Job, missing: NDArray[np.bool_], workers: int) -> Iterator[range]:
    """The missing runs, in batches that `Job.run` accepts and that keep all workers busy."""
    n, fair_share = job.links.n, math.ceil(np.count_nonzero(missing) / workers)
    worth_sending = _BATCH_UPDATES // math.ceil(max(job.request.mcs, 1) * n * (1 + job.links.mean_degree / 8))

    def kind(index: int) -> tuple[bool, Any]:
        point = job.points[index]
        return (True, job.second_draw(point)) if job.counts_suffice(point) else (False, index)

    for (by_count, _), group in groupby(range(len(job.points)), kind):
        indices = list(group)
        offset, end = indices[0] * job.runs_per_point, (indices[-1] + 1) * job.runs_per_point
        held = max(job.request.records // 32, n * job.keep_agents, 1 if by_count else n + 2 * STREAMS)
        most = min(worth_sending, _BATCH_VALUES // held, fair_share)
        if by_count:
            most = min(max(most, _FULL_VECTORS if held < _BATCH_VALUES else 1), fair_share, MOST_LANES)
            most -= most % _FULL_VECTORS if _FULL_VECTORS < most < fair_share else 0
        most = max(most, 1)
        borders = np.flatnonzero(np.diff(missing[offset:end], prepend=False, append=False)) + offset
        for first, stop in borders.reshape(-1, 2).tolist():
            yield from (range(start, min(start + most, stop)) for start in range(first, stop, most))


def _work(token: str, batch: range, parcel: bytes | None, attempt: int) -> Arrays | str:
    """A batch's results or, if this process has not been sent the job, the name of this process.

    `attempt` keeps Dask from answering a repeated call with the result of the first.
    """
    job = _own.get(token) or dict(_received.copy()).get(token)
    if job is None:
        if parcel is None:
            return f"{_INSTALLATION}-{os.getpid()}"
        import cloudpickle

        job = cloudpickle.loads(parcel)
        _received.append((token, job))
    return job.run(batch)


class _Dispatch:
    """Batches go out bare, and the job, which may hold a large graph, only when a worker asks for it."""

    def __init__(self, job: Job, todo: Iterator[range], executor: Executor) -> None:
        self._job, self._todo, self._executor = job, todo, executor
        self._token, self._attempts, self._parcel = uuid.uuid4().hex, count(), b""
        #: Each task's batch, and the worker on whose behalf it carries the job.
        self._in_flight: dict[Future[Arrays | str], tuple[range, str | None]] = {}
        self._returned: SimpleQueue[Future[Arrays | str]] = SimpleQueue()
        self._supplying: set[str | None] = set()
        self._held: list[range] = []

    def __enter__(self) -> "_Dispatch":
        _own[self._token] = self._job
        return self

    def __exit__(self, *_: object) -> None:
        self._job.stopped = True
        del _own[self._token]
        for future in list(self._in_flight):
            future.cancel()

    def _submit(self, batch: range, asker: str | None = None) -> None:
        if asker and not self._parcel:
            import cloudpickle  # unlike pickle, it can send a distribution that a notebook defines

            self._parcel = cloudpickle.dumps(self._job)
        parcel = self._parcel if asker else None
        future = self._executor.submit(_work, self._token, batch, parcel, next(self._attempts))
        self._in_flight[future] = batch, asker
        future.add_done_callback(self._returned.put)

    def __iter__(self) -> Iterator[tuple[range, Arrays] | None]:
        """Batches as they finish, and None whenever a moment passes without one."""
        while True:
            room = _MOST_IN_FLIGHT - len(self._in_flight) - len(self._held)
            for batch in islice(self._todo, room):
                self._submit(batch)
            if not self._in_flight:
                return
            try:
                future = self._returned.get(timeout=0.1)  # on Windows, Ctrl-C cannot end a longer wait
            except Empty:
                yield None
                continue
            (batch, supplied), answer = self._in_flight.pop(future), future.result()
            if not isinstance(answer, str):
                if supplied:
                    self._supplying.discard(supplied)
                    while self._held:
                        self._submit(self._held.pop(0))
                yield batch, answer
            elif answer in self._supplying:
                self._held.append(batch)
            else:
                self._supplying.add(answer)
                self._submit(batch, answer)


def _wants_bar(progress: bool | None) -> bool:
    if os.environ.get("TAMLIB_BOOK") == "1":
        return False
    if progress is not None:
        return progress
    with suppress(AttributeError, ValueError):  # stderr may be missing or closed
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    return False


def _bar(total: int, done: float) -> Any:
    from tqdm.auto import tqdm

    layout = "{l_bar}{bar}| {elapsed} gone, {remaining} to go"
    return tqdm(total=total, initial=done, desc="Simulating", bar_format=layout, smoothing=0, miniters=0)


def carry_out(
    job: Job,
    missing: NDArray[np.bool_],
    workers: int,
    executor: Executor | None,
    accept: Callable[[range, Arrays], None],
) -> None:
    """Do the missing runs, and hand each finished batch to `accept`.

    The calling thread only waits, so an interrupt reaches it at once.
    """
    started, bar, done = time.monotonic(), None, job.size - int(np.count_nonzero(missing))
    wanted = _wants_bar(job.request.progress)
    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(workers, thread_name_prefix="tamlib")
            stack.callback(executor.shutdown, wait=False)
        for finished in stack.enter_context(_Dispatch(job, batches(job, missing, workers), executor)):
            if finished:
                accept(*finished)
                done += len(finished[0])
                job.under_way.pop(finished[0], None)
            if wanted and time.monotonic() - started > _PATIENCE:
                now = done + sum(len(batch) * share for batch, share in job.under_way.copy().items())
                if bar is None:
                    bar = stack.enter_context(_bar(job.size, now))
                bar.n = now
                bar.update(0)  # redraws, if it is time to
        if bar is not None:
            bar.n = job.size
