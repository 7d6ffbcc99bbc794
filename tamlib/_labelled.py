"""Values that belong to agents by label: in a dict, a pandas Series or a DataArray."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib import _checks
from tamlib.societies import Society


def by_label(
    values: Any, name: str, default: Sequence[Hashable] = ()
) -> tuple[tuple[Hashable, ...], Sequence[Any]] | None:
    """The labels and their values, or None if `values` has no labels. Errors call the argument `name`.

    A DataArray without a coordinate takes the `default` labels, if they are as many.
    """
    if hasattr(values, "coords") and hasattr(values, "dims"):
        values = values.squeeze(
            [dim for dim in values.dims if dim in ("run", "time") and values.sizes[dim] == 1]
        )
        if values.ndim > 1:
            raise ValueError(
                f"{name} must have one dimension, of agents, got {values.dims}. Choose as in .sel(run=0)"
            )
        for key in (*values.dims, "agent"):  # the agents' names count also where they are no index
            if key in values.coords and values[key].ndim:
                default = values[key].values.tolist()
        if not values.ndim or values.size != len(default):
            return None
        labels, values = tuple(default), values.values
    elif hasattr(values, "items"):
        labels = tuple(values.keys())
        values = values.to_numpy() if hasattr(values, "to_numpy") else list(values.values())
    else:
        return None
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(_checks.complaint(name, "free of repeated labels", repeated))
    return labels, values


def in_order(society: Society, labels: Sequence[Hashable], values: NDArray[Any], name: str) -> NDArray[Any]:
    """One value for each agent, in the order of the society."""
    positions = society.positions(labels, name)
    if positions.size < society.n:
        missing = np.setdiff1d(np.arange(society.n), positions)
        some = ", ".join(repr(society.labels[i]) for i in missing[:5])
        raise ValueError(f"{name} must hold a value for every agent, but lacks {missing.size}: {some}")
    ordered = np.empty_like(values)
    ordered[positions] = values
    return ordered
