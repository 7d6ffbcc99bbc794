import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from scipy import stats

import tamlib as tam
from tamlib import figures


@pytest.fixture
def ax():
    return Figure().subplots()


def test_the_curve_is_q_and_only_stable_crossings_are_full(ax):
    figures.draw_activation(ax, tam.Model(0.1, tam.Beta(2, 2)))
    diagonal, curve, *dots = ax.lines
    c, q = curve.get_data()
    assert diagonal.get_xydata().tolist() == [[0, 0], [1, 1]]
    assert q == pytest.approx(0.1 + 0.8 * (3 * c**2 - 2 * c**3))
    crossings = 0.5 + np.sqrt(1 / 8) * np.array([-1, 0, 1])
    assert np.vstack([dot.get_xydata() for dot in dots]) == pytest.approx(np.c_[crossings, crossings])
    assert [dot.get_markerfacecolor() != "white" for dot in dots] == [True, False, True]


def test_runs_are_drawn_against_time_and_named_once(ax):
    c = xr.DataArray([[0, 0.1, 0.2], [1, 0.9, 0.8]], {"run": [0, 1], "time": [0, 5, 10]})
    figures.draw_runs(ax, c, label="runs")
    figures.draw_runs(ax, c.sel(run=1))
    assert [list(line.get_ydata()) for line in ax.lines] == c.values[[0, 1, 1]].tolist()
    assert all(list(line.get_xdata()) == [0, 5, 10] for line in ax.lines)
    assert ax.get_legend_handles_labels()[1] == ["runs"]


@pytest.mark.parametrize(("p", "markers"), [([0.1, 0.2], "><"), ([0.2, 0.1], "<>")])
def test_the_triangles_of_a_loop_point_the_way_of_p(ax, p, markers):
    values = [[[0.19, 0.21], [0.39, 0.41]], [[0.79, 0.81], [0.59, 0.61]]]
    figures.draw_loop(ax, xr.DataArray(values, {"direction": ["forward", "back"], "p": p, "run": [0, 1]}))
    forward, back = (bars.lines[0] for bars in ax.containers)
    assert forward.get_marker() + back.get_marker() == markers
    assert [*forward.get_ydata(), *back.get_ydata()] == pytest.approx([0.2, 0.4, 0.8, 0.6])


CURVES = [figures.draw_activation, figures.draw_drift, figures.draw_potential]
MODEL = tam.Model(0.1, 0.5)
RUNS = xr.DataArray([[0, 0.1, 0.2], [1, 0.9, 0.8]], {"run": [0, 1], "time": [0, 5, 10]}, name="c")
SWEEP = RUNS.expand_dims(p=[0.1, 0.2], c0=[0.0, 1.0]).to_dataset()


@pytest.mark.parametrize("draw", CURVES)
@pytest.mark.parametrize(
    ("model", "ends", "dots"),
    [
        (tam.Model(0, tam.Beta(1, 1)), [0, 1], []),
        (tam.Model(0.1, stats.uniform(0.1, 0.8)), [0.1, 0.9], []),
        (tam.Model(0, stats.rv_histogram(([2, 1, 0, 1], np.linspace(0, 1, 5)))), [0.75, 1], [0]),
    ],
    ids=["all", "the middle", "beside a fixed point"],
)
def test_a_continuum_is_a_band(ax, draw, model, ends, dots):
    draw(ax, model)
    (band,) = (line for line in ax.lines if line.get_linewidth() > 5)
    assert band.get_xdata() == pytest.approx(ends, abs=5e-3)
    assert [line.get_xdata()[0] for line in ax.lines if line.get_marker() == "o"] == pytest.approx(dots)
    assert np.ptp(ax.get_ylim()) > 1e-3  # the axis does not magnify rounding error


@pytest.mark.parametrize(
    "draw",
    [
        *(lambda ax, color, draw=draw: draw(ax, MODEL, color) for draw in CURVES),
        lambda ax, color: figures.draw_branches(ax, 0.5, color=color),
        lambda ax, color: figures.draw_runs(ax, RUNS, color),
        lambda ax, color: figures.draw_mean(ax, RUNS.time, RUNS, color=color),
    ],
)
def test_any_colour_is_taken_and_the_palette_comes_first(ax, draw):
    palette = [(name, figures.COLORS[name]) for name in ("red", "sky")]
    for given, expected in [*palette, *((each, each) for each in ("C1", "navy", "#123456", [0, 0.5, 1]))]:
        draw(ax, given)
        assert same_color(ax.lines[-1].get_color(), expected)
    with pytest.raises(ValueError, match=r"^color must be a matplotlib colour.*'bleu'"):
        draw(ax, "bleu")


def test_a_whole_result_stands_for_its_shares_and_one_start_may_be_chosen(ax):
    figures.draw_runs(ax, SWEEP)
    assert len(ax.lines) == 8
    figures.draw_sweep(ax, SWEEP.sel(c0=1, run=[0]))
    (bars,) = ax.containers
    assert (bars.get_label(), list(bars.lines[0].get_ydata())) == ("from $c$ = 1", [0.2, 0.2])


@pytest.mark.parametrize(
    "apart", [[0.1, 0.1, 0.9], [0.1, 0.5, 0.9], [0.45, 0.55, 0.55], [0.1, np.nan, 0.9]], ids=str
)
@pytest.mark.parametrize("is_loop", [False, True])
def test_runs_that_end_in_different_states_are_drawn_instead_of_their_mean(ax, apart, is_loop):
    ends = xr.DataArray([[0.19, 0.2, 0.24], apart], {"p": [0.1, 0.2], "run": [0, 1, 2]}).T
    if is_loop:
        figures.draw_loop(ax, ends.expand_dims(direction=["forward", "back"]))
    else:
        figures.draw_sweep(ax, ends.expand_dims(c0=[0, 1], time=[50]))
    drawn = np.vstack([line.get_xydata() for line in ax.lines]).astype(float)
    expected = [(0.1, 0.21), *((0.2, c) for c in apart if not np.isnan(c))] * 2
    assert drawn[~np.isnan(drawn[:, 1])] == pytest.approx(np.array(expected))
    assert len(ax.get_legend_handles_labels()[1]) == 2


def test_runs_that_disagree_at_a_single_p(ax):
    figures.draw_sweep(ax, SWEEP.sel(p=0.1, c0=0))
    assert ax.lines[-1].get_xydata().tolist() == [[0.1, 0.2], [0.1, 0.8]]


@pytest.mark.parametrize("starts", [[0, 0.5, 1], [1, 0.2, 0, 0.4, 0.6, 0.8]])
def test_each_start_has_its_own_marker_and_colour(ax, starts):
    figures.draw_sweep(ax, RUNS.isel(run=[0]).expand_dims(p=[0.1], c0=starts))
    lines = [bars.lines[0] for bars in ax.containers]
    assert (
        len({line.get_marker() for line in lines}) == len({line.get_color() for line in lines}) == len(starts)
    )
    assert [lines[starts.index(c0)].get_marker() for c0 in (0, 1)] == ["^", "v"]


@pytest.mark.parametrize(
    ("draw", "arguments", "message"),
    [
        *((draw, [tam.Beta(2, 2)], "^model must be a Model") for draw in [*CURVES, figures.draw_rates]),
        (figures.draw_branches, [[0.3, 0.6]], "^thresholds must be"),
        (figures.draw_histogram, [[0, 1], tam.Beta(2, 2)], "^law must be"),
        (figures.draw_histogram, [[0, 1], 1], "^law must be"),
        (figures.draw_runs, [[0.1, 0.2]], "^c must be .* over time, got the type list"),
        (figures.draw_mean, [[1, 2], RUNS], "^values must have one mean for each of the 2"),
        (figures.draw_sweep, [RUNS], "^data must be .* over p, c0"),
        (figures.draw_sweep, [SWEEP.expand_dims(n=[10, 20])], "also varies over n"),
        (figures.draw_loop, [SWEEP], "^values must be .* over direction"),
    ],
)
def test_what_cannot_be_drawn_is_named(ax, draw, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        draw(ax, *arguments)
