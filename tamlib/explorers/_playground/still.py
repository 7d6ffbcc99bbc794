"""The picture that stands in for a playground in print, and where scripts do not run."""

import base64
import io
import warnings
from html import escape

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from tamlib._support.checks import Floats
from tamlib.explorers._playground.scene import Scene, is_drawn, opening
from tamlib.figures.networks import INACTIVE, draw_network
from tamlib.figures.style import COLORS, RC
from tamlib.societies import Society


def still(scene: Scene, society: Society, places: Floats) -> str:
    """HTML for the agents at the start, beside the mean field's branches if the scene has them."""
    states, recruits = opening(scene), [society.labels[agent] for agent in scene["recruits"]]
    n, active, png = society.n, states.sum(), io.BytesIO()
    caption = f"{active:,} of {n:,} agents start active (blue), at p = {scene['p']:g}."
    caption += " Recruits have a star." * bool(recruits)
    colors = np.where(states, "blue", INACTIVE)
    if "roles" in scene:
        colors = np.where(scene["roles"], np.where(states, "red", "orange"), colors)
        caption += " Anticonformists are red if active, and orange if not."
    with rc_context(RC), warnings.catch_warnings():
        # The running playground has the browser's fonts, so a letter that is missing here does not matter.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure((7, 3.4))
        agents = figure.add_axes((0, 0, 0.58 if "branches" in scene else 1, 1))
        labels = None if is_drawn(society) else False
        draw_network(agents, society, values=colors, marked=recruits, positions=places, labels=labels)
        if "branches" in scene:
            plane = figure.add_axes((0.67, 0.17, 0.3, 0.73), xlim=(0, scene["maxP"]), xlabel="p", ylabel="c")
            for branch in scene["branches"]:
                dashes = {"stable": "-", "unstable": "--"}.get(branch["kind"], ":")
                plane.plot(branch["p"], branch["c"], dashes, color=COLORS["grey"])
            plane.plot(scene["p"], active / n, "o", color=COLORS["blue"])
            caption += " The curves are the mean field's fixed points, solid where they are stable."
        figure.savefig(png, format="png", dpi=130, facecolor="white")
    title = f"<b>{escape(scene['title'])}</b> " if scene["title"] else ""
    return (
        f'<div class="pg-still"><img alt="A still picture of the society" width="700" '
        f'src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
        f'<div>{title}{caption}</div><div class="pg-excuse">This is a still picture. '
        "To play, allow scripts, or in Jupyter run the cell again.</div></div>"
    )
