"""Tell what stands inside brackets from what stands outside, so that min(k, 3) stays whole."""

import re

_OPENING = "([{"
_ALL_KINDS = "()[]{}"


def masked(text: str, kinds: str = _ALL_KINDS) -> str:
    """Return the text with an underscore for each character inside brackets of these kinds.

    >>> masked("1, min(k, 3)")
    '1, min(____)'
    """
    parts = []
    depth = 0
    done = 0
    for bracket in re.finditer(f"[{re.escape(kinds)}]", text):
        if bracket[0] in _OPENING:
            depth += 1
            if depth == 1:
                parts.append(text[done : bracket.end()])
                done = bracket.end()
        elif depth:
            depth -= 1
            if depth == 0:
                parts.append("_" * (bracket.start() - done))
                done = bracket.start()
    parts.append("_" * (len(text) - done) if depth else text[done:])
    return "".join(parts)


def split_outside(text: str, separator: str, kinds: str = _ALL_KINDS) -> list[str]:
    """Split the text wherever the pattern `separator` matches outside brackets of these kinds.

    >>> split_outside("1,min(k,3)", ",")
    ['1', 'min(k,3)']
    """
    pieces = []
    start = 0
    for mark in re.finditer(separator, masked(text, kinds)):
        pieces.append(text[start : mark.start()])
        start = mark.end()
    return [*pieces, text[start:]]
