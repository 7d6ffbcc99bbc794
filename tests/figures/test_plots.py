import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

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
    values = [[[0.1, 0.3], [0.3, 0.5]], [[0.7, 0.9], [0.5, 0.7]]]
    figures.draw_loop(ax, xr.DataArray(values, {"direction": ["forward", "back"], "p": p, "run": [0, 1]}))
    forward, back = (bars.lines[0] for bars in ax.containers)
    assert forward.get_marker() + back.get_marker() == markers
    assert [*forward.get_ydata(), *back.get_ydata()] == pytest.approx([0.2, 0.4, 0.8, 0.6])
