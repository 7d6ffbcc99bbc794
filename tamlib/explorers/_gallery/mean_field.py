"""Explorers of infinite societies."""

from functools import lru_cache
from typing import Any

import numpy as np

from tamlib.explorers._gallery import common
from tamlib.explorers._gallery.common import CURRENT_P, P_LABEL, SHARE, ModelOf, p_slider, steps, then
from tamlib.explorers.explorer import Explorer
from tamlib.explorers.parts import Axis, Curve, Panel, Points, Slider
from tamlib.model import Model
from tamlib.theory.bifurcations import tipping_points
from tamlib.theory.mean_field import drift, potential, rates
from tamlib.theory.pair import pair_approximation
from tamlib.thresholds import Beta

#: Closer together towards the ends, where a U-shaped density makes every curve steep.
_SHARES = np.unique([*np.sin(steps(1, 1 / 80) * np.pi / 2) ** 2, 1e-6, 1 - 1e-6])


def _drift_panel(model_of: ModelOf, reach: float) -> Panel:
    curve = Curve(then(model_of, lambda model: (_SHARES, drift(model, _SHARES))), "drift")
    marks = common.state_marks(model_of, lambda model, c: (c, 0 * c))
    return Panel("Drift", SHARE, Axis("dc/dt", (-reach, reach)), [curve, *marks])


def _density(thresholds: Beta) -> Points:
    """Cut off far above the plot, since it can be infinite."""
    return _SHARES, np.minimum(thresholds.density(_SHARES), 50)


def one_threshold() -> Explorer:
    """One threshold for all: the transition probabilities, the potential and c(p). Sliders p and r."""
    model_of = common.one_threshold_model

    def rate(model: Model, direction: int) -> Points:
        r = model.thresholds  # each rate is a straight line on either side of it
        sides = [np.array([0, r - 1e-9]), np.array([r, 1])] if r else [np.array([0.0, 1])]
        return common.joined((c, rates(model, c)[direction]) for c in sides)

    def landscape(model: Model, c: Any) -> Points:
        return c, potential(model, c)

    flow = [
        Curve(then(model_of, lambda model: rate(model, 0)), "up, γ⁺"),
        Curve(then(model_of, lambda model: rate(model, 1)), "down, γ⁻", "red", "dashed"),
        Curve(lambda r: r, "threshold r", "grey", "rule", size=1),
    ]
    wells = [
        Curve(then(model_of, lambda model: landscape(model, steps(1, 0.025))), "V(c)", "green"),
        *common.state_marks(model_of, landscape),
    ]
    return Explorer(
        "one_threshold",
        "One threshold for all",
        [p_slider(steps(1, 0.01), 0.2), Slider("r", steps(1, 0.05), 0.6, "threshold r")],
        [
            Panel("Transition probabilities", SHARE, Axis("probability per update"), flow),
            Panel("Potential", SHARE, Axis("V", None), wells),
            common.diagram(model_of, lambda r: Model(0, r), jumps=True),
        ],
        status=then(model_of, common.describe_states),
        presets={
            "Two wells": {"p": 0.2, "r": 0.6},
            "Upper well on the brink": {"p": 0.4, "r": 0.6},
            "One well left": {"p": 0.45, "r": 0.6},
            "Pinned at r": {"p": 0.8, "r": 0.6},
            "Equal wells": {"p": 0.2, "r": 0.5},
        },
    )


def beta_thresholds() -> Explorer:
    """Thresholds from a beta distribution: their density, the drift and c(p). Sliders p, alpha and beta."""
    density = Curve(lambda alpha, beta: _density(Beta(alpha, beta)), "Beta(α, β)", "green", "area")
    shapes = common.shape_sliders([0.1, 0.2, 0.9, 1, 2, 3, 4, 5, 8, 20], 5, 8)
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
        [p_slider(steps(1, 0.02), 0.1), *shapes],
        [
            Panel("Thresholds", Axis("threshold r"), Axis("density", (0, 6)), [density]),
            _drift_panel(common.beta_model, 0.4),
            common.diagram(common.beta_model, lambda alpha, beta: Model(0, Beta(alpha, beta))),
        ],
        status=then(common.beta_model, common.describe_states),
        presets={name: {"alpha": alpha, "beta": beta} for name, (alpha, beta) in cases.items()},
    )


def anti_threshold() -> Explorer:
    """Beta(4, 4) thresholds for conformity and Beta(b, b) for anticonformity. Sliders p and b."""
    conforming = Beta(4, 4)

    def model_of(p: float, b: float) -> Model:
        return Model(p, conforming, anti_thresholds=Beta(b, b))

    @lru_cache
    def transition(b: float) -> str:
        at = {point.kind: point.p for point in tipping_points(conforming, anti_thresholds=Beta(b, b))}
        if "fold" in at:
            return f"Order ends with a jump at p = {at['fold']:.3f}, and returns at {at['pitchfork']:.3f}."
        return f"Order fades smoothly, and is gone at p = {at['pitchfork']:.3f}."

    densities = [
        Curve(lambda: _density(conforming), "conforming", "green", "area"),
        Curve(lambda b: _density(Beta(b, b)), "anticonforming", "purple", "area"),
    ]
    return Explorer(
        "anti_threshold",
        "A second threshold for anticonformity",
        [
            p_slider(steps(0.4, 0.005), 0.18),
            Slider("b", [1, 2, 4, 6, 8, 9, 12, 16, 20, 30, 50], 20, "shape b"),
        ],
        [
            Panel("Thresholds", Axis("threshold r"), Axis("density", (0, 8)), densities),
            _drift_panel(model_of, 0.1),
            common.diagram(model_of, lambda b: model_of(0, b), last_p=0.4),
        ],
        status=lambda p, b: f"{common.describe_states(model_of(p, b))} {transition(b)}",
        presets={
            "The paper's pitchfork": {"p": 0.2, "b": 4},
            "Almost tricritical": {"p": 0.22, "b": 8},
            "Three stable states": {"p": 0.18, "b": 20},
            "After the jump": {"p": 0.205, "b": 20},
        },
    )


def network() -> Explorer:
    """The pair approximation on a random regular graph, against the mean field. Sliders degree, r and p."""
    p_values = steps(0.5, 0.01)

    @lru_cache(maxsize=8)
    def long_run(degree: int, r: float, c0: float) -> Points:
        return p_values, np.array([pair_approximation(Model(p, r), degree, c0) for p in p_values])

    def response(degree: int, r: float, p: float) -> Points:
        seen = np.arange(degree + 1) / degree
        return seen, Model(p, r).activation(seen)

    def status(degree: int, r: float, p: float) -> str:
        low, high = (float(np.interp(p, *long_run(degree, r, c0))) for c0 in (0, 1))
        ends = f"The start matters: c = {low:.2f} from nobody active, and {high:.2f} from everybody."
        ends = ends if high - low > 0.02 else f"Both starts end at c = {(low + high) / 2:.2f}."
        mean_field = common.listed([f"{c:.2f}" for c in common.attractors(Model(p, r))])
        return f"{ends} The mean field says {mean_field}."

    rule = [
        Curve(lambda r: r, "threshold r", "grey", "rule", size=1),
        Curve(response, "one agent", "green", "dots", 7),
    ]
    outcome = [
        Curve(
            lambda r: common.branch_points(Model(0, r), "stable", "pinned"), "mean field", "grey", size=1.5
        ),
        CURRENT_P,
        Curve(lambda degree, r: long_run(degree, r, 1), "from c = 1", "red", "rings", 7.5),
        Curve(lambda degree, r: long_run(degree, r, 0), "from c = 0", "blue", "dots", 4),
    ]
    return Explorer(
        "network",
        "One threshold on a random regular graph",
        [
            Slider("degree", [3, 4, 5, 6, 8, 10, 15, 20, 30], 10, "neighbours k"),
            Slider("r", [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8], 0.5, "threshold r"),
            p_slider(p_values, 0.1),
        ],
        [
            Panel("The rule", Axis("share of neighbours active"), Axis("chance to end up active"), rule),
            Panel("The long run, by the pair approximation", Axis(P_LABEL, (0, 0.5)), SHARE, outcome),
        ],
        status=status,
        presets={
            "Two outcomes": {"degree": 10, "r": 0.5, "p": 0.1},
            "Few neighbours, early disorder": {"degree": 3, "r": 0.5, "p": 0.14},
            "A cascade that the mean field misses": {"degree": 6, "r": 0.3, "p": 0.1},
            "Close to the mean field": {"degree": 30, "r": 0.5, "p": 0.2},
        },
    )
