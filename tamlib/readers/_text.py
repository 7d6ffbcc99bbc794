"""From the bytes of a file, compressed or not, to plain text, and the messages that point into it."""

import codecs
import gzip
import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any

from tamlib._support import checks

FilePath = str | os.PathLike[str]

MOST_BYTES = 10**9
_MOST_GROWTH = 100  # on unpacking; real files seldom grow even tenfold
# A message quotes only so many characters, and lists only so many bad lines, so that it stays short.
LONGEST_TEXT, LONGEST_LIST, _MOST_LINES = 60, 150, 40
_ENCODING_MARKS = {  # UTF-32 first, as its mark begins with that of UTF-16
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"\xef\xbb\xbf": "utf-8",
    rb"([^\0]\0){2}": "utf-16-le",
    rb"(\0[^\0]){2}": "utf-16-be",
}
_XML_ENCODING = re.compile(rb"<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", re.I)
# Windows-1252 decodes almost any bytes, so look for signs of something else: a word in another script,
# a piece of UTF-8, two symbols in a row, or a Central European letter that would turn into a symbol.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x80-\x9f\xa1-\xbf]{2}|[A-Za-z][\xb3\xb9\xbf]"
)
_ARCHIVE = re.compile(rb"\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|.{257}ustar[\0 ]", re.S)
_NOT_TEXT = "this is an archive, or a workbook that is not valid xlsx. Save the sheet as CSV, or unpack it"
SEE_RECIPE = "see 'A table with more structure' on the book's page 'File formats'"
IF_GROUPS = f"If ids restart in each village or class, or there are several waves or relations, {SEE_RECIPE}"
_PLAIN = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": ""}


def brief(value: Any) -> str:
    """A text, a number or a list of them, shortened for a message."""
    if isinstance(value, str) and len(value) > LONGEST_TEXT:
        return repr(value[:LONGEST_TEXT] + "...")
    if not isinstance(value, list):
        return repr(value)
    items = [brief(item) for item in value[:LONGEST_LIST]]
    fitting = sum(length <= LONGEST_LIST for length in accumulate(len(item) + 2 for item in items))
    return f"[{', '.join(items if fitting == len(value) else [*items[:fitting], '...'])}]"


@dataclass
class TextFile:
    """A file's name, and its text with composed accents, ordinary spaces and LF at the ends of lines."""

    name: str
    skip: set[int]  # the numbers of the lines that are left empty
    delimiter: str | None
    text: str = ""
    tie_range: Sequence[float] = ()
    has_tie_values: bool = False  # whether a reader found any values to which that range applies

    def error(self, cause: str, line: int | None = None) -> ValueError:
        return ValueError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def bad_line(self, cause: str, *lines: int) -> ValueError:
        """An error about the first of these lines, all of which have the same fault."""
        lines = lines[:_MOST_LINES]
        which = f"out this line and {len(lines) - 1} more like it" if len(lines) > 1 else "the line out"
        return self.error(f"{cause}. To leave {which}, {self.skip_advice(*lines)}", lines[0])

    def skip_advice(self, *lines: int) -> str:
        new = list(map(int, lines[:_MOST_LINES]))
        every = sorted({*self.skip, *new})
        return f"pass skip={every}" if len(every) <= _MOST_LINES else f"add {new} to skip="

    def warn(self, cause: str, line: int | None = None) -> None:
        checks.warn(str(self.error(cause, line)), UserWarning)


def read_text(
    path: FilePath, encoding: str | None, sheet: str | int | None, delimiter: str | None, skip: Iterable[int]
) -> TextFile:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(checks.complaint("path", "the name of a file", path))
    if delimiter is not None and not (isinstance(delimiter, str) and re.fullmatch(r'[^"\r\n]', delimiter)):
        raise ValueError(checks.complaint("delimiter", "one character, such as ';'", delimiter))
    if not isinstance(skip, Iterable):
        raise TypeError(checks.complaint("skip", "a list of line numbers", skip))
    file = TextFile(os.fspath(path), {checks.whole("skip", line, 1) for line in skip}, delimiter)
    with Path(path).expanduser().open("rb") as stream:
        data = _at_most(file, iter(lambda: stream.read(2**20), b""), MOST_BYTES)
    most = min(MOST_BYTES, max(MOST_BYTES // 10, _MOST_GROWTH * len(data)))
    if data.startswith(b"\x1f\x8b"):
        try:
            _check_size(file, gzip.GzipFile(fileobj=io.BytesIO(data)).seek(most + 1), most)  # keeps nothing
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as problem:
            raise file.error(f"the gzip file is damaged or incomplete ({problem})") from None
    if data.startswith(b"PK\x03\x04"):
        data, encoding, file.delimiter = _sheet_as_text(file, data, sheet, most), "utf-8", "\t"
    elif _ARCHIVE.match(data):
        raise file.error(_NOT_TEXT)
    elif sheet is not None:
        raise file.error(checks.complaint("sheet", "left out, as this file is not a workbook", sheet))
    text = _decode(file, data, encoding)
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    if file.skip:
        *lines, rest = f"{text}\n".split("\n", min(max(file.skip), len(text) + 1))
        kept = ["" if number in file.skip else line for number, line in enumerate(lines, 1)]
        text = "\n".join([*kept, rest])[:-1]
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise file.error("a NUL character shows that this is not text, or that encoding= is needed", line)
    file.text = unicodedata.normalize("NFC", text)
    return file


def _check_size(file: TextFile, size: int, most: int) -> None:
    if size > most:
        raise file.error(f"too large: the limit for this file is {most:,} bytes after unpacking")


def _at_most(file: TextFile, pieces: Iterable[bytes], most: int) -> bytes:
    whole = io.BytesIO()
    for piece in pieces:
        whole.write(piece)
        _check_size(file, whole.tell(), most)
    return whole.getvalue()


def _sheet_as_text(file: TextFile, data: bytes, sheet: str | int | None, most: int) -> bytes:
    """A line for each row of a workbook's sheet, with tabs between quoted cells."""
    import openpyxl

    def as_text(cell: Any) -> str:
        if type(cell.value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return f"{Decimal(repr(cell.value)).scaleb(2):f}%"  # a sheet holds 55% as 0.55
        return "" if cell.value in (None, "") else '"' + str(cell.value).replace('"', '""') + '"'

    def as_line(row: Iterable[Any]) -> bytes:
        return "\t".join(map(as_text, row)).replace("\n", " ").encode() + b"\t\n"

    try:
        _check_size(file, sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()), most)
        pages = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        for page in pages:
            page.reset_dimensions()  # which some programs state wrongly
        if sheet is None:
            found = [page for page in pages if any(map(any, page.values))] or pages[:1]
        else:
            found = [page for position, page in enumerate(pages) if sheet in (position, page.title)]
        if len(found) != 1:
            titles = brief([page.title for page in pages])
            raise file.error(f"the sheets are {titles}. Pass sheet= with one of them")
        return _at_most(file, map(as_line, found[0].rows), most)
    except Exception as problem:  # openpyxl passes on whatever a damaged part raises
        if str(problem).startswith(file.name):
            raise
        raise file.error(f"{_NOT_TEXT} ({str(problem)[:LONGEST_LIST]})") from problem


def _decode(file: TextFile, data: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _ENCODING_MARKS.items() if re.match(mark, data)), None)
    declared = _XML_ENCODING.match(data)
    if encoding is None:
        encoding = marked or (declared[1].decode() if declared else None)
    try:
        codec = codecs.lookup("utf-8" if encoding is None else encoding).name
    except (LookupError, TypeError):
        raise ValueError(checks.complaint("encoding", "a name such as 'cp1250'", encoding)) from None
    try:
        return data.decode(codec)
    except UnicodeDecodeError as problem:
        position = problem.start
    if encoding is None and not _NOT_WESTERN.search(data):
        return _decode(file, data, "cp1252")
    before = data[:position].decode(codec, "replace")
    raise file.error(
        f"the text is not {encoding or 'UTF-8, and does not look like Windows-1252'}. "
        "Save the file as UTF-8, or name its encoding, as in encoding='cp1250'",
        len(re.findall(r"\r\n?|\n", before)) + 1,
    )
