"""What a sweep varies, from text or from Python values."""

import difflib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

import param

from ..errors import InputError, quoted
from ..job import SETTINGS
from ..limits import MAX_CELLS
from ..settings import FORMULAS, Pieces, Settings, can_name_number, number_setting, read
from ..spectrum.brackets import masked, split_outside
from ..spectrum.named import names_in
from .published import printed_values

VARIABLE = tuple(name for name in SETTINGS if name not in ("workers", "let"))
# "1 2" is two numbers, and "2 pi" or "4 × 10^-2" is one.
_BETWEEN_NUMBERS = r"(?<![-−+*×·/^(\s])\s+(?=[-−+]?\.?\d)"
_EXAMPLE = "as in epsilon=0.09,0.06"


def read_axes(
    vary: Mapping[str, Any], shared: Settings | None = None
) -> dict[str, tuple[Any, ...]]:
    """Check what is to be varied beside these settings, and return each name with its values."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary", "Must map settings to values, as in {'epsilon': [0.09, 0.06]}.")
    given: dict[str, Any] = {}
    for key, values in vary.items():
        given[_name(key, given)] = values
    formulas = {name: _values(SETTINGS[name], given[name]) for name in FORMULAS if name in given}
    numbers = named_axes({**dict.fromkeys(given, ()), **formulas}, shared or {})
    axes: dict[str, tuple[Any, ...]] = {}
    count = 1
    for name, values in given.items():
        setting = number_setting(name) if name in numbers else _setting(name)
        axes[name] = formulas.get(name) or _values(setting, values)
        count *= len(axes[name])
        if count > MAX_CELLS:
            raise InputError("vary", f"A sweep may have {MAX_CELLS:,} cells. Use fewer values.")
    return axes


def formulas_of(axes: Mapping[str, Sequence[Any]], shared: Settings) -> list[Any]:
    """Return every formula that any cell of a grid has."""
    return [text for name in FORMULAS for text in axes.get(name, [shared.get(name)])]


def named_axes(axes: Mapping[str, Sequence[Any]], shared: Settings) -> list[str]:
    """Name the axes that vary a named number. One such as kappa may vary an option as well."""
    names = names_in(formulas_of(axes, shared))
    return [name for name in axes if name in names and can_name_number(name)]


def split_flags(flags: Iterable[str]) -> dict[str, str]:
    """The names and the text of the values, from flags such as epsilon=0.09,0.06."""
    vary: dict[str, str] = {}
    for flag in flags:
        key, equals, text = flag.partition("=")
        if not equals:
            raise InputError("vary", f"Must be NAME=VALUES, {_EXAMPLE}, not {quoted(flag)}.")
        vary[_name(key, vary)] = text
    return vary


def read_tables(table: Any) -> tuple[int, ...]:
    """Read the numbers of published tables, ascending, from 5, "5", "3,5", [3, 5] or "all"."""
    known = {str(cell.table): cell.table for cell in printed_values()}
    if isinstance(table, str):
        table = known if table.strip().lower() == "all" else table.split(",")
    words = [str(n).strip() for n in (table if isinstance(table, Iterable) else [table])]
    for word in words or [""]:
        if word not in known:
            message = f"Must be a number from 1 to {len(known)}, a list of them, or all"
            raise InputError("table", f"{message}, not {quoted(word)}.")
    return tuple(sorted({known[word] for word in words}))


def _name(key: Any, taken: Mapping[str, Any]) -> str:
    name = str(key).strip().lstrip("-").replace("-", "_")
    if name in taken:
        raise InputError("vary", f"{name[:40]} is varied twice. Put all its values in one list.")
    return name


def _setting(name: str) -> param.Parameter:
    if name == "let":
        raise InputError("vary", "Vary a named number by its own name, as in a=0.2,0.3.")
    if name not in VARIABLE:
        close = difflib.get_close_matches(name, VARIABLE, n=1, cutoff=0.7)
        others = f"These can: {', '.join(VARIABLE)}, and a named number that a formula uses."
        hint = f"Did you mean {close[0]}?" if close else others
        raise InputError("vary", f"{quoted(name)} is not a setting that can be varied. {hint}")
    return SETTINGS[name]


def _values(setting: param.Parameter, given: Any) -> tuple[Any, ...]:
    name = setting.name
    if isinstance(given, str):
        given = _split(setting, given)
    is_list = isinstance(given, Iterable) and not isinstance(given, Mapping | set | bytes)
    is_list = is_list and getattr(given, "ndim", None) != 0
    items = list(islice(given, MAX_CELLS + 1)) if is_list else []
    if not items or any(item is None for item in items):
        raise InputError("vary", f"{name} needs a list of values, {_EXAMPLE}.")
    try:
        values = tuple(read(setting, item) for item in items)
    except InputError as error:
        raise InputError("vary", str(error)) from None
    value, count = Counter(values).most_common(1)[0]
    if count > 1:
        message = f"{name} has the value {quoted(value)} twice. For repeated runs, vary the seed."
        raise InputError("vary", message)
    return values


def _split(setting: param.Parameter, text: str) -> list[str]:
    """At semicolons if there are any, or else at commas; and never inside brackets."""
    pieces = split_outside(text, ";" if ";" in masked(text) else ",")
    is_bare = any(piece.strip()[:1] not in ("[", "") for piece in pieces)
    if isinstance(setting, Pieces) and ";" in masked(text) and is_bare:
        example = "[1 - x^2; 0.8], [1 - x^2; 0.9]"
        raise InputError("vary", f"Put each subsolution in square brackets, as in {example}.")
    if setting.name in (*FORMULAS, "start"):
        return [piece for piece in pieces if piece.strip()]
    spaces = _BETWEEN_NUMBERS if isinstance(setting, param.Number) else r"\s+"
    return [word for piece in pieces for word in split_outside(piece.strip(), spaces) if word]
