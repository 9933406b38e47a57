"""Bytes to text, whichever encoding the file was saved in."""

import codecs
import re

from spdecore.spectrum.tables.table import refusal

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PAGES_WITH_GREEK = ("cp932", "gbk", "cp949", "cp950", "cp1253", "cp437")
_LONE_GREEK = re.compile(r"(?<![^\s,;|\"#%])[αλ]k?(?![^\s,;|\"_(])")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_PLAIN = {
    **dict.fromkeys([0xA0, 0x202F, 0x3000, *range(0x2000, 0x200B)], " "),
    **dict.fromkeys([0x2212, *range(0x2010, 0x2014)], "-"),
    **dict.fromkeys([0xFEFF, 0x2060, *range(0x200B, 0x2010)], ""),
    **dict.fromkeys([0x201C, 0x201D], '"'),
    # Full-width forms only: NFKC would also turn 10² into 102.
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
}
_NOT_PLAIN = re.compile(f"[{''.join(map(chr, _PLAIN))}]")


def plain(text: str) -> str:
    """The text with typographic spaces, signs and digits replaced by the ASCII ones."""
    return _NOT_PLAIN.sub(lambda match: _PLAIN[ord(match[0])], text)


def decode(data: bytes) -> str:
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _narrow(data.removeprefix(codecs.BOM_UTF8))
    except UnicodeDecodeError:
        raise refusal("The file is damaged or is not text. Save it again as CSV.") from None
    # DOS programs end a file with Ctrl-Z.
    text = text.rstrip("\x1a")
    if _CONTROL.search(text):
        raise refusal(
            "The file holds binary data, not a table. Save it as CSV, text, .xlsx or .npy."
        )
    return plain(text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes beside the digits give away the width and the order.
    start = data[:4096]
    if b"\0" not in start:
        return None
    order = "le" if start[1::2].count(0) >= start[::2].count(0) else "be"
    return f"utf-32-{order}" if b"\0\0\0" in start else f"utf-16-{order}"


def _narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Digits are the same in every code page, so the choice matters only to a Greek header.
    # Statistical detectors have too little to go on in a file with two such letters.
    for page in _PAGES_WITH_GREEK:
        if _LONE_GREEK.search(data[:4096].decode(page, errors="replace")):
            return data.decode(page, errors="replace")
    return data.decode("cp1252", errors="replace")
