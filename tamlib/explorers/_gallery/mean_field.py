"""Explorers of infinite societies."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from tamlib._support.checks import Floats
from tamlib.beyond.networks.pair import pair_approximation
from tamlib.explorers._gallery import common
from tamlib.explorers._gallery.common import CURRENT_P, P_LABEL, SHARE, ModelOf, p_slider, steps, then
from tamlib.explorers.explorer import Explorer
from tamlib.explorers.parts import Axis, Curve, Panel, Points, Slider
from tamlib.model import Model
from tamlib.theory.mean_field.bifurcations import tipping_points
from tamlib.theory.mean_field.flow import drift, potential, rates
from tamlib.thresholds import Beta

#: Closer together towards the ends, where a U-shaped density makes every curve steep.
_SHARES = np.unique([*np.sin(steps(1, 1 / 60) * np.pi / 2) ** 2, 1e-6, 1 - 1e-6])
_PROBABILITIES = special.ndtr(np.linspace(-4, 4, 33))


@lru_cache(maxsize=256)
def _shares_for(law: Any) -> Floats:
    """Shares that are close enough together to draw this beta distribution, however narrow it is."""
    if min(law.alpha, law.beta) > 1 and np.ptp(quantiles := law.quantiles(_PROBABILITIES)) < 0.8:
        return np.union1d(_SHARES, quantiles)
    return _SHARES


def _density(law: Beta) -> Points:
    """Where it grows without bound, the curve stops just short of the end."""
    mean = law.alpha / (law.alpha + law.beta)
    low, high = min(0.01, mean) if law.alpha < 1 else 0, max(0.99, mean) if law.beta < 1 else 1
    c = np.unique(_shares_for(law).clip(low, high))
    return c, law.density(c)


def _drift_panel(title: str, model_of: ModelOf, shares: Callable[[Model], Floats]) -> Panel:
    curve = Curve(then(model_of, lambda model: (shares(model), drift(model, shares(model)))), "drift")
    marks = common.state_marks(model_of, lambda model, c: (c, 0 * c))
    return Panel(title, SHARE, Axis("dc/dt", None), [curve, *marks])


def one_threshold(*, p: float = 0.2, r: float = 0.6) -> Explorer:
    """One threshold for all: the transition probabilities, the potential and c(p).

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.one_threshold(p=0.25, r=0.33).status()
    'Two stable states, c = 0.25 and 0.75; critical mass 0.33.'
    """
    model_of = common.one_threshold_model

    def rate(model: Model, direction: int) -> Points:
        r = model.thresholds  # each rate is a straight line on either side of it
        sides = [np.array([0, r * (1 - 1e-9)]), np.array([r, 1])] if r else [np.array([0.0, 1])]
        return common.joined((c, rates(model, c)[direction]) for c in sides)

    def landscape(model: Model, c: Any) -> Points:
        return c, potential(model, c)

    flow = [
        Curve(lambda r: r, "threshold r", "grey", "rule", size=1),
        Curve(then(model_of, lambda model: rate(model, 0)), "up, γ⁺"),
        Curve(then(model_of, lambda model: rate(model, 1)), "down, γ⁻", "red", "dashed"),
        # The rates at the threshold itself. At r = 1 they are all that is left of the upper side.
        Curve(lambda p, r: (r, rates(Model(p, r), r)[0]), "", "blue", "dots", 7),
        Curve(lambda p, r: (r, rates(Model(p, r), r)[1]), "", "red", "dots", 4.5),
    ]
    valleys = [
        Curve(lambda p, r: landscape(Model(p, r), np.union1d(steps(1, 0.025), r)), "V(c)", "green"),
        *common.state_marks(model_of, landscape, jumps=True),
    ]
    return Explorer(
        "one_threshold",
        "One threshold for all",
        [p_slider(steps(1, 0.01), p), common.r_slider(steps(1, 0.05), r)],
        [
            Panel("Transition probabilities", SHARE, Axis("probability per update"), flow),
            Panel("Potential", SHARE, Axis("V", None), valleys),
            common.diagram(model_of, lambda r: common.branches_of(r), jumps=True),
        ],
        status=then(model_of, common.describe_states),
        code=then(model_of, common.as_code),
        presets={
            "Two valleys": {"p": 0.2, "r": 0.6},
            "Right valley on the brink": {"p": 0.4, "r": 0.6},
            "One valley left": {"p": 0.45, "r": 0.6},
            "Pinned at r": {"p": 0.8, "r": 0.6},
            "Equal valleys": {"p": 0.2, "r": 0.5},
        },
    )


def beta_thresholds(*, p: float = 0.1, alpha: float = 5, beta: float = 8) -> Explorer:
    """Thresholds from a beta distribution: their density, the drift and c(p).

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorer = explorers.beta_thresholds(p=0.149, alpha=5.5)
    >>> explorer.code()
    'tam.Model(0.149, tam.Beta(5.5, 8))'
    >>> explorer.status(p=0.1, alpha=5)
    'Two stable states, c = 0.10 and 0.90; critical mass 0.28.'
    """

    def model_of(p: float, alpha: float, beta: float) -> Model:
        return Model(p, Beta(alpha, beta))

    density = Curve(lambda alpha, beta: _density(Beta(alpha, beta)), "Beta(α, β)", "green", "area")
    stops = [0.1, 0.2, 0.9, 1, 2, 3, 4, 5, 8, 20]
    shapes = [common.shape_slider("alpha", stops, alpha), common.shape_slider("beta", stops, beta)]
    cases = {
        "Never ordered": (0.9, 0.9),
        "Pitchfork": (4, 4),
        "U shape, leaning low": (0.1, 0.2),
        "U shape, leaning high": (0.2, 0.1),
        "Eager crowd": (1, 3),
        "Reluctant crowd": (3, 1),
        "Tipping up": (5, 8),
        "Tipping down": (8, 5),
    }
    return Explorer(
        "beta_thresholds",
        "Thresholds from a beta distribution",
        [p_slider(steps(1, 0.02), p), *shapes],
        [
            Panel("Thresholds", Axis("threshold r"), Axis("density", None), [density]),
            _drift_panel("Drift", model_of, lambda model: _shares_for(model.law)),
            common.diagram(model_of, lambda alpha, beta: common.branches_of(Beta(alpha, beta))),
        ],
        status=then(model_of, common.describe_states),
        code=then(model_of, common.as_code),
        presets={name: {"alpha": alpha, "beta": beta} for name, (alpha, beta) in cases.items()},
    )


def anti_threshold(*, p: float = 0.18, b: float = 20) -> Explorer:
    """Beta(4, 4) thresholds for conformity and Beta(b, b) for anticonformity.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.anti_threshold(p=0.3, b=4).status()
    'One stable state, c = 0.50. Order fades smoothly, and is gone at p = 0.271.'
    """
    conforming = Beta(4, 4)

    def model_of(p: float, b: float) -> Model:
        return Model(p, conforming, anti_thresholds=Beta(b, b))

    @lru_cache
    def transition(b: float) -> str:
        at = {point.kind: point.p for point in tipping_points(conforming, anti_thresholds=Beta(b, b))}
        if "fold" in at:
            return f"Order ends with a jump at p = {at['fold']:.3f}, and returns at {at['pitchfork']:.3f}."
        return f"Order fades smoothly, and is gone at p = {at['pitchfork']:.3f}."

    def near_states(model: Model) -> Floats:
        """Farther out the drift is so strong that its plot would hide what happens here."""
        reach = max(0.2, *(abs(state.c - 0.5) + 0.02 for state in common.states(model)))
        shares = np.union1d(steps(1, 0.01), _shares_for(model.anti_law))
        return shares[abs(shares - 0.5) <= reach]

    densities = [
        Curve(lambda: _density(conforming), "conforming", "green", "area"),
        Curve(lambda b: _density(Beta(b, b)), "anticonforming", "purple", "area"),
    ]
    return Explorer(
        "anti_threshold",
        "A second threshold for anticonformity",
        [
            p_slider(steps(0.4, 0.005), p),
            common.shape_slider("b", [1, 2, 4, 6, 8, 9, 12, 16, 20, 30, 50], b),
        ],
        [
            Panel("Thresholds", Axis("threshold r"), Axis("density", None), densities),
            _drift_panel("Drift near the fixed points", model_of, near_states),
            common.diagram(
                model_of, lambda p, b: common.branches_of(conforming, Beta(b, b), 0.4 if p <= 0.4 else 1)
            ),
        ],
        status=lambda p, b: f"{common.describe_states(model_of(p, b))} {transition(b)}",
        code=then(model_of, common.as_code),
        presets={
            "The paper's pitchfork": {"p": 0.2, "b": 4},
            "Almost tricritical": {"p": 0.22, "b": 8},
            "Three stable states": {"p": 0.18, "b": 20},
            "After the jump": {"p": 0.205, "b": 20},
        },
    )


def network(*, degree: int = 10, r: float = 0.5, p: float = 0.1) -> Explorer:
    """The pair approximation on a random regular graph, against the mean field.

    Examples
    --------
    >>> from tamlib import explorers
    >>> explorers.network(degree=7, p=0.4).status()
    'Both starts end at c = 0.50. The mean field says 0.40 and 0.60.'
    """
    p_values = steps(0.5, 0.01).round(2)

    @lru_cache(maxsize=1024)
    def end(degree: int, r: float, p: float, c0: float) -> float:
        return pair_approximation(Model(p, r), degree, c0, check=False)  # the status line warns instead

    def ends(degree: int, r: float, p: float, c0: float) -> Points:
        shown = np.union1d(p_values[::2], p)
        return shown, np.array([end(degree, r, value, c0) for value in shown])

    def response(degree: int, r: float, p: float) -> Points:
        seen = np.arange(degree + 1) / degree
        return seen, Model(p, r).activation(seen)

    def status(degree: int, r: float, p: float) -> str:
        low, high = (end(degree, r, p, c0) for c0 in (0, 1))
        text = f"The start matters: c = {low:.2f} if nobody starts active, and {high:.2f} if all do."
        text = text if high - low > 0.02 else f"Both starts end at c = {(low + high) / 2:.2f}."
        text += " With p so near 0 or 1, the pair approximation can mislead." * (min(p, 1 - p) < 0.08)
        return f"{text} The mean field says {common.decimals(common.attractors(Model(p, r)))}."

    rule = [
        Curve(lambda r: r, "threshold r", "grey", "rule", size=1),
        Curve(response, "one agent", "green", "dots", 7),
    ]
    neighbours = Axis("share of neighbours active")
    mean_field = common.of_kind(lambda r, p: common.branches_of(r, None, max(p, 0.5)), "stable", "pinned")
    outcome = [
        Curve(mean_field, "mean field", "grey", size=1.5),
        CURRENT_P,
        Curve(lambda degree, r, p: ends(degree, r, p, 1), "from c = 1", "red", "rings", 7.5),
        Curve(lambda degree, r, p: ends(degree, r, p, 0), "from c = 0", "blue", "dots", 4),
    ]
    return Explorer(
        "network",
        "One threshold on a random regular graph",
        [
            Slider("degree", [3, 4, 5, 6, 8, 10, 15, 20, 30], degree, "neighbours k", limits=(1, 1000)),
            common.r_slider([0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8], r),
            p_slider(p_values, p),
        ],
        [
            Panel("The rule", neighbours, Axis("probability active"), rule),
            Panel("The long run, by the pair approximation", Axis(P_LABEL, None), SHARE, outcome),
        ],
        status=status,
        code=then(common.one_threshold_model, common.as_code),
        presets={
            "Two outcomes": {"degree": 10, "r": 0.5, "p": 0.1},
            "Few neighbours, early disorder": {"degree": 3, "r": 0.5, "p": 0.14},
            "A cascade that the mean field misses": {"degree": 6, "r": 0.3, "p": 0.1},
            "Close to the mean field": {"degree": 30, "r": 0.5, "p": 0.2},
        },
    )
