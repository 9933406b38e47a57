"""Turn the bytes of a text file into text, whatever its encoding."""

import codecs
import re

from .table import refusal

_PAGES_WITH_GREEK = ("cp932", "gbk", "cp949", "cp950", "cp1253", "cp437")
_LONE_GREEK = re.compile(r"(?<![^\s,;|\"#%])[αλ]k?(?![^\s,;|\"_(])")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def decode(data: bytes) -> str:
    """Guess the encoding and return the text without colour codes. Binary data are refused."""
    data = data.removeprefix(codecs.BOM_UTF8)
    is_wide = data.startswith((codecs.BOM_LE, codecs.BOM_BE)) or 8 * data.count(0) > len(data)
    text = data.decode(_wide_encoding(data) if is_wide else _narrow_encoding(data), "replace")
    # DOS programs end a file with Ctrl-Z, and a console's log holds colour codes.
    text = re.sub(r"\x1b\[[0-9;]*[mK]", "", text.rstrip("\x1a"))
    if _CONTROL.search(text) or (is_wide and "\ufffd" in text):
        raise refusal("The file is damaged, binary or has a control character. Save it as CSV.")
    return text


def _wide_encoding(data: bytes) -> str:
    """The zero bytes beside the digits give away the width and the order."""
    order = "le" if data[1::2].count(0) >= data[::2].count(0) else "be"
    return f"utf-32-{order}" if b"\0\0\0" in data else f"utf-16-{order}"


def _narrow_encoding(data: bytes) -> str:
    if data.decode(errors="ignore").encode() == data:
        return "utf-8"
    # Digits are the same in every code page, so the choice matters only to a Greek header.
    greek = (p for p in _PAGES_WITH_GREEK if _LONE_GREEK.search(data[:4096].decode(p, "replace")))
    return next(greek, "cp1252")
