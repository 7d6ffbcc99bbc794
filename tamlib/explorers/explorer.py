"""An explorer, and the choice of how to show it."""

import os
from importlib.util import find_spec
from typing import Any

from tamlib.explorers._declaration import Declaration
from tamlib.explorers._page import interactive, still

#: For picture.css, since a browser without ``:has`` cannot tell which of JupyterLab's outputs holds a still.
_MARK_STILLS = """<script>document.querySelectorAll(".tam-still").forEach((still) =>
    still.closest(".jp-OutputArea-child")?.classList.add("tam-holds-still"))</script>"""


class Explorer(Declaration):
    """Sliders, and plots that follow them. Make it the last line of a notebook cell to show it.

    Jupyter computes what is on the screen, at any value. The built book has no kernel, so the build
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
    code
        A function like `status`, which returns the line of Python for the current model, ready to copy.
    presets
        Buttons: each name with the values that it sets. Other sliders go back to their defaults.
    autoplay
        On the web, start the playable slider when it comes into view, unless the reader wants less motion.

    Examples
    --------
    >>> import numpy as np
    >>> import tamlib as tam
    >>> from tamlib.explorers import Axis, Curve, Explorer, Panel, Slider
    >>> c, bell = np.linspace(0, 1, 101), tam.Beta(2, 5)
    >>> drift = Curve(lambda p: (c, tam.drift(tam.Model(p, bell), c)))
    >>> explorer = Explorer(
    ...     "my_drift",
    ...     "The drift for Beta(2, 5)",
    ...     [Slider("p", np.linspace(0, 1, 51), 0.1, limits=(0, 1))],
    ...     [Panel("Drift", Axis("c"), Axis("dc/dt", None), [drift])],
    ...     status=lambda p: f"The society ends at c = {tam.fixed_points(tam.Model(p, bell))[-1].c:.2f}.",
    ...     code=lambda p: f"tam.Model({p}, tam.Beta(2, 5))",
    ... )
    >>> explorer
    <Explorer 'The drift for Beta(2, 5)'. To see it, make it the last line of a cell in a Jupyter notebook>
    >>> explorer.code(p=0.149)
    'tam.Model(0.149, tam.Beta(2, 5))'
    >>> explorer.status(p=0.149)
    'The society ends at c = 0.85.'
    """

    def widget(self) -> Any:
        """New ipywidgets that show the explorer and share nothing with any others.

        Examples
        --------
        >>> from tamlib import explorers
        >>> type(explorers.one_threshold().widget()).__name__
        'VBox'
        """
        from tamlib.explorers._widget import Live

        return Live(self).box

    def _ipython_display_(self) -> None:
        """Unlike in a ``_repr_html_``, an error here fails the cell."""
        from IPython.display import publish_display_data

        text = {"text/plain": repr(self)}
        if os.environ.get("TAMLIB_BOOK") == "1":
            publish_display_data({"text/html": interactive(self), **text})
        elif find_spec("ipywidgets") is None:
            publish_display_data({"text/html": still(self, "For sliders, install ipywidgets."), **text})
        else:
            from tamlib.explorers._widget import Live

            # A widget dies with its kernel, and viewers then ignore any fallback in the same output. So the
            # still figure is an output of its own, which the widget hides for as long as it lives.
            live = Live(self)
            advice = "This is a still figure. For sliders, run the cell."
            figure = still(self, advice, live.pictures, live.key)
            publish_display_data({"text/html": figure + _MARK_STILLS, **text})
            # Spelt out, since ipywidgets 7 and 8 have no method in common for it.
            view = {"version_major": 2, "version_minor": 0, "model_id": live.box.model_id}
            publish_display_data({"application/vnd.jupyter.widget-view+json": view, "text/html": "<p></p>"})
