"""An explorer, and the choice of how to show it."""

import os
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from typing import Any

from tamlib import _checks
from tamlib.explorers.parts import Formula, Panel, Slider, Value, Values, identifier, several


class Explorer:
    """Sliders, and plots that follow them. Make it the last line of a notebook cell to show it.

    Jupyter computes what is on the screen and nothing more. The built book has no kernel, so the build
    computes every curve for all positions of the sliders that it depends on, and the page looks them up.
    That cost is the product of those sliders' lengths.

    Parameters
    ----------
    name
        An identifier that is unique on its page. The page's address keeps the sliders' values under it.
    title
        The heading.
    sliders, panels
        Lists of `Slider` and `Panel`.
    status
        A function of sliders' values, like that of a `Curve`, which says the state in words.
    presets
        Buttons: each name with the values that it sets. Other sliders go back to their defaults.
    autoplay
        On the web, start the playable slider when it comes into view, unless the reader wants less motion.

    Examples
    --------
    >>> import numpy as np
    >>> import tamlib as tam
    >>> from tamlib.explorers import Axis, Curve, Explorer, Panel, Slider
    >>> c = np.linspace(0, 1, 101)
    >>> drift = Curve(lambda p: (c, tam.drift(tam.Model(p, tam.Beta(2, 5)), c)))
    >>> Explorer(
    ...     "my_drift",
    ...     "The drift for Beta(2, 5)",
    ...     [Slider("p", np.linspace(0, 1, 51), 0.1)],
    ...     [Panel("Drift", Axis("c"), Axis("dc/dt", (-1, 1)), [drift])],
    ... )
    <Explorer 'The drift for Beta(2, 5)' with the sliders p>
    """

    def __init__(
        self,
        name: str,
        title: str,
        sliders: Sequence[Slider],
        panels: Sequence[Panel],
        *,
        status: Callable[..., str] | None = None,
        presets: Mapping[str, Values] | None = None,
        autoplay: bool = False,
    ) -> None:
        self.name, self.title = identifier(name), str(title)
        self.sliders: tuple[Slider, ...] = several("sliders", sliders, Slider)
        self.panels: tuple[Panel, ...] = several("panels", panels, Panel)
        self.autoplay = _checks.flag("autoplay", autoplay)
        self._status = Formula((lambda: "") if status is None else status, "status")

        names = [slider.name for slider in self.sliders]
        if len(set(names)) < len(names):
            raise ValueError(_checks.complaint("sliders", "named differently", names))
        if sum(slider.playable for slider in self.sliders) not in ((1,) if autoplay else (0, 1)):
            raise ValueError("sliders must hold at most one that is playable, and with autoplay exactly one")
        for formula in (self._status, *(curve._formula for panel in self.panels for curve in panel.curves)):
            self._check_names("a function's parameters", formula.required)
        self.presets = {str(label): self._values(values) for label, values in (presets or {}).items()}

    def __repr__(self) -> str:
        return f"<Explorer {self.title!r} with the sliders {', '.join(s.name for s in self.sliders)}>"

    def _check_names(self, what: str, names: Any) -> None:
        known = [slider.name for slider in self.sliders]
        if unknown := sorted(set(names) - set(known)):
            raise ValueError(_checks.complaint(what, f"among the sliders {', '.join(known)}", unknown))

    def _values(self, given: Values) -> dict[str, Value]:
        """All sliders' values, with defaults for those that are not given."""
        self._check_names("the names of values", given)
        return {s.name: s.values[s._index(given.get(s.name, s.default))] for s in self.sliders}

    def status(self, **values: Value) -> str:
        """The line under the plots at these positions. Sliders that are left out stand at their defaults."""
        return str(self._status(self._values(values)))

    def widget(self) -> Any:
        """New ipywidgets that show the explorer and share nothing with any others."""
        from tamlib.explorers._widget import Live

        return Live(self).box

    def _ipython_display_(self) -> None:
        """Unlike in a ``_repr_html_``, an error here fails the cell."""
        from IPython.display import publish_display_data

        from tamlib.explorers import _page

        if os.environ.get("TAMLIB_BOOK") == "1":
            bundle = {"text/html": _page.interactive(self)}
        elif find_spec("ipywidgets") is None:
            bundle = {"text/html": _page.still(self) + "<p>For sliders, install ipywidgets.</p>"}
        else:
            from tamlib.explorers._widget import Live

            live = Live(self)
            # A viewer without widgets falls back on the still figure.
            bundle = {**live.box._repr_mimebundle_(), "text/html": _page.still(self, live.pictures)}
        publish_display_data({**bundle, "text/plain": repr(self)})
