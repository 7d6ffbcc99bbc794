"""From the names in a file to agents' labels."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

from tamlib.readers._cells import FORMULA_ERROR
from tamlib.readers._text import TextFile

# Also as programs write whole numbers that they hold as floats: 7.0, 1e+05, 7.000e+00.
_NUMERAL = re.compile(r"(0|-?[1-9][0-9]{0,99})(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})?")
LIST = re.compile(r"\s{0,9}[,;|]\s*")  # between the names in one cell
_BROKEN = {
    r"[-–?]?$": "a name is missing",
    rf"{FORMULA_ERROR}$": "{!r} is a spreadsheet's error value, not a name",
    r".*[\x00-\x1f]": "the name {!r} holds a tab, a line break or another control character",
    r"['‘“„][^'‘’“” ]*$": 'the name {!r} opens a quotation, but names take straight double quotes (")',
}
_ANY_BROKEN = re.compile("|".join(_BROKEN))


def _whole(name: str) -> int | None:
    if not _NUMERAL.fullmatch(name):
        return None
    value = int(name) if name.isdigit() else Decimal(name)
    return int(value) if value == int(value) else None


def to_labels(file: TextFile, names: Sequence[str], lines: Any = None, if_na: str = "") -> list[Hashable]:
    """Ints if all names are whole numbers. A table gives each name's line, and what to do about NA."""
    numbers: list[Hashable] = list(map(_whole, names))
    if None not in numbers:
        return numbers
    lines = [None] * len(names) if lines is None else map(int, lines)
    words = {name: line for name, line, number in zip(names, lines, numbers, strict=True) if number is None}
    for name in filter(_ANY_BROKEN.match, words):
        if line := words[name]:
            cause = next(cause for pattern, cause in _BROKEN.items() if re.match(pattern, name))
            raise file.bad_line(cause.format(name[:60]), line)
    hint = f". If it means no answer, {if_na}" if if_na and words.keys() & {"NA", "N/A"} else ""
    stray = next((name for name in words if not name.isdigit()), None)
    if stray and len(words) <= 2 < len(names) - len(words):
        cause = f"{stray[:60]!r} is not a whole number, unlike the other names, so all labels stay text"
        file.warn(cause + hint, words[stray])
    elif hint:
        file.warn(f"NA is read as a name{hint}")
    known = set(names)
    if listed := next((x for x in words if len(parts := LIST.split(x)) > 1 and known >= set(parts)), None):
        file.warn(
            f"{listed[:60]!r} is read as one name. If it is a list, pass layout='nominations'", words[listed]
        )
    spelling: dict[str, str] = {}
    for name, line in words.items():
        other = spelling.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if line and other != name:
            file.warn(f"{other[:60]!r} and {name[:60]!r} are read as two agents, but may be one", line)
            break
    return list(names)
