"""The words round a table: where it is from, what its cells used, and what they warn of."""

from collections import defaultdict
from html import escape

from spdecore.frontend import (
    SCHEMES,
    STOPS,
    Plan,
    Sheet,
    axis_title,
    percent,
    record_of,
    short,
)

from ..session.rivals import rival_label
from ..session.tables import Origin


def origin_words(origin: Origin) -> str:
    """Say which file a table is from, and what its link and a reload will give."""
    if origin.is_linked:
        return (
            f"From {origin.name}, whose settings the page now has. The link and a reload compute "
            "the same cells again."
        )
    return (
        f"From {origin.name}: {_plan_words(origin.plan)}. Run again repeats it. No fields "
        "describe it, so the link, a reload or a change of setting gives another table."
    )


def _plan_words(plan: Plan) -> str:
    stops = {
        "samples": lambda paths: f"{paths:,} paths a cell",
        "tolerance": lambda error: f"a target error of {percent(error)}",
        "max_seconds": lambda seconds: f"at most {seconds:g} s a cell",
    }
    words = [" × ".join(map(axis_title, plan.axes))]
    words += [stops[name](plan.settings[name]) for name in STOPS if name in plan.settings]
    words += [f"{n} {plan.settings[n]}" for n in ("seed", "engine") if n in plan.settings]
    return ", ".join(filter(None, words))


def method_words(sheet: Sheet) -> str:
    """Say which schemes, exit rules and steps the finished cells used."""
    given = sheet.plan.coordinates(0) if sheet.table else sheet.plan.settings
    schemes = dict[str, None]()
    rules = defaultdict(set)
    for _, result in sheet.finished():
        used = record_of(result).inputs
        options = {name: given[name] for name in SCHEMES[used["scheme"]].options() if name in given}
        schemes[rival_label({"scheme": used["scheme"], **options})] = None
        rules[used["exit"]].add(used["step"])
    if not schemes:
        return ""
    exits = ["exits at any time"] if "continuous" in rules else []
    if "grid" in rules:
        steps = dict.fromkeys((short(min(rules["grid"])), short(max(rules["grid"]))))
        exits.append(f"exits at the time steps only, h = {' to '.join(steps)}")
    return f"Used: {'; '.join(schemes)}; {'; '.join(exits)}."


def notes_markup(sheet: Sheet | None) -> str:
    """Return the HTML under a table: its method, and a line for each kind of warning."""
    if sheet is None:
        return ""
    warned = defaultdict(list)
    for place, result in sheet.finished():
        for warning in result.warnings:
            warned[warning.code].append((place, warning.message))
    lines = [f'<p class="caption">{escape(method_words(sheet))}</p>']
    for code, cells in warned.items():
        count = f"{len(cells)} cell{'s' * (len(cells) > 1)}"
        place, message = cells[0]
        where = f"{'such as ' * (len(cells) > 1)}{sheet.name(place)}"
        words = f"<b>{escape(code.replace('-', ' ').capitalize())}</b> in {count} ({escape(where)})"
        lines.append(f'<p class="notice warning">{words}. {escape(message)}</p>')
    return f'<div class="notes">{"".join(lines)}</div>'
