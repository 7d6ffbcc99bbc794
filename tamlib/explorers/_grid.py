"""Everything that an explorer can show, computed ahead for a page without a kernel.

Each curve, scale and line of text becomes a table: `by` lists the sliders that it depends on, and `at`
holds one entry for each combination of their positions, the last slider running fastest. An entry is an
index into `pool`, where equal things are stored once. A plain number in the pool is the index of an array
that is to be read backwards. book/_static/explorers.js reads the result.
"""

import base64
import gzip
import json
import math
from itertools import product
from typing import Any

import numpy as np

from tamlib._support.checks import Floats
from tamlib.explorers._declaration import Declaration, Memo, curve_memos
from tamlib.explorers._picture import ink
from tamlib.explorers.parts import Curve, Panel


def pack(array: Floats) -> list[float | None]:
    """A number of decimals, then the second differences of the values rounded to those, with None for a gap.

    Values keep a thousandth of the largest, which is finer than a pixel. A long curve keeps little more, by a
    fractional number of decimals.
    """
    shown = ~np.isnan(array)
    values = array[shown]
    size = math.log10(max(np.abs(values).max(initial=0), 1e-300))
    decimals = round(3 - math.floor(10 * size) / 10, 1) if array.size > 50 else 3 - math.floor(size)
    rounded = np.rint(values * 10.0**decimals).astype(np.int64)
    entries = np.full(array.size, None)
    entries[shown] = np.diff(rounded, 2, prepend=[0, 0])
    return [decimals, *entries.tolist()]


def _scales_memo(panel: Panel, curves: list[Memo]) -> Memo:
    fitted = panel.x.limits is None or panel.y.limits is None
    names = {name for curve in curves if fitted for name in curve.names}
    return Memo(names, lambda values: panel._scales([curve(values) for curve in curves]))


def tabulate(explorer: Declaration) -> dict[str, Any]:
    curves = list(map(curve_memos, explorer.panels))
    scales = list(map(_scales_memo, explorer.panels, curves))
    status = Memo(explorer._status.names, lambda values: explorer.status(**values))
    code = Memo(explorer._code.names, lambda values: explorer.code(**values))
    # One position at a time, so that functions which share a cached result find it still there.
    memos = [*(memo for row in curves for memo in row), *scales, status, code]
    for position in product(*(slider.values for slider in explorer.sliders)):
        values = {slider.name: value for slider, value in zip(explorer.sliders, position, strict=True)}
        try:
            for memo in memos:
                memo(values)
        except Exception as error:
            error.add_note(f"In the explorer {explorer.name}, at {values}")
            raise

    pool: list[Any] = []
    indices: dict[Any, int] = {}
    mirrored: dict[str, int] = {}

    def packed(array: Floats, index: int) -> Any:
        """Swapping the two states mirrors a distribution, so many an array is an earlier one in reverse."""
        if str(entry := pack(array)) in mirrored:
            return mirrored[str(entry)]
        mirrored[str(pack(array[::-1]))] = index
        return entry

    def pooled(item: Any) -> int:
        is_array = isinstance(item, np.ndarray)
        index = indices.setdefault(item.tobytes() if is_array else item, len(pool))
        if index == len(pool):
            pool.append(packed(item, index) if is_array else item)
        return index

    def stored(memo: Memo, part: int | None = None) -> dict[str, Any]:
        return {
            "by": [i for i, slider in enumerate(explorer.sliders) if slider.name in memo.names],
            "at": np.array([pooled(each if part is None else each[part]) for each in memo.entries.values()]),
        }

    def stored_curve(curve: Curve, memo: Memo) -> dict[str, Any]:
        look = {"ink": ink(curve), "style": curve.style, "width": curve._width}
        return {**look, "x": stored(memo, 0), "y": stored(memo, 1)}

    panels = [
        {
            "x": {"label": panel.x.label, "scale": stored(scale, 0)},
            "y": {"label": panel.y.label, "scale": stored(scale, 1), "log": panel.y.log},
            "curves": list(map(stored_curve, panel.curves, row)),
        }
        for panel, scale, row in zip(explorer.panels, scales, curves, strict=True)
    ]
    return {
        "name": explorer.name,
        "autoplay": explorer.autoplay,
        "sliders": [{"name": s.name, "values": s.values, "texts": s._texts} for s in explorer.sliders],
        "presets": explorer._preset_positions,
        "panels": panels,
        "status": stored(status),
        "code": stored(code),
        "pool": pool,
    }


def compress(grid: dict[str, Any]) -> str:
    """Text that is safe inside a script element, whatever the labels say. Each `at` becomes its steps."""
    text = json.dumps(
        grid, separators=(",", ":"), allow_nan=False, default=lambda at: np.diff(at, prepend=0).tolist()
    )
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
