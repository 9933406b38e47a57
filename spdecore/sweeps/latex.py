"""A sweep's cells as LaTeX tables, which need no package."""

import string
import unicodedata
from typing import Any

from ..job import SETTINGS
from ..numerals import scientific, supported_digits
from ..results.result import Result
from ..settings import symbol
from .plan import Plan

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$", "|": "$|$"},
    **{"-": "$-$", "−": "$-$", "*": "$*$", "×": r"$\times$", "·": r"$\cdot$", "√": r"$\surd$"},
    **{"ε": r"$\varepsilon$", "λ": r"$\lambda$", "ℓ": r"$\ell$", "ₖ": "$_k$"},
}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_PROBABILITY = r"Exit probability $\theta$"


def latex(plan: Plan, results: dict[int, Result]) -> str:
    """Return a `tabular` for a grid, or one for each published table."""
    if not plan.tables:
        return _tabular(plan, results, list(range(len(plan))), list(plan.axes), _PROBABILITY)
    tables = []
    for number in plan.tables:
        cells = {i: c for i in range(len(plan)) for c in plan.printed(i) if c.table == number}
        names = [*(["modes"] if number == 3 else []), "epsilon", "horizon"]
        is_error = any(cell.quantity == "relative_error" for cell in cells.values())
        title = "Relative error per sample" if is_error else _PROBABILITY
        tables.append(f"% Table {number}\n{_tabular(plan, results, list(cells), names, title)}")
    return "\n".join(tables)


def _tabular(
    plan: Plan, results: dict[int, Result], cells: list[int], names: list[str], title: str
) -> str:
    """The last of several settings runs across, and the others down."""
    down = names[:-1] or names
    across = names[len(down) :]
    codes = sorted({w.code for i in cells if i in results for w in results[i].warnings})
    marks = dict(zip(codes, string.ascii_letters, strict=False))
    rows: dict[tuple[Any, ...], dict[str, str]] = {}
    for i in cells:
        place = plan.coordinates(i)
        head = ", ".join(f"{_symbol(name)} = {_value(place[name])}" for name in across)
        row = rows.setdefault(tuple(place[name] for name in down), {})
        head = head.replace("$ = $", " = ") or r"$\theta$"
        row[head] = _cell(results.get(i), title != _PROBABILITY, marks)
    heads = list(dict.fromkeys(head for row in rows.values() for head in row))
    wide = rf"\multicolumn{{{len(down) + len(heads)}}}{{l}}"
    body = ([*map(_value, key), *(row.get(h, "") for h in heads)] for key, row in rows.items())
    notes = (rf"\footnotesize $^{{\mathrm{{{m}}}}}$ Warning: {code}" for code, m in marks.items())
    lines = [
        rf"\begin{{tabular}}{{{'l' * len(down)}{'r' * len(heads)}}}",
        _row([f"{wide}{{{title}}}"]),
        r"\hline",
        _row([*map(_symbol, down), *heads]),
        r"\hline",
        *map(_row, body),
        r"\hline",
        *(_row([f"{wide}{{{note}}}"]) for note in notes),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(result: Result | None, shows_error: bool, marks: dict[str, str]) -> str:
    if result is None:
        return "--"
    log10 = result.log10_probability
    if log10 is None:
        text = "no exit"
    elif shows_error:
        error = result.relative_error_per_sample
        text = "--" if error is None else f"${error:.{1 if error < 10 else 0}f}$"
    else:
        # With no error at all, nothing supports more than the fewest digits.
        error = 1.0 if result.relative_error is None else result.relative_error
        digits, _, power = scientific(log10, supported_digits(log10, error)).partition(" × 10")
        text = rf"${digits} \times 10^{{{power.translate(_RAISED)}}}$" if power else f"${digits}$"
    letters = ",".join(sorted({marks[warning.code] for warning in result.warnings}))
    return rf"{text}\,$^{{\mathrm{{{letters}}}}}$" if letters else text


def _symbol(name: str) -> str:
    text = symbol(SETTINGS[name]) if name in SETTINGS else name
    return f"${text}$" if text.isascii() and len(text) == 1 else _escaped(text)


def _value(value: Any) -> str:
    if isinstance(value, int | float):
        digits, _, power = repr(value).removesuffix(".0").partition("e")
        return rf"${digits} \times 10^{{{int(power)}}}$" if power else f"${digits}$"
    # Without braces, a row that begins with [ would be read as part of the row before.
    return f"{{{_escaped(str(value))}}}"


def _escaped(text: str) -> str:
    return "".join(map(_character, " ".join(text.split())))


def _character(sign: str) -> str:
    name = unicodedata.name(sign, "")
    if sign in _ESCAPES:
        return _ESCAPES[sign]
    if name.startswith("GREEK SMALL LETTER") and len(name.split()) == 4:
        return f"$\\{name.split()[-1].lower()}$"
    if name.startswith(("SUPERSCRIPT", "SUBSCRIPT")):
        plain = unicodedata.normalize("NFKC", sign).replace("−", "-")
        return f"${'^' if name.startswith('SUPER') else '_'}{{{plain}}}$"
    return sign
