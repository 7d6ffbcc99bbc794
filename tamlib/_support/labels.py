"""Values that belong to agents by label: in a dict, a pandas Series or a DataArray."""

import re
import reprlib
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tamlib._support import checks
from tamlib._support.checks import Ints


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
        values = (
            values.to_numpy() if getattr(values, "ndim", 0) == 1 else [value for _, value in values.items()]
        )
    else:
        return None
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise ValueError(checks.complaint(name, "free of repeated labels", repeated))
    return labels, values


def in_order(society: Any, labels: Sequence[Hashable], values: NDArray[Any], name: str) -> NDArray[Any]:
    """One value for each agent, in the order of the society."""
    positions = society.positions(labels, name)
    if positions.size < society.n:
        missing = np.setdiff1d(np.arange(society.n), positions)
        some = ", ".join(repr(society.labels[i]) for i in missing[:5])
        raise ValueError(f"{name} must hold a value for every agent, but lacks {missing.size}: {some}")
    ordered = np.empty_like(values)
    ordered[positions] = values
    return ordered


def chosen(agents: Any, society: Any, name: str = "active") -> Ints:
    """The positions of some agents, from their labels or from states by label."""
    if labelled := by_label(agents, name, default=society.labels):
        labels, values = labelled[0], [checks.plain(value) for value in labelled[1]]
        if _holds_states(agents, labels, values, society, name):
            if wrong := {k: v for k, v in zip(labels, values, strict=True) if not _is_state(v)}:
                raise ValueError(checks.complaint(f"the states in {name}", "0, 1, True or False", wrong))
            return society.positions(labels, name)[np.array(values, bool)]
        agents = labels if isinstance(agents, Mapping) else values
    elif checks.is_list(agents):
        agents = list(map(checks.plain, agents)) if hasattr(agents, "dims") else list(agents)
        if len(agents) > 2 and all(map(_is_state, agents)):
            allowed = "a list of labels, or states by label, such as dict(zip(labels, states))"
            if len(agents) == society.n:
                raise ValueError(checks.complaint(name, allowed, agents) + ", which looks like bare states")
            _warn_of_doubt(name, agents, are_states=False)
    return society.positions(agents, name)


def _is_state(value: Any) -> bool:
    return isinstance(value, Real | np.bool_) and value in (0, 1)


def _holds_states(agents: Any, labels: Iterable[Any], values: list[Any], society: Any, name: str) -> bool:
    """Whether `values` are states by label. A column of a table may hold the agents' labels instead."""
    if isinstance(agents, Mapping):  # which may be a mere collection of labels, as graph.nodes is
        return not all(value is None or isinstance(value, Mapping) for value in values)
    if any(isinstance(value, bool) for value in values):
        return True

    is_binary = all(map(_is_state, values))
    has_repeats = len(set(map(repr, values))) < len(values)
    if is_binary and (has_repeats or not values or not society.has(values)):
        return True
    if has_repeats and len(values) == society.n and society.has(labels):  # a code for each, such as 1 or 2
        return True

    has_own_index = list(labels) not in (values, list(range(len(values))))
    is_named_like_labels = re.search("(?i)id$|node|label|name|agent", str(getattr(agents, "name", "")))
    are_states = is_binary and has_own_index
    if is_binary or (has_own_index and not is_named_like_labels and society.has(labels)):
        _warn_of_doubt(name, values, are_states)
    return are_states


def _warn_of_doubt(name: str, values: list[Any], are_states: bool) -> None:
    checks.warn(
        f"{name} holds {reprlib.repr(values)}, which are taken as {'states' if are_states else 'labels'}. To "
        "leave no doubt, give states as True and False by label, and labels as a list, each once",
        UserWarning,
    )
