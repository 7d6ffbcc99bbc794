"""The playground as HTML, which is the same in the book, in Jupyter and in a saved file."""

import json
import os
from collections.abc import Hashable, Iterable, Mapping
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from tamlib._support import checks
from tamlib._support.labels import chosen
from tamlib.beyond.networks.recruits import why_impossible
from tamlib.explorers._playground import scene
from tamlib.explorers._playground.still import still
from tamlib.figures.networks import MOST_IN_A_RING, MOST_LAID_OUT
from tamlib.figures.style import COLORS, DARK_COLORS
from tamlib.model import Model, as_model
from tamlib.rule import cutoffs
from tamlib.simulation import simulate
from tamlib.societies import Network, Society, as_society

MOST_IN_A_CROWD = 10_000
_SCRIPTS = "society", "names", "agents", "plots", "words", "touch", "sliders", "controls", "clock"
_PALETTE = COLORS | {f"dark_{name}": color for name, color in DARK_COLORS.items()}


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


class Playground:
    """A society that runs in the page. `playground` and `playgrounds` make one.

    Make it the last line of a notebook cell to show it.

    Examples
    --------
    >>> import tamlib as tam
    >>> from tamlib import explorers
    >>> explorers.playground(tam.Model(0.1, 0.5), 100)
    <Playground: 100 agents. Show it in Jupyter, or .save('play.html') for a browser>
    """

    def __init__(self, scenes: list[scene.Scene], still: str) -> None:
        self._scenes, self._still = scenes, still

    def __repr__(self) -> str:
        return f"<Playground: {self._summary}. Show it in Jupyter, or .save('play.html') for a browser>"

    @property
    def _summary(self) -> str:
        return self._scenes[0].get("title") or f"{self._scenes[0]['n']:,} agents"

    def _html(self, *, autoplay: bool) -> str:
        first, active = self._scenes[0], scene.opening(self._scenes[0]).sum()
        data = json.dumps(self._scenes, default=lambda array: array.tolist(), separators=(",", ":"))
        data = data.replace("<", "\\u003c")  # so that no label can end the script element
        code = "\n".join(_read(f"{name}.js") for name in _SCRIPTS)
        style = Template(_read("playground.css")).substitute(_PALETTE)
        return (
            # JupyterLab would take the arrow keys for itself, and MathJax the labels that hold a dollar sign.
            '<div class="tam-playground mathjax_ignore tex2jax_ignore" data-lm-suppress-shortcuts="true" '
            f'data-playground data-agents="{first["n"]}" data-active="{active}" data-mcs="0"'
            f"{' data-autoplay' if autoplay else ''}><style>{style}</style>{self._still}"
            f'<script type="application/json">{data}</script>'
            f'<script>(() => {{"use strict";\n{code}}})();</script></div>'
        )

    def _repr_html_(self) -> str:
        return self._html(autoplay=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that needs nothing else. It starts paused, in the society's first state.

        Examples
        --------
        >>> import tamlib as tam
        >>> from tamlib import explorers
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     explorers.playground(tam.Model(0.1, 0.5), 100).save(f"{folder}/society.html")
        """
        if not isinstance(path, str | os.PathLike):
            raise TypeError(checks.complaint("path", 'a file name, such as "society.html"', path))
        template = Template(_read("file.html"))
        page = template.substitute(title=escape(self._summary), playground=self._html(autoplay=False))
        Path(path).expanduser().write_bytes(page.encode("utf-8", "xmlcharrefreplace"))


def playground(
    model: Model,
    society: Any,
    *,
    c0: float = 0.0,
    seed: int | None = None,
    active: Iterable[Hashable] | None = None,
    title: str | None = None,
    positions: Any = None,
    speed: float | None = None,
    max_p: float = 1.0,
    single_updates: bool = False,
    goal: float | None = None,
    max_recruits: int | None = None,
    recruits: Iterable[Hashable] | None = None,
) -> Playground:
    """A society that runs in the browser, with no kernel, and that the reader can push.

    Moving p changes the society that is running. Permanent roles follow p: as few agents as possible change
    theirs, and the same p always brings back the same anticonformists. In a crowd, Push makes a chosen share
    active at once. A click makes a drawn agent a recruit, who stays active until it is clicked again.
    On a network of up to 40, each agent shows how many active neighbours it has and how many it needs.
    Reset brings back the first state, and leaves p where it is.

    A crowd's trail is drawn over the mean field's branches, unless its roles are named. For those branches
    alone, thresholds with more than 50 distinct values are smoothed into a histogram.

    Parameters
    ----------
    model
        Any model that `simulate` takes.
    society
        A crowd of up to 10,000 agents, or a network of up to 500. The agents of a network, and of a crowd
        of up to 20, are drawn one by one. If there are more than 3000 links, only some are drawn.
    c0, active, seed
        As in `simulate`, whose first run has the same thresholds, roles and first state. The updates
        follow from the seed too, but are not those of `simulate`.
    title
        A heading.
    positions
        Each drawn agent's (x, y), as in `figures.draw_network`.
    speed
        The initial speed in MCS per second, up to 1000. By default 2 for drawn agents, and 10 otherwise.
    max_p
        The upper end of the slider for p.
    single_updates
        Start paused, with a button that makes one update and explains what happened and why.
    goal
        Makes a puzzle: the share of agents, recruits included, to make active. Then p stays as it is, and
        each change of recruits starts the run again. The puzzle says so if agents who see nobody, or whom
        nothing convinces, put the goal out of reach.
    max_recruits
        The most recruits at one time.
    recruits
        The labels of those who are recruits at first and after Reset, such as a result of `find_recruits`.

    Examples
    --------
    >>> import tamlib as tam
    >>> import networkx as nx
    >>> from tamlib import explorers
    >>> explorers.playground(tam.Model(0.05, tam.Beta(5, 8)), 1000, seed=1)
    <Playground: 1,000 agents. Show it in Jupyter, or .save('play.html') for a browser>
    >>> club = nx.karate_club_graph()
    >>> explorers.playground(tam.Model(0, 0.3), club, goal=1, max_recruits=2, title="Tip the club")
    <Playground: Tip the club. Show it in Jupyter, or .save('play.html') for a browser>
    """
    model, society = as_model(model), as_society(society)
    recruited = chosen(() if recruits is None else recruits, society, "recruits").tolist()
    _check_fit(society, positions=positions, goal=goal, max_recruits=max_recruits, recruits=recruited or None)
    if speed is None:
        speed = 2 if scene.is_drawn(society) else 10
    options: scene.Scene = {
        "title": None if title is None else str(title),
        "speed": checks.number("speed", speed, 0.01, 1000),
        "maxP": checks.number("max_p", max_p, max(model.p, 1 / scene.P_STEPS), 1),
        "singleUpdates": checks.flag("single_updates", single_updates),
        "recruits": recruited,
    }
    if goal is not None:
        options["goal"] = cutoffs(checks.share("goal", goal), society.n)[0]
    if max_recruits is not None:
        options["maxRecruits"] = checks.whole("max_recruits", max_recruits, 1)
        if len(recruited) > max_recruits:
            allowed = f"at most max_recruits = {max_recruits} agents"
            raise ValueError(checks.complaint("recruits", allowed, len(recruited)))
    if goal is not None and max_recruits is not None:
        options["impossible"] = why_impossible(model, society, options["maxRecruits"], goal)

    start: dict[str, Any] = {"c0": c0} if checks.share("c0", c0) else {}
    run = simulate(model, society, 0, active=active, seed=seed, keep_agents=True, progress=False, **start)
    run = run.isel(run=0)
    places = scene.places(society, positions, run)
    if goal is None and not single_updates:
        options |= scene.mean_field(model, society)
    whole = scene.rule(model, society, run) | scene.stage(society, places) | options
    return Playground([whole], still(whole, society, places))


def playgrounds(choices: Mapping[str, Playground]) -> Playground:
    """One playground with a button for each of several societies, which begins afresh when it is chosen.

    Parameters
    ----------
    choices
        Each button's name, with its `playground`. The first is shown at first.

    Examples
    --------
    >>> import tamlib as tam
    >>> from tamlib import explorers
    >>> model = tam.Model(0.2, 0.5)
    >>> explorers.playgrounds({f"{n} agents": explorers.playground(model, n) for n in (25, 250)})
    <Playground: 25 agents. Show it in Jupyter, or .save('play.html') for a browser>
    """
    parts = list(choices.values()) if isinstance(choices, Mapping) else []
    if not parts or not all(isinstance(part, Playground) and len(part._scenes) == 1 for part in parts):
        raise TypeError(checks.complaint("choices", "a dict of names and results of playground()", choices))
    scenes = [part._scenes[0] | {"choice": str(name)} for name, part in choices.items()]
    return Playground(scenes, parts[0]._still)


def _check_fit(society: Society, **for_drawn_agents: Any) -> None:
    kind, most = ("network", MOST_LAID_OUT) if isinstance(society, Network) else ("crowd", MOST_IN_A_CROWD)
    if society.n > most:
        raise ValueError(
            f"society must have at most {most:,} agents for a playground of a {kind}, got {society.n:,}. "
            "Use simulate for a larger one"
        )
    for name, value in for_drawn_agents.items():
        if value is not None and not scene.is_drawn(society):
            raise ValueError(
                f"{name} needs agents that are drawn one by one: a network, or a crowd of at most "
                f"{MOST_IN_A_RING}. Got a crowd of {society.n:,}"
            )
