"""From a file's bytes to text, however an editor or a spreadsheet saved it."""

from __future__ import annotations

import codecs
import re

from phasebdd.errors import Location, ModelError
from phasebdd.model.text.wording import described, quoted, tidy

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SELF_DESCRIBING = (*(mark for mark, _ in _MARKS), b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXAMPLES = "cp1251, gbk or shift_jis"
_SAMPLE = 4096
_NOT_ASCII = re.compile("[^\x00-\x7f]")
# The second pattern is for the kana of Shift-JIS, whose second bytes may be ASCII.
_HIGH_BYTES = re.compile(rb"[\x80-\x9f\xa1-\xff]{5,}|(?:[\x82\x83][\x40-\xfc]){3,}")
_LEAST_FOREIGN_LETTERS = 4
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def check_encoding(encoding: object) -> str:
    """Raises `ModelError` unless this names an encoding of text."""
    try:
        if isinstance(encoding, str):
            "a".encode(encoding)
            return encoding
    except (LookupError, ValueError):
        pass
    raise ModelError(f"{described(encoding)} is no encoding; name one such as {_EXAMPLES}")


def as_unicode(data: bytes, encoding: str | None, file: str) -> bytes:
    """A file in the named encoding as UTF-8. A workbook, or text that is Unicode already, stays as it is."""
    if encoding is None or data.startswith(_SELF_DESCRIBING) or _unmarked_utf16(data) or _is_utf8(data):
        return data
    try:
        return data.decode(encoding).encode("utf-8-sig")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ModelError(f"this is not text in {quoted(encoding)}", Location(file, line)) from None


def _is_utf8(data: bytes) -> bool:
    """Encodings of seven bits, such as ISO-2022-JP, give themselves away by their escape characters."""
    try:
        return "\x1b" not in data.decode()
    except UnicodeDecodeError:
        return False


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
        cause = (
            f"this is not text in {expected}; save the file as UTF-8, or name its encoding, such as "
            f"{_EXAMPLES}, with --encoding or with 'encoding' under 'include'"
        )
        raise ModelError(cause, Location(file, line)) from None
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
