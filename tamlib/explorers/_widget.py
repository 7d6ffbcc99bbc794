"""An explorer in Jupyter. Pictures are swapped in place, so nothing flickers."""

from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from tamlib.explorers._declaration import Declaration, curve_tables
from tamlib.explorers._page import legend
from tamlib.explorers._picture import STYLE, panel_width, picture
from tamlib.explorers.parts import Slider, Values

_WRAP = {"flex_flow": "row wrap"}


class Live:
    """The widgets of one view of an explorer, in `box`."""

    def __init__(self, explorer: Declaration) -> None:
        self._explorer, self._jumping = explorer, False
        self._width = panel_width(len(explorer.panels))
        self._curves = [curve_tables(panel, size=16) for panel in explorer.panels]
        self._images = [widgets.Image(format="svg+xml", layout={"width": "100%"}) for _ in explorer.panels]
        self._status = widgets.HTML()
        self._sliders: dict[str, Any] = {}
        rows = [self._row(slider) for slider in explorer.sliders]
        self._draw()

        buttons = [widgets.Button(description=name, layout={"width": "auto"}) for name in explorer.presets]
        for button, values in zip(buttons, explorer.presets.values(), strict=True):
            button.on_click(partial(self._jump, values))
        panels = [
            widgets.VBox(
                [widgets.HTML(escape(panel.title)), image, widgets.HTML(legend(panel))],
                layout={"width": f"{self._width}px", "max_width": "100%"},
            )
            for panel, image in zip(explorer.panels, self._images, strict=True)
        ]
        title = widgets.HTML(f"{STYLE}<b>{escape(explorer.title)}</b>")
        presets, plots = widgets.HBox(buttons, layout=_WRAP), widgets.HBox(panels, layout=_WRAP)
        self.box = widgets.VBox([title, presets, *rows, plots, self._status])

    @property
    def pictures(self) -> list[bytes]:
        return [bytes(image.value) for image in self._images]

    def _row(self, slider: Slider) -> Any:
        control = self._sliders[slider.name] = widgets.SelectionSlider(
            options=list(zip(slider._texts, slider.values, strict=True)),
            value=slider.default,
            description=slider.label,
            style={"description_width": "13em"},
            layout={"width": "42em", "max_width": "95%"},
        )
        control.observe(self._follow, "value")
        if not slider.playable:
            return control
        last = len(slider.values) - 1
        play = widgets.Play(value=control.index, max=last, interval=250, repeat=True, show_repeat=False)
        widgets.link((control, "index"), (play, "value"))
        return widgets.HBox([control, play], layout=_WRAP)

    def _draw(self) -> None:
        values = {name: slider.value for name, slider in self._sliders.items()}
        for panel, curves, image in zip(self._explorer.panels, self._curves, self._images, strict=True):
            image.value = picture(panel, [curve(values) for curve in curves], self._width)
        self._status.value = escape(self._explorer.status(**values))

    def _follow(self, _change: Any = None) -> None:
        if self._jumping:
            return
        try:
            self._draw()
        except Exception as error:  # ipywidgets only logs it, which would leave a stale picture unexplained
            self._status.value = f"<b>{type(error).__name__}:</b> {escape(str(error))}"
            raise

    def _jump(self, values: Values, _button: Any) -> None:
        self._jumping = True
        for name, value in values.items():
            self._sliders[name].value = value
        self._jumping = False
        self._follow()
