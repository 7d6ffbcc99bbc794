"""From a job to an xarray Dataset."""

from collections.abc import Hashable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
import scipy
from numpy.typing import NDArray

from tamlib._version import __version__
from tamlib.model import Model
from tamlib.simulation._checkpoint import Checkpoint
from tamlib.simulation._encoding import redraws
from tamlib.simulation._job import Arrays, Job, Point
from tamlib.simulation._request import affordable_workers
from tamlib.simulation._schedule import carry_out
from tamlib.societies import Network, Society
from tamlib.thresholds import PerAgent
from tamlib.thresholds.law import digest

if TYPE_CHECKING:
    from xarray import Dataset


def points_of(models: Sequence[Model], society: Society) -> list[Point]:
    """The models, with the thresholds and roles that they give to named agents."""
    ordered: dict[PerAgent, NDArray[np.float64]] = {}  # a sweep over p looks labels up only once
    points = []
    for model in models:
        given: Arrays = {}
        for name, law in (("threshold", model.law), ("anti_threshold", model.anti_law)):
            if isinstance(law, PerAgent):
                if law not in ordered:
                    ordered[law] = law.for_agents(society, f"{name}s")[None]
                given[name] = ordered[law]
        if (named := model.named_anticonformists(society)) is not None:
            given["anticonformist"] = marked(named, society.n)
            model = replace(model, permanent_roles=True)
        points.append(Point(model, given))
    return points


def marked(positions: NDArray[np.int64], n: int) -> NDArray[np.bool_]:
    """One row that is True at these positions."""
    row = np.zeros((1, n), bool)
    row[0, positions] = True
    return row


def describe(society: Society) -> str:
    """A line that tells this society from every other, labels aside."""
    if not isinstance(society, Network):
        return repr(society)
    edges = society.audience
    return f"{society!r} #{digest(edges.indptr.astype('<i8'), edges.indices.astype('<u4'))}"


def coordinate(values: Sequence[Any]) -> NDArray[Any]:
    """The values as they are: in a plain array, which netCDF can store, if they are of one plain kind."""
    if isinstance(values, range):
        return np.arange(values.start, values.stop, values.step)
    if all(map(np.isscalar, values)):
        plain = np.array(values)
        if plain.tolist() == list(values) or plain.dtype.kind == "f":
            return plain
    return np.fromiter(values, object, len(values))


def gather(job: Job, executor: Executor | None = None, checkpoint: Checkpoint | None = None) -> Arrays:
    """Carry out the job. Gives "c", and the agents if they are kept, with a row for each run."""
    n, request = job.links.n, job.request
    results: Arrays = {"c": np.empty((job.size, request.records))}
    missing = np.ones(job.size, bool)

    def enter(batch: range, arrays: Arrays) -> None:
        rows = slice(batch.start, batch.stop)
        np.divide(arrays["count"], n, out=results["c"][rows])
        for name in (name for name in arrays if name != "count"):
            if name not in results:
                results[name] = np.empty((job.size, n), arrays[name].dtype)
            results[name][rows] = arrays[name]

    def accept(batch: range, arrays: Arrays) -> None:
        enter(batch, arrays)
        if checkpoint:
            checkpoint.save(batch, arrays["count"])

    for batch, counts in checkpoint.finished(job.size, request.records) if checkpoint else ():
        enter(batch, {"count": counts})
        missing[batch.start : batch.stop] = False
    carry_out(job, missing, request.workers, executor, accept)
    return results


def within_memory(job: Job, here: bool = True) -> Job:
    """The job with no more workers than memory allows. `here` is False if they may be other machines."""
    working = kept = 0
    for point in job.points:
        model = point.model
        own = 1 + model.has_roles + (0 if redraws(model) else 8 if model.anti_thresholds is None else 16)
        kept = max(kept, own * job.keep_agents)
        if here and not job.counts_suffice(point):
            # State and responses; on a graph, counts of neighbours; roles; a table of chances and its check.
            table = redraws(model) * 26 * (1 + model.has_roles)
            working = max(working, 9 + 4 * (job.links.audience is not None) + 5 * model.has_roles + table)
    workers = affordable_workers(job.request, job.size, job.links.n, working + kept, kept)
    return replace(job, request=replace(job.request, workers=workers))


def dataset(
    job: Job,
    results: Arrays,
    axes: dict[str, Any],
    attributes: dict[str, Any],
    labels: Sequence[Hashable] = (),
) -> "Dataset":
    """`axes` are the coordinates of the dimensions in front of `run`."""
    import xarray  # slow to import, and the solvers do without it

    request = job.request
    c = results.pop("c").reshape(*job.shape, request.runs, request.records)
    variables: dict[str, Any] = {"c": ((*axes, "run", "time"), c, {"long_name": "share of active agents"})}
    variables |= {name: (("run", "agent"), values) for name, values in results.items()}
    coordinates = {name: (name, values) for name, values in axes.items()} | {
        "run": np.arange(request.runs),
        "time": ("time", request.times, {"units": "MCS"}),
    }
    if results:
        coordinates["agent"] = "agent", coordinate(labels)
    versions = f"tamlib {__version__}, " + ", ".join(
        f"{m.__name__} {m.__version__}" for m in (np, scipy, numba)
    )
    return xarray.Dataset(
        variables, coordinates, attributes | {"seed": str(request.seed), "versions": versions}
    )
