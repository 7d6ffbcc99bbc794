"""From the bytes of a file to plain text."""

import codecs
import gzip
import inspect
import os
import re
import unicodedata
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path

from tamlib import _checks

FilePath = str | os.PathLike[str]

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
_ARCHIVE = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0|BZh\d1AY|\xfd7zXZ|.{257}ustar[\0 ]", re.S)
_PLAIN = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": ""}


@dataclass(frozen=True)
class TextFile:
    """A file's name, and its text with composed accents, ordinary spaces and LF at the ends of lines."""

    name: str
    text: str

    def error(self, cause: str, line: int | None = None) -> ValueError:
        return ValueError(f"{self.name}, line {line}: {cause}" if line else f"{self.name}: {cause}")

    def warn(self, cause: str, line: int | None = None) -> None:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__package__") == __package__:  # point at the user's own call
            frame, level = frame.f_back, level + 1
        warnings.warn(str(self.error(cause, line)), stacklevel=level)


def read_text(path: FilePath, encoding: str | None) -> TextFile:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(_checks.complaint("path", "the name of a file", path))
    file = TextFile(os.fspath(path), "")
    data = Path(path).expanduser().read_bytes()
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as problem:
            raise file.error(f"the gzip file is damaged or incomplete ({problem})") from None
    if _ARCHIVE.match(data):
        raise file.error("this is a workbook or an archive. Save the sheet as CSV, or unpack the archive")
    text = _decode(file, data, encoding)
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise file.error("a NUL character, so this is not plain text. Save it as UTF-8", line)
    return TextFile(file.name, unicodedata.normalize("NFC", text))


def _decode(file: TextFile, data: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _ENCODING_MARKS.items() if re.match(mark, data)), None)
    declared = _XML_ENCODING.match(data)
    if encoding is None:
        encoding = marked or (declared[1].decode() if declared else None)
    try:
        codec = codecs.lookup("utf-8" if encoding is None else encoding).name
    except (LookupError, TypeError):
        raise ValueError(_checks.complaint("encoding", "a name such as 'cp1250'", encoding)) from None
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
