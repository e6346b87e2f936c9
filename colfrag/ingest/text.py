"""Bytes to lines of text, in the one place that every reader shares."""

import codecs
import re
from dataclasses import dataclass

from colfrag.domain.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"<(?:\?xml|meta)[^>]*(?:encoding|charset)\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)
_FALLBACK = "cp1252"


@dataclass(frozen=True)
class DecodedText:
    """Text with plain line ends, and the encoding if it had to be assumed."""

    text: str
    assumed_encoding: str | None = None


def decode(data: bytes) -> DecodedText:
    """Decode by the file's own marks, else as UTF-8, else as the Western Windows code page."""
    assumed = None
    if encoding := _wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            raise InputError(f"the {encoding} text is damaged at byte {error.start}.") from error
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text, assumed = _decode_legacy(data)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("this is not plain text.", line=text.count("\n", 0, text.index("\0")) + 1)
    return DecodedText(text, assumed)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_legacy(data: bytes) -> tuple[str, str | None]:
    if declared := _DECLARED.search(data[:2000]):
        try:
            return data.decode(declared[1].decode()), None
        except (LookupError, UnicodeError):
            pass
    # Text that was pasted together may be UTF-8 in all but a few bytes.
    text = data.decode("utf-8", errors="surrogateescape")
    return re.sub(
        "[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode(_FALLBACK, "replace"), text
    ), _FALLBACK


def quoted(text: str) -> str:
    """Return a user's text, shortened, for a message."""
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'
