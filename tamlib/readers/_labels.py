"""From the names in a file to agents' labels."""

import re
from collections.abc import Hashable, Mapping
from decimal import Decimal

from tamlib.readers._cells import FORMULA_ERROR
from tamlib.readers._text import TextFile

# Also as programs write whole numbers that they hold as floats: 7.0, 1e+05, 7.000e+00.
_NUMERAL = re.compile(r"(0|-?[1-9][0-9]{0,99})(\.0+|(\.[0-9]+)?e\+[0-9]{2})?")
_BROKEN = {
    r"[-–?]?$": "a name is missing",
    rf"{FORMULA_ERROR}$": "{!r} is a spreadsheet's error value, not a name",
    r"[-<=>]{2,}$": "{!r} is not a name. Leave only the two names on the line",
    r".*[\x00-\x1f]": "the name {!r} holds a tab, a line break or another control character",
    r"['‘“„][^'‘’“” ]*$": 'the name {!r} opens a quotation. Quote names with straight double quotes (")',
}
_ANY_BROKEN = re.compile("|".join(_BROKEN))


def check_name(file: TextFile, name: str, line: int) -> None:
    if _ANY_BROKEN.match(name):
        cause = next(cause for pattern, cause in _BROKEN.items() if re.match(pattern, name))
        raise file.error(cause.format(name[:60]), line)


def _whole(name: str) -> int | None:
    if not _NUMERAL.fullmatch(name):
        return None
    value = Decimal(name)
    return int(value) if value == int(value) else None


def to_labels(file: TextFile, lines: Mapping[str, int | None]) -> dict[str, Hashable]:
    """The label of each name: ints if all are whole numbers. `lines` tells where each first stands."""
    numbers: dict[str, Hashable] = {name: _whole(name) for name in lines}
    words = [name for name, number in numbers.items() if number is None]
    if not words:
        return numbers
    strays = [name for name in words if not name.isdigit()]
    if strays and len(words) <= 2 < len(lines) - len(words):
        cause = f"{strays[0][:60]!r} is not a whole number, unlike the other names, so all labels stay text"
        file.warn(cause, lines[strays[0]])
    return {name: name for name in lines}
