import base64
import io
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from tamlib import figures
from tamlib.figures.style import COLORS, DARK_COLORS


@pytest.fixture
def draw(monkeypatch):
    """Returns the axes, and the light and the dark picture, of a panel that `paint` draws."""
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, raw: shown.append(bundle["text/html"]))

    def pictures(paint):
        with figures.panels("caption", ["alt"], size=(2, 2)) as (ax,):
            paint(ax)
        sources = re.findall(r"base64,([\w+/=]+)", shown.pop())
        return ax, *(imread(io.BytesIO(base64.b64decode(source))) for source in sources)

    return pictures


def where(picture, color):
    return np.abs(picture - [*to_rgb(color), 1]).max(axis=-1) < 0.003


def test_the_dark_picture_has_pale_ink_on_no_paper_and_the_same_shapes(draw):
    def paint(ax):
        ax.bar([0, 1], [1, 2], color=COLORS["red"], label="bars")
        ax.annotate("peak", (1, 2), (0, 1.5), arrowprops={"arrowstyle": "->"})
        ax.legend()

    _, light, dark = draw(paint)
    assert np.all(dark[where(light, "white"), 3] < 0.01)
    assert where(light, "black").sum() > 500
    assert dark[where(light, "black"), :3].min() > 0.85
    assert where(light, COLORS["red"]).sum() > 5000
    assert where(dark, DARK_COLORS["red"])[where(light, COLORS["red"])].mean() > 0.999


@pytest.mark.parametrize("method", ["imshow", "pcolormesh"])
def test_a_colour_map_is_data_and_stays(draw, method):
    _, light, dark = draw(lambda ax: getattr(ax, method)([[0.0, 1.0, 4.0]], cmap="gray"))
    grey = where(light, (64 / 255,) * 3)
    assert grey.sum() > 3000
    assert where(dark, (64 / 255,) * 3)[grey].mean() > 0.98


def test_the_figure_keeps_its_own_colours_for_whoever_saves_it(draw):
    def paint(ax):
        ax.plot([0, 1], "o-", markerfacecolor="white")
        ax.fill_between([0, 1], [0, 1], alpha=0.3)
        ax.scatter([0, 1], [1, 0], c=[0, 1])

    ax, light, _ = draw(paint)
    png = io.BytesIO()
    ax.figure.set_layout_engine("none")
    ax.figure.savefig(png, dpi=200)
    png.seek(0)
    assert np.array_equal(imread(png), light)
