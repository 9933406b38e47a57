"""Output for a stream that cannot hold ε or 10⁻¹⁰, as a pipe on Windows cannot."""

import io
import re
import unicodedata
from typing import TextIO

_RAISED = "[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_SIGNS = {
    **{"−": "-", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "…": "...", "√": "sqrt "},
    **{"∞": "inf", "Σ": "sum", "λ": "lambda", "‖": "||", "→": "->", "·": "*"},
    **{"–": "-", "′": "'", "≈": "~", "∂": "d"},
}


def _spelled(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and character not in _SIGNS:
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SIGNS.get(character) or ("_" * ("SUBSCRIPT" in name) + plain) or "?"


def plain(text: str, encoding: str) -> str:
    """The text with the same meaning, in characters that the encoding has."""

    def lowered(raised: str) -> str:
        return unicodedata.normalize("NFKC", raised).replace("−", "-")

    text = re.sub(f" × 10({_RAISED})", lambda found: f"e{lowered(found[1])}", text)
    text = re.sub(_RAISED, lambda found: f"^{lowered(found[0])}", text)
    text = re.sub("[₀-₉]{2,}", lambda found: f"_{lowered(found[0])}", text)
    return "".join(
        character if character.encode(encoding, "ignore") else _spelled(character)
        for character in text
    )


class _PlainStream(io.TextIOWrapper):
    def write(self, text: str) -> int:
        super().write(plain(text, self.encoding) if isinstance(text, str) else text)
        return len(text)


def encodable(stream: TextIO) -> TextIO:
    """Make a stream safe to print to: what its encoding cannot hold is spelled out in ASCII."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="replace")  # a file's name may hold anything
    if all(character.encode(stream.encoding, "ignore") for character in "ε⁻ₖ"):
        return stream
    return _PlainStream(stream.buffer, stream.encoding, "replace", line_buffering=True)
