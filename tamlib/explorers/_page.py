"""An explorer as HTML: a still figure, which the book's script brings to life."""

import base64
from html import escape

import numpy as np

from tamlib.explorers._declaration import Declaration
from tamlib.explorers._grid import compress, tabulate
from tamlib.explorers._picture import HEIGHT, MARKS, STYLE, panel_width, picture, trace
from tamlib.explorers.parts import Curve, Panel, Slider


def _key(curve: Curve) -> str:
    places = {"bars": [4, 10, 16]} | {style: [10] for style in (*MARKS, "rule")}
    x = np.array(places.get(curve.style, [1, 19]))
    return (
        '<span style="display:inline-block;margin-right:.8em">'
        '<svg class="tam-picture" width="20" height="12" aria-hidden="true" style="margin-right:.25em">'
        f"{trace(curve, x, np.full(x.size, 6.0), 12)}</svg>{escape(str(curve.label))}</span>"
    )


def legend(panel: Panel) -> str:
    keys = " ".join(_key(curve) for curve in panel.curves if curve.label)
    return f'<div class="tam-legend" style="line-height:1.5">{keys}</div>'


def code_line(code: str) -> str:
    """One click selects all of it."""
    style = "-webkit-user-select:all;user-select:all;line-height:1.5"
    return f'<code style="{style}">{escape(code)}</code>' if code else ""


def _panels(explorer: Declaration, pictures: list[bytes] | None) -> str:
    width, values = panel_width(len(explorer.panels)), explorer._values({})
    pictures = pictures or [
        picture(panel, [panel._placed(curve, values) for curve in panel.curves], width)
        for panel in explorer.panels
    ]
    panels = []
    for panel, file in zip(explorer.panels, pictures, strict=True):
        axes = f": {panel.y.label} against {panel.x.label}" if panel.y.label else ""
        panels.append(
            f'<div class="tam-plot"><div class="tam-plot-title">{escape(panel.title)}</div>'
            f'<div class="tam-canvas"><img alt="{escape(panel.title + axes)}" width="{width}" '
            f'height="{HEIGHT}" src="data:image/svg+xml;base64,{base64.b64encode(file).decode()}"></div>'
            f"{legend(panel)}</div>"
        )
    return f'{STYLE}<div class="tam-plots" style="display:flex;flex-wrap:wrap">{"".join(panels)}</div>'


def still(explorer: Declaration, advice: str, pictures: list[bytes] | None = None, key: str = "") -> str:
    """The explorer at its defaults, for a viewer with neither widgets nor the book's script."""
    values = ", ".join(f"{s.name} = {s._texts[s._index(s.default)]}" for s in explorer.sliders)
    return (
        f'<div class="tam-in-notebook tam-still {key}"><p><b>{escape(explorer.title)}</b> ({escape(values)})'
        f"</p>{_panels(explorer, pictures)}<p>{escape(explorer.status())}</p>{code_line(explorer.code())}"
        f"<p><i>{advice}</i></p></div>"
    )


def _control(explorer: Declaration, slider: Slider) -> str:
    key, index = f"{explorer.name}.{slider.name}", slider._index(slider.default)
    play = '<button type="button" class="tam-play" disabled>Play</button>' * slider.playable
    kind = "tam-slider tam-long" if len(slider.values) > 12 else "tam-slider"
    return (
        f'<div class="{kind}"><label for="{key}">{escape(slider.label)}</label>'
        f'<span class="tam-track">{play}<input type="range" id="{key}" name="{slider.name}" min="0" '
        f'max="{len(slider.values) - 1}" value="{index}" autocomplete="off" disabled></span>'
        f'<span class="tam-value" style="min-width:{max(map(len, slider._texts))}ch">'
        f"{escape(slider._texts[index])}</span></div>"
    )


def interactive(explorer: Declaration) -> str:
    """The explorer with its whole grid, for the built book."""
    grid = tabulate(explorer)

    def line(kind: str, html: str) -> str:
        """The longest text of its kind, unseen, reserves the room for all of them."""
        longest = max((grid["pool"][index] for index in grid[kind]["at"]), key=len)
        return f'<div class="tam-{kind}" data-longest="{escape(longest)}">{html}</div>'

    status = line("status", f'<span role="status">{escape(explorer.status())}</span>')
    code = line("code", f"<code>{escape(explorer.code())}</code>")
    copy = f'<div class="tam-copy">{code}<button type="button" disabled>Copy</button></div>'
    presets = "".join(f'<button type="button" disabled>{escape(name)}</button>' for name in explorer.presets)
    title = escape(explorer.title)
    return (
        f'<div class="tam-explorer mathjax_ignore" id="explore-{explorer.name}" role="group" '
        f'aria-label="{title}"><div class="tam-title">{title}</div>'
        f'<div class="tam-presets" role="group" aria-label="Presets">{presets}</div>'
        f"{_panels(explorer, None)}{status}"
        f'<div class="tam-sliders">{"".join(_control(explorer, s) for s in explorer.sliders)}</div>'
        f"{copy if explorer.code() else ''}"
        '<noscript><p class="tam-note">With JavaScript, sliders change these values.</p></noscript>'
        f'<script type="application/octet-stream" class="tam-data">{compress(grid)}</script></div>'
    )
