"""What the text in a cell means: a number, yes or no, no answer, an agent's name, or a tie."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from tamlib._support.checks import Floats, Ints
from tamlib.readers._text import SEE_RECIPE, TextFile, brief

NUMBER = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?) *(%?)")
INFINITY = re.compile(r"\+?(?:(?i:inf(?:inity)?)|∞)")
NUMBER_OR_INFINITY = re.compile(f"{NUMBER.pattern}|{INFINITY.pattern}")
FORMULA_ERROR = r"#(?:N/A|[A-Z/0]+[!?])"
MISSING = re.compile(
    rf"(?i)|[-–?.]+|n/?a|<na>|nan|null|none|missing|unknown|refused|-?inf(inity)?|{FORMULA_ERROR}"
)
NO = re.compile(r"(?i)[-+]?(0+([.,]0*)?|[.,]0+)(e[-+]?\d+)?|f(alse|alsch|aux|also)?|no?|nein|never|not? \w.*")
YES = re.compile(r"(?i)1([.,]0*)?(e\+0+)?|t(rue)?|wahr|vrai|y(es)?|ja|[x✓+]")
NOT_A_NAME = r"-?\d*[.,]0*[1-9]\d*|[-<=>]{2,}|\d+[-/.]\d+[-/.]\d+([ T].*)?|\d+:\d\d.*"  # 0.5, ->, a time
NAME_SEPARATOR = re.compile(r"\s{0,9}[,;|]\s*")  # between several names in one cell

_WHOLE_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,99})(\.0+|(\.[0-9]+)?[eE]\+[0-9]{2})?")  # also 7.0 or 1e+05
_BROKEN_NAMES = {
    r"[-–?]?$": "a name is missing",
    rf"{FORMULA_ERROR}$": "{} is a spreadsheet's error value, not a name",
    r".*[\x00-\x1f]": "the name {} contains a tab, a line break or another control character",
    r"['‘“„][^'‘’“” ]*$": 'the name {} opens a quotation, but names need straight double quotes (")',
}
_ANY_BROKEN_NAME = re.compile("|".join(_BROKEN_NAMES))


def plain_name(name: str) -> str:
    """A column's name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name).casefold()


def counts_up(names: Sequence[str]) -> bool:
    """Whether these read 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(names) > 0 and any(
        all(name in (f"{i}", f"{i}.0") for i, name in enumerate(names, start)) for start in (0, 1)
    )


def as_float(text: str, otherwise: float) -> float:
    number = NUMBER.fullmatch(text)
    return float(number[1].replace(",", ".")) / (100 if number[2] else 1) if number else otherwise


def _as_int(name: str) -> int | None:
    if not _WHOLE_NUMBER.fullmatch(name):
        return None
    value = int(name) if name.isdigit() else Decimal(name)
    return int(value) if value == int(value) else None


def to_labels(file: TextFile, names: Sequence[str], lines: Any = None, if_na: str = "") -> list[Hashable]:
    """Ints if all names are whole numbers. A table also gives each name's line, and the remedy for NA."""
    numbers: list[Hashable] = list(map(_as_int, names))
    if None not in numbers:
        return numbers
    lines = [None] * len(names) if lines is None else map(int, lines)
    words = {name: line for name, line, number in zip(names, lines, numbers, strict=True) if number is None}
    for name in filter(_ANY_BROKEN_NAME.match, words):
        if line := words[name]:
            cause = next(cause for pattern, cause in _BROKEN_NAMES.items() if re.match(pattern, name))
            raise file.bad_line(cause.format(brief(name)), line)

    hint = f". If it means no answer, {if_na}" if if_na and words.keys() & {"NA", "N/A"} else ""
    stray = next((name for name in words if not name.isdigit()), None)
    if stray and len(words) <= 2 and len(names) - len(words) > 2:  # a word or two among many numbers
        cause = f"{brief(stray)} is not a whole number, unlike the other names, so all labels stay text"
        file.warn(cause + hint, words[stray])
    elif hint:
        file.warn(f"NA is read as a name{hint}")

    known = set(names)
    for name, line in words.items():
        parts = NAME_SEPARATOR.split(name)
        if len(parts) > 1 and (known.issuperset(parts) or (line and re.fullmatch(r"[^&]+;.+", name))):
            file.warn(f"{brief(name)} is read as one name. If it is a list, pass layout='nominations'", line)
            break
    spelling: dict[str, str] = {}
    for name, line in words.items():
        other = spelling.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if line and other != name:
            file.warn(f"{brief(other)} and {brief(name)} are read as two agents, but may be one", line)
            break
    return list(names)


def cells_are_ties(file: TextFile, words: Any, codes: Ints) -> Any:
    """Which of these cells are ties. A no, a blank or a dash counts as 0, and an unfamiliar word as 1."""
    values, unfamiliar = np.zeros(len(words)), []
    for code in np.flatnonzero(np.bincount(codes)):
        word = words[code]
        values[code] = as_float(word.partition(" - ")[0], np.nan)  # as in "5 - very close"
        if not np.isnan(values[code]):
            continue
        if not word.strip("-–.") or NO.fullmatch(word):
            values[code] = 0
        elif not MISSING.fullmatch(word):
            values[code] = 1
            if not YES.fullmatch(word):
                unfamiliar.append(word)
    if len(unfamiliar) > 1 or (unfamiliar and file.tie_range):  # a single word is just a tick
        file.warn(f"the words {brief(unfamiliar)} are all read as 1. To keep only some, {SEE_RECIPE}")
    return are_ties(file, values[codes])


def are_ties(file: TextFile, values: Floats, zero_is_tie: bool = False) -> Any:
    """Which values are ties: all but 0 and NaN, or those in the range that the user gave.

    Only the user knows whether a 9 is a rating or a code for no answer, so several values draw a warning.
    """
    file.has_tie_values = True
    is_missing = np.isnan(values)
    if is_missing.any():
        file.warn(f"{is_missing.sum()} missing value(s), such as NA, are read as no tie")
    is_tie = ~is_missing & ((values != 0) | zero_is_tie)
    levels = np.unique(values[is_tie])
    if file.tie_range:
        is_tie &= (file.tie_range[0] <= values) & (values <= file.tie_range[1])
        if levels.size and not is_tie.any():
            file.warn(f"tie_range leaves no tie, since the values run from {levels[0]:g} to {levels[-1]:g}")
    elif levels.size > 1:
        # The example leaves out dislike, and what lies beyond the widest gap, as codes do.
        example = levels[levels > 0] if levels[-1] > 0 else levels
        gaps = np.diff(example)
        if gaps.max(initial=0) > 1 or example.size == levels.size:
            example = example[: gaps.argmax() + 1]
        file.warn(
            f"the values {_listed(levels)} are all read as ties. If some mean dislike or no answer, pass the "
            f"lowest and the highest that do mean a tie, such as tie_range={_span(example)}. "
            f"To keep them all, pass tie_range={_span(levels)}"
        )
    elif zero_is_tie and (levels < 0).any():
        file.warn(f"every tie has a negative value. If that is meant, pass tie_range={_span(levels)}")
    return is_tie


def _listed(levels: Floats) -> str:
    """Sorted numbers. Of a long list only both ends are shown, since that is where codes lie."""
    shown = [f"{level:g}" for level in (levels if len(levels) <= 12 else [*levels[:6], *levels[-6:]])]
    if len(shown) < len(levels):
        shown.insert(6, "...")
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def _span(levels: Floats) -> str:
    lowest, highest = (repr(float(level)).removesuffix(".0") for level in levels[[0, -1]])
    return f"({lowest}, {highest})".replace("inf", "math.inf")
