"""The book's explorers show the model: their curves against tamlib's public functions and known answers."""

import re
from itertools import product

import numpy as np
import pytest

import tamlib as tam
from tamlib import explorers, paper
from tamlib.explorers._gallery.common import as_code
from tamlib.explorers._widget import Live

pytestmark = pytest.mark.filterwarnings("error::tamlib.ApproximationWarning")

NAMES = [name for name in explorers.__all__ if name.islower() and "playground" not in name]
#: Values that are on no web page's grid, and some of them beyond its ends.
TYPED = {"p": 0.749, "r": 0.333, "alpha": 5.5, "beta": 31, "b": 0.7, "n": 37, "degree": 7, "mcs": 2.5, "t": 3}


def curve(explorer, panel, label, **values):
    (found,) = (curve for curve in explorer.panels[panel].curves if curve.label == label)
    return found._points(explorer._values(values))


def typed_values(name):
    return {s.name: TYPED[s.name] for s in getattr(explorers, name)().sliders if s.name in TYPED}


@pytest.mark.parametrize("name", NAMES)
def test_axes_fit_their_curves_at_corners_presets_and_typed_values(name):
    explorer = getattr(explorers, name)()
    live = Live(explorer)
    ends = [[(slider.name, slider.values[i]) for i in (0, -1)] for slider in explorer.sliders]
    assert explorer.name == name and len(explorer.presets) >= 3
    for values in [*map(dict, product(*ends)), *explorer.presets.values(), typed_values(name)]:
        live.move(values)
        assert live._plotted.items() >= values.items(), live._status.value
        assert re.fullmatch(r"[A-Z].*\.", live._status.value)
        assert not re.search(r"\b(nan|inf|None)\b", live._status.value)
        for panel, tables in zip(explorer.panels, live._curves, strict=True):
            points = [table(live._plotted) for table in tables]
            for i, (axis, scale) in enumerate(zip((panel.x, panel.y), panel._scales(points), strict=True)):
                places = np.concatenate([[0], *(curve[i] for curve in points)])
                if axis.label == "MCS":  # longer times than the status line's may leave the plot
                    places = np.array([0, 9, *(np.fmin.reduce(curve[i]) for curve in points)])
                assert scale.low <= np.nanmin(places) and np.nanmax(places) <= scale.high, (
                    panel.title,
                    values,
                )
                extent = np.nanmax(places) - np.nanmin(places)
                if axis.log:  # it has whole decades
                    extent = np.ceil(extent)
                    assert len(scale.ticks) > 1 and all(tick.is_integer() for tick in scale.ticks)
                if axis.limits is None and extent > 1e-9:
                    assert extent > (0.5 if axis.label == "MCS" else 0.55) * (scale.high - scale.low), (
                        panel.title,
                        values,
                    )


@pytest.mark.parametrize("name", NAMES)
def test_first_values_are_arguments_also_off_the_grid(name):
    make, values = getattr(explorers, name), typed_values(name)
    explorer = make(**values)
    assert {s.name: s.default for s in explorer.sliders}.items() >= values.items()
    assert all(slider.default in slider.values for slider in explorer.sliders)
    assert explorer.status() == make().status(**values) != make().status()
    with pytest.raises(ValueError, match=r"p must be a number from 0 to 1, got 1\.5"):
        make(p=1.5)


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("one_threshold", tam.Model(0.749, 0.333)),
        ("network", tam.Model(0.749, 0.333)),
        ("chain_one_threshold", tam.Model(0.749, 0.333)),
        ("beta_thresholds", tam.Model(0.749, tam.Beta(5.5, 31))),
        ("chain_beta", tam.Model(0.749, tam.Beta(5.5, 31), redraw_thresholds=True)),
        ("anti_threshold", tam.Model(0.749, tam.Beta(4, 4), anti_thresholds=tam.Beta(0.7, 0.7))),
        ("lifetimes", tam.Model(0.749, 0.5)),
        ("permanent_roles", tam.Model(0.749, 0.5, permanent_roles=True)),
    ],
)
def test_the_line_of_python_gives_the_model(name, model):
    assert eval(getattr(explorers, name)().code(**typed_values(name)), {"tam": tam}) == model


@pytest.mark.parametrize(
    "options",
    [
        {"ties": "inactive"},
        {"anti_thresholds": 0},
        {"permanent_roles": []},
        {"permanent_roles": ["Ann", 0]},
        {
            "ties": "random",
            "redraw_thresholds": True,
            "anti_thresholds": tam.Beta(2, 3),
            "permanent_roles": True,
        },
    ],
)
def test_the_line_of_python_has_just_the_arguments_that_are_not_the_default(options):
    model = tam.Model(0, 0.5, **options)
    assert eval(as_code(model), {"tam": tam}) == model
    assert set(re.findall(r"(\w+)=", as_code(model))) == set(options)


def test_the_societys_line_of_python_replays_its_run():
    explorer = explorers.society(p=0.149)
    run = tam.simulate(eval(explorer.code(), {"tam": tam}), 400, 40, seed=1)
    np.testing.assert_array_equal(run.c[0], curve(explorer, 1, "the whole run")[1])


def test_a_narrow_density_is_drawn_whole():
    r, density = curve(explorers.beta_thresholds(alpha=3000, beta=7000), 0, "Beta(α, β)")
    assert np.trapezoid(density, r) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("name", NAMES)
def test_p_moves_in_steps_of_at_most_two_hundredths(name):
    (p,) = (slider for slider in getattr(explorers, name)().sliders if slider.name == "p")
    assert p.values[0] == 0 and np.diff(p.values).max() < 0.02 + 1e-12


def test_the_grids_hold_the_papers_parameters():
    cases = [
        (explorers.one_threshold(), {"p": p, "r": r}) for p in paper.FIG2_P for r in paper.FIG2_THRESHOLDS
    ]
    cases += [(explorers.one_threshold(), {"r": r}) for r in paper.FIG1_THRESHOLDS]
    cases += [
        (explorers.chain_one_threshold(), {"n": paper.TABLE_N, "p": p, "r": r}) for p, r in paper.TABLE_ROWS
    ]
    for explorer, values in cases:
        assert all(values.get(s.name, s.default) in s.values for s in explorer.sliders)

    presets = [tam.Beta(v["alpha"], v["beta"]) for v in explorers.beta_thresholds().presets.values()]
    assert presets == list(paper.FIG4_THRESHOLDS.values())
    chains = [*explorers.chain_one_threshold().presets.values(), *explorers.chain_beta().presets.values()]
    models = [
        tam.Model(v["p"], v["r"] if "r" in v else tam.Beta(v["alpha"], v["beta"]))
        for v in chains
        if v["n"] == paper.FIG5_N
    ]
    assert set(models) >= set(paper.FIG5_MODELS.values())


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("one_threshold", {"p": 0.2, "r": 0.6}, "Two stable states, c = 0.20 and 0.80; critical mass 0.60."),
        ("one_threshold", {"p": 0.4, "r": 0.6}, "One stable state, c = 0.40. The flow also stops at 0.60"),
        ("one_threshold", {"p": 0.8, "r": 0.6}, "from both sides and is pinned at c = 0.60"),
        ("one_threshold", {"p": 1, "r": 1}, "from below and is pinned at c = 1.00"),
        ("beta_thresholds", {"p": 0.1, "alpha": 5, "beta": 8}, "c = 0.10 and 0.90; critical mass 0.28."),
        ("beta_thresholds", {"p": 0, "alpha": 1, "beta": 1}, "Every share c is a fixed point"),
        ("beta_thresholds", {"p": 0.148}, "Two stable states"),
        ("beta_thresholds", {"p": 0.15}, "One stable state"),
        ("chain_beta", {}, "Agents redraw their thresholds"),
        ("lifetimes", {"thresholds": "Beta(4, 4)"}, "Agents redraw their thresholds"),
        ("anti_threshold", {"b": 8.25}, "smoothly"),
        ("anti_threshold", {"b": 8.27}, "with a jump"),
        ("anti_threshold", {"b": 4}, f"smoothly, and is gone at p = {tam.critical_point(4):.3f}"),
        ("anti_threshold", {"b": 8}, "smoothly"),
        ("anti_threshold", {"b": 9}, "with a jump"),
        ("anti_threshold", {"p": 0.18, "b": 20}, "Three stable states"),
        ("chain_one_threshold", {"n": 10, "p": 0.21, "r": 0.41}, "k = 2 and 8; the right one is 3.76 times"),
        ("chain_one_threshold", {"n": 10, "p": 0.25, "r": 0.5}, "the right one is 3 times"),
        ("chain_one_threshold", {"n": 100, "p": 0.7, "r": 0.6}, "One peak, at k = 59."),
        ("chain_one_threshold", {"p": 0}, "depends on the start"),
        ("chain_beta", {"p": 0.2, "alpha": 4, "beta": 4}, "equally high. Mean share 0.50."),
        ("lifetimes", {"p": 0.3, "mcs": 2e6}, "fewer than half are active in 30% of runs"),
        ("lifetimes", {"p": 0}, "neither state is ever left"),
        ("lifetimes", {"thresholds": "Beta(8, 5)", "p": 0.3}, "only one state"),
        ("network", {"degree": 6, "r": 0.3, "p": 0.1}, "Both starts end at c = 0.90"),
        ("network", {"p": 0.01}, "the pair approximation can mislead"),
        ("permanent_roles", {"p": 0.2}, "Permanent: frozen at c = 0.80"),
        ("society", {"p": 0.1, "t": 9}, "There is no cascade in this run."),
        ("society", {"p": 0.16, "t": 1}, "No cascade yet."),
        ("society", {"p": 0.16, "t": 9}, "A cascade is under way."),
        ("society", {"p": 0.22, "t": 5}, "A cascade is under way."),
        ("anti_threshold", {"p": 0.2, "b": 20}, "0.296, 0.500 and 0.704; critical masses 0.304 and 0.696."),
        ("society", {"p": 0.16}, "first reached half"),
    ],
)
def test_the_status_line_says_what_is_known(name, values, words):
    assert words in getattr(explorers, name)().status(**values)


@pytest.mark.parametrize("distance", [1e-3, 1e-5, 1e-7])
def test_near_a_fold_no_share_is_listed_as_both_stable_and_critical(distance):
    (fold,) = tam.tipping_points(tam.Beta(5, 8))
    shares = re.findall(r"0\.\d+", explorers.beta_thresholds().status(p=fold.p - distance))
    assert len(set(shares)) == len(shares) == 3


@pytest.mark.parametrize(("p", "stable", "pinned"), [(0.2, [0.2, 0.8], []), (0.8, [], [0.6])])
def test_a_pinned_state_is_a_diamond_and_not_keyed_as_stable(p, stable, pinned):
    explorer = explorers.one_threshold(p=p)
    assert curve(explorer, 1, "stable")[0] == pytest.approx(stable)
    assert curve(explorer, 1, "pinned")[0] == pytest.approx(pinned)
    assert explorer.panels[1].curves[-1].style == explorer.panels[2].curves[-1].style == "diamonds"


@pytest.mark.parametrize("thresholds", ["r = 0.5", "Beta(8, 5)"])
@pytest.mark.parametrize("p", [0.02, 0.1])
def test_both_times_to_switch_are_marked_inside_the_plot(thresholds, p):
    explorer = explorers.lifetimes(thresholds=thresholds, p=p, mcs=0)
    panel = explorer.panels[1]
    points = [panel._placed(each, explorer._values({})) for each in panel.curves]
    chain, low = tam.Chain(eval(explorer.code(), {"tam": tam}), 100), round(100 * p)
    waits = np.log10([chain.passage_time(100 - low, low), chain.passage_time(low, 100 - low)])
    assert [y[0] for _, y in points[-2:]] == pytest.approx(waits)
    assert waits.max() < panel._scales(points)[1].high


def test_the_times_that_the_slider_reaches_fill_most_of_the_axis_unless_a_wait_is_far_longer():
    explorer = explorers.lifetimes()
    panel, longest = explorer.panels[1], explorer.sliders[-1].values[-1]
    for values in [{}, explorer.presets["Still in the high state"], explorer.presets["Both states visited"]]:
        _, axis = panel._scales([panel._placed(each, explorer._values(values)) for each in panel.curves])
        assert 0.6 < np.log10(longest) / (axis.high - axis.low) < 1


def test_one_threshold_draws_the_rates_and_the_potential():
    explorer, model = explorers.one_threshold(), tam.Model(0.2, 0.6)
    c = [0, 0.6, np.nan, 0.6, 1, np.nan]
    np.testing.assert_allclose(curve(explorer, 0, "up, γ⁺"), [c, [0.2, 0.08, np.nan, 0.32, 0, np.nan]])
    np.testing.assert_allclose(curve(explorer, 0, "down, γ⁻"), [c, [0, 0.48, np.nan, 0.12, 0.2, np.nan]])
    c, height = curve(explorer, 1, "V(c)")
    np.testing.assert_allclose(height, tam.potential(model, c))


@pytest.mark.parametrize(
    ("name", "values", "thresholds", "anti"),
    [
        ("beta_thresholds", {"p": 0.1, "alpha": 5, "beta": 8}, tam.Beta(5, 8), None),
        ("anti_threshold", {"p": 0.18, "b": 20}, tam.Beta(4, 4), tam.Beta(20, 20)),
    ],
)
def test_drift_marks_and_branches_belong_to_one_model(name, values, thresholds, anti):
    explorer = getattr(explorers, name)()

    def drift(p, c):
        return tam.drift(tam.Model(p, thresholds, anti_thresholds=anti), c)

    c, speed = curve(explorer, 1, "drift", **values)
    np.testing.assert_allclose(speed, drift(values["p"], c))
    for label, sign in (("stable", 1), ("unstable", -1)):
        c, _ = curve(explorer, 1, label, **values)
        assert c.size and (sign * drift(values["p"], c - 1e-4) > 0).all()
        assert (sign * drift(values["p"], c + 1e-4) < 0).all()
    for label in ("stable", "unstable"):
        points = [(p, c) for p, c in zip(*curve(explorer, 2, label, **values), strict=True) if p >= 0]
        assert max(abs(drift(p, c)) for p, c in points) < 1e-8


def test_the_chains_draw_the_distributions_of_redrawn_thresholds():
    chain = tam.Chain(tam.Model(0.1, tam.Beta(8, 5), redraw_thresholds=True), 50)
    drawn = curve(explorers.chain_beta(), 0, "chain, thresholds redrawn", n=50)
    np.testing.assert_allclose(drawn, [np.arange(51) / 50, chain.stationary()])

    lifetimes, values = explorers.lifetimes(), {"thresholds": "Beta(8, 5)", "n": 50, "p": 0.1, "mcs": 30}
    np.testing.assert_allclose(curve(lifetimes, 0, "at time t", **values)[1], chain.distribution(50, 30))
    for label, (start, target) in (("down", (45, 5)), ("up", (5, 45))):
        p, log_times = curve(lifetimes, 1, label, **values)
        assert log_times[p == 0.1] == pytest.approx(chain.passage_time(start, target, log=True))


@pytest.mark.parametrize("c0", [0, 1])
def test_the_network_draws_the_pair_approximation(c0):
    p, c = curve(explorers.network(), 1, f"from c = {c0}", degree=5, r=0.5, p=0.149)
    assert 0.149 in p
    assert c.tolist() == [tam.pair_approximation(tam.Model(value, 0.5), 5, c0, check=False) for value in p]


def test_the_dots_are_the_run_that_is_plotted_beside_them():
    explorer = explorers.society()
    for t in (0, 1, 9, 40):
        _, rows = curve(explorer, 0, "active", t=t)
        assert np.isfinite(rows).mean() == curve(explorer, 1, "the whole run")[1][t]


def test_momentary_roles_fluctuate_as_the_chain_says_and_permanent_ones_do_not():
    explorer = explorers.permanent_roles()
    c, often = curve(explorer, 1, "momentary", p=0.1, n=100)
    # Binomial in one valley. 1,951 records, correlated over about two, fix the variance to some 4%.
    assert often @ (c - 0.9) ** 2 == pytest.approx(0.1 * 0.9 / 100, rel=0.16)
    c, often = curve(explorer, 1, "permanent", p=0.1, n=100)
    assert c[often > 0].tolist() == [0.9]
