"""From a file's bytes to text, however an editor or a spreadsheet saved it."""

from __future__ import annotations

import codecs
import re

from phasebdd.errors import Location, ModelError
from phasebdd.model.text.wording import tidy

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 4096
_NOT_ASCII = re.compile("[^\x00-\x7f]")
_HIGH_BYTES = re.compile(rb"[\x80-\x9f\xa1-\xff]{5,}")
_LEAST_FOREIGN_LETTERS = 4
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def decode(data: bytes, file: str) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252.

    Its lines end in a line feed, its accents are composed and its spaces are ordinary ones.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding) if encoding else _eight_bit(data)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "latin-1", "ignore").count("\n") + 1
        expected = (
            encoding.removesuffix("-sig").upper() if encoding else "one encoding, UTF-8 or Windows-1252"
        )
        raise ModelError(
            f"this is not text in {expected}; save the file as UTF-8", Location(file, line)
        ) from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")
    if control := _CONTROL.search(text):
        cause = f"the control character U+{ord(control[0]):04X} cannot stand in a text file"
        raise ModelError(cause, Location(file, text.count("\n", 0, control.start()) + 1))
    return tidy(text)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly Latin text in UTF-16 has a zero in every other byte."""
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) * 8 <= min(len(data), _SAMPLE) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _eight_bit(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Windows-1252 seldom looks like UTF-8 by chance, so this is UTF-8 with a few stray bytes.
        lenient = data.decode(errors="replace")
        if len(_NOT_ASCII.findall(lenient)) >= 2 * lenient.count("\ufffd"):
            raise
        # Western words have a few accents each. Other scripts' code pages have nothing but high bytes.
        for run in _HIGH_BYTES.finditer(data):
            if len(set(run[0])) >= _LEAST_FOREIGN_LETTERS:
                raise UnicodeDecodeError("cp1252", data, *run.span(), "another code page") from None
        return data.decode("cp1252")
