"""Remove what MATLAB, Octave, R, Julia, Python and Mathematica print around a list of numbers."""

import re
from decimal import Context

from ..errors import InputError, quoted
from .numerals import UNSIGNED, literal_value

MATRIX = "This is a matrix, not a list. Give one value for each mode, such as its eigenvalues."
LINE_BREAK = re.compile(r"\r\n|[\r\n\x85\u2028]")
# The variable that a list is assigned to.
NAMED = re.compile(r"^(?!k\b)([^\W\d][\w.{}]{0,40}|\\[\w{}]{1,40}) *(?:=|<-)")

_CHATTER = re.compile(
    r"(?:>>>?|julia>|octave:[0-9]+>|In ?\[[0-9]+\]:).*|>(?: [^\W\d].*)?|eigen\(\) decomposition"
    r"|\$values|values:|Eigen\{.*|[0-9]+(?:-element|×[0-9]+) [A-Za-z].*|(?:Name: .*)?dtype: \w+"
    r"|(?:\[,[0-9]+\] *)+|```\w*"
)
_LABEL = re.compile(r"^\s*(?:Out ?\[[0-9]+\] ?[:=]|\[[0-9]+,\] )")
_SCALE = re.compile(r"([0-9.]+(?:[eE][-+]?[0-9]+)?) ?\*[,;]*")
_DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_BLOCK = re.compile(r"Columns? ([0-9]{1,9})(?: (?:through|to|and) [0-9]+)?:?")
_R_INDEX = re.compile(r"\[([0-9]{1,9})\] +(?=[-0-9.NI])")
_NUMBERED = re.compile(r"eigenvalue *#?([0-9]{1,9}) *[:=] *(?=[-+(.0-9])", re.IGNORECASE)
_END_OF_CALL = r"(?<=[\]}])(?:,\s*(?:dtype|shape)=(?:[\w.']+|\([0-9, ]+\)))*\)(?=;?[ \t\r]*$)"
_WRAPPERS = {
    rf"\b(?:np|numpy)\.(?:float|int|complex)[0-9]+\(([-+]?{UNSIGNED}(?:[-+]{UNSIGNED}j)?)\)": r"\1",
    r"\b(?:np\.|numpy\.)?(?:[aA]rray|tensor)\((?=[\[{])|\b(?:Float|Int|ComplexF)[0-9]+(?=\[)": "",
    _END_OF_CALL: "",
    r"\bc\(([^()]*)\)": r"[\1]",
    # Nested rows become MATLAB's [a b; c d].
    r"\[(\s*)\[([^\[\]]*(?:\],?\s*\[[^\[\]]*)*)\](\s*)\]": r"[\1\2\3]",
    r"\{(\s*)\{([^{}]*(?:\},\s*\{[^{}]*)*)\}(\s*)\}": r"[\1\2\3]",
    r"(?<=[0-9.j])[ ]*(?:\],?(\s*)\[(?=[ ]*[-0-9.])|\},(\s*)\{)": r";\1\2",
}


def strip_printout(text: str, field: str, notes: list[str]) -> str:
    """Reduce a console's printout to its numbers, with a wrapped list in square brackets.

    Lines keep their place. A scale factor is applied and added to `notes`, and an error names the
    setting `field`.
    """
    lines = [_LABEL.sub("", line) for line in LINE_BREAK.split(text)]
    scale = ""
    # Where each piece of a wrapped list starts: its line, and the place of its first value.
    starts: dict[int, int] = {}
    for n, line in enumerate(map(str.strip, lines)):
        if line in ("$vectors", "vectors:"):
            notes.append("The eigenvectors were not used.")
            del lines[n:]
            break
        factor = _SCALE.fullmatch(line)
        start = _BLOCK.fullmatch(line) or _R_INDEX.match(line) or _NUMBERED.match(line)
        if _CHATTER.fullmatch(line):
            lines[n] = ""
        elif factor:
            scale = factor[1]
            lines[n] = ""
            notes.append(f"The values were multiplied by the scale factor {quoted(scale)}.")
        elif start:
            starts[n] = int(start[1])
            lines[n] = line[start.end() :]
            if start.re is _NUMBERED and literal_value(lines[n]) is None:
                raise InputError(field, f"Row {n + 1}: put one plain number after the label.")
        elif line.endswith("="):
            scale = ""
        elif scale and not re.match(r"[#%]|[^\W\d]", line):
            lines[n] = _scaled(lines[n], scale, field)
    if starts:
        _join(lines, starts, field)
    text = "\n".join(lines)
    for pattern, replacement in _WRAPPERS.items() if any(b in text for b in "([{") else ():
        if pattern != _END_OF_CALL or not _is_formula_with_call(text):
            text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text


def _is_formula_with_call(text: str) -> bool:
    """Whether this is like max(1, k^{2}), whose last bracket is not left over from array(…)."""
    is_one_line = "\n" not in text.strip()
    return is_one_line and text.count("(") == text.count(")")


def _scaled(line: str, scale: str, field: str) -> str:
    """Decimal arithmetic makes 0.0099 × 1000 exactly 9.9."""
    if re.search("[0-9],[0-9]", line):
        raise InputError(field, "Below a scale factor, use decimal points and no commas.")
    exact = Context(traps=[])
    factor = exact.create_decimal(scale)
    return _DECIMAL.sub(lambda x: f"{exact.multiply(exact.create_decimal(x[0]), factor):e}", line)


def _join(lines: list[str], starts: dict[int, int], field: str) -> None:
    """Put brackets round the pieces of a wrapped list, after checking that none is missing."""
    # Programs count from 0 or from 1.
    base = min(starts[min(starts)], 1)
    count = 0
    for (n, place), end in zip(starts.items(), [*list(starts)[1:], len(lines)], strict=True):
        rows = [line for line in lines[n:end] if line.strip()]
        if len(rows) > 1 and not lines[n]:
            raise InputError(field, MATRIX)
        if place != base + count:
            gap = f"Row {n + 1} starts at value {place}, but {count} values come before it"
            raise InputError(field, f"{gap}. Give one whole list.")
        count += len(" ".join(rows).split())
    lines[min(starts)] = "[" + lines[min(starts)]
    lines[max(starts) if lines[max(starts)] else -1] += "]"
