"""What new runs inherit from the agents of an earlier result."""

from typing import TYPE_CHECKING, Any

import numpy as np

from tamlib import _checks
from tamlib.model import Model
from tamlib.simulation._encoding import redraws
from tamlib.simulation._job import Arrays
from tamlib.simulation._results import coordinate, describe
from tamlib.societies import Society
from tamlib.thresholds import PerAgent

if TYPE_CHECKING:
    from xarray import Dataset


def laws_of(model: Model) -> dict[str, str]:
    """The attributes by which a later call knows where a result's thresholds came from."""
    laws = {"thresholds": repr(model.law)}
    return laws if model.anti_thresholds is None else laws | {"anti_thresholds": repr(model.anti_law)}


def as_earlier_result(resume: Any, society: Society) -> "Dataset":
    """A result that kept the agents of this society, with runs and agents as its dimensions."""
    import xarray

    if not isinstance(resume, xarray.Dataset):
        raise TypeError(_checks.complaint("resume", "a result of simulate(..., keep_agents=True)", resume))
    if "active" not in resume or "agent" not in resume.dims or not {"society", "leg"} <= resume.attrs.keys():
        raise ValueError("resume must hold its agents and attributes: make it with keep_agents=True")
    if resume.attrs["society"] != describe(society):
        raise ValueError(
            f"society must be the one that resume ran on, {resume.attrs['society']}, got {describe(society)}"
        )
    labels = resume["agent"].values
    same = np.array_equal(labels, coordinate(society.labels))
    if not same and labels.tolist() != list(map(str, society.labels)):  # netCDF may have needed text
        raise ValueError("resume must hold all the agents of society, with the same labels in the same order")
    return resume if "run" in resume.dims else resume.expand_dims("run")


def _rows(earlier: "Dataset", name: str, allowed: str, is_valid: Any) -> Any:
    variable = earlier[name]
    if set(variable.dims) != {"run", "agent"} or not np.all(is_valid(variable.values)):
        raise ValueError(f"resume.{name} must hold {allowed} for every run and agent")
    return variable.transpose("run", "agent").values


def inheritance(earlier: "Dataset", model: Model) -> Arrays:
    """The states, and those thresholds and roles that `model` does not set anew."""
    marks = ["active"]
    if model.permanent_roles is True and "anticonformist" in earlier:
        marks.append("anticonformist")
    given = {name: _rows(earlier, name, "True or False", lambda x: np.isin(x, (0, 1))) for name in marks}
    laws = {} if redraws(model) else laws_of(model)
    for name, law in (("threshold", model.law), ("anti_threshold", model.anti_law)):
        argument = f"{name}s"
        if argument not in laws or name not in earlier:
            continue
        if earlier.attrs.get(argument) == laws[argument]:
            given[name] = _rows(earlier, name, "a number", np.isfinite)
        elif law.single is None and not isinstance(law, PerAgent):
            raise ValueError(
                f"{argument} must be {earlier.attrs.get(argument)}, which the agents of resume have, or a "
                f"number or PerAgent to replace theirs, got {laws[argument]}. "
                f'To draw new ones, pass resume.drop_vars("{name}")'
            )
    return given
