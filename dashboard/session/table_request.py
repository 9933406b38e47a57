"""The table that a state describes, and the state that describes a table's cell or file.

A table depends on nothing that opening one of its cells changes. So it is the same table whether
the visitor returns to it by Back, by the tab menu or by the link.
"""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import param

from spdecore import InputError
from spdecore.frontend import (
    EQUATION,
    FORMULAS,
    PRESETS,
    SETTINGS,
    STOPS,
    Job,
    Plan,
    Settings,
    about_settings,
    changed,
    choose_engine,
    formulas_of,
    has_equation,
    named_numbers,
    numbers_in,
    plan_grid,
    plan_tables,
    quoted,
    read_axes,
)

from .edits import EDITABLE, METHOD, list_length
from .formulas import OWN_FORMULAS
from .layout import OWN
from .service import Limits
from .state import State

VARIABLE = [name for name in EDITABLE if name not in (*STOPS, "seed", "engine", "let")]
"""The settings that the page offers as an axis."""
NONE = "none"
"""The name of an axis that a table does not have."""
_DYNAMICS = {"alpha", "lam", *EQUATION}
_LONGEST_PUSH = 12
"""The paper's longest horizon. Past it a push's weights spread, which no warning foretells."""

Axes = dict[str, tuple[Any, ...]]
Planned = tuple[Plan, list[Job]]


class TableRequest(NamedTuple):
    """A table, as the visitor asked for it. A published one has no axes and no settings."""

    table: str
    paths: int
    seed: int
    axes: tuple[str, ...] = ()
    settings: dict[str, Any] = {}  # noqa: RUF012
    """Those that all cells share, where they differ from the defaults."""
    chosen: frozenset[str] = frozenset()
    """Which of METHOD the visitor chose or varies."""

    @classmethod
    def of(cls, state: State) -> "TableRequest":
        """Return the request that the state's choices describe."""
        if state.table != OWN:
            return cls(state.table, state.cell_paths, state.table_seed)
        axes = tuple(axis for axis in (state.rows, state.columns) if axis.partition("=")[0] != NONE)
        varied = {axis.partition("=")[0] for axis in axes}
        given = {**state.settings, "modes": state.job.model.modes}
        if not varied.isdisjoint(OWN_FORMULAS):  # to vary a formula is to choose your own scheme
            given |= dict.fromkeys(OWN_FORMULAS)
        used = numbers_in(given).used_by(*axes, *(given[n] for n in FORMULAS if n not in varied))
        given["let"] = {name: value for name, value in used.items() if name not in varied} or None
        settings = {
            name: value
            for name, value in given.items()
            if name not in (*STOPS, "seed", *varied) and value is not None
            if name == "reaction" or value != SETTINGS[name].default
        }
        chosen = state.chosen | (METHOD & varied)
        if _is_tuned(state, varied):
            chosen |= {"scheme"}
        if not varied.isdisjoint(OWN_FORMULAS) and "scheme" not in varied:
            chosen |= {"scheme"}
            settings["scheme"] = "custom"
        elif "scheme" in chosen - varied:
            settings["scheme"] = state.job.scheme.name
        return cls(OWN, state.cell_paths, state.table_seed, axes, settings, chosen)

    def plan(self, limits: Limits) -> Planned:
        """Return the table's plan and each cell's job. It checks every cell, which is slow."""
        run = {"samples": self.paths, "seed": self.seed}
        if self.table != OWN:
            return checked(plan_tables(self.table, run), limits)
        axes = _read(self.axes, self.settings)
        limits.check_grid(self.settings, axes)
        settings = {**self.settings, **run}
        if any(_are_lists(name, axes, settings) for name in ("alpha", "lam")):
            settings["modes"] = None  # each cell has as many as its list
        free = METHOD - self.chosen
        if "exit" in self.chosen or "exit" not in settings:  # only a preset's grid has its own step
            settings |= dict.fromkeys(free & {"step"})
        if _DYNAMICS.isdisjoint(axes) and not has_equation(settings):
            with suppress(InputError):
                planned = _plan(axes, settings, limits)
                free = _unsuited(free & settings.keys(), planned[1])
                if not free:
                    return planned
        return _plan(axes, {**settings, **dict.fromkeys(free)}, limits)


def _is_tuned(state: State, varied: set[str]) -> bool:
    """To set or to vary one of a scheme's options is to choose the scheme."""
    usual = PRESETS[state.preset].settings if state.preset in PRESETS else {}
    return any(
        name in varied or state.settings[name] != usual.get(name, option.default)
        for name, option in state.job.scheme.options().items()
    )


def checked(plan: Plan, limits: Limits) -> Planned:
    """Return the plan with its cells' jobs, or raise `InputError` if one is over the limits."""
    jobs = [plan.job(i) for i in range(len(plan))]
    for job in jobs:
        limits.check_job(job)
    return plan, jobs


def cell_settings(plan: Plan, cell: int) -> dict[str, Any]:
    """Return the settings of a cell's job. They keep the options of the other cells' schemes."""
    settings = {**plan.cell_settings(cell), "seed": plan.seeds[cell]}
    if settings.get("engine") == choose_engine(None):
        del settings["engine"]  # a plan names it, and a link need not
    return settings


def describe_plan(state: State, plan: Plan) -> None:
    """Set the state to this plan's table and settings, as far as its fields can hold them."""
    paths = min(plan.settings.get("samples", state.cell_paths), state.param.cell_paths.bounds[1])
    fields = {"cell_paths": paths, "table_seed": plan.settings.get("seed", state.table_seed)}
    if plan.tables:
        is_open = state.table in map(str, plan.tables)
        state.param.update(fields, table=state.table if is_open else str(plan.tables[0]))
        return
    first = cell_settings(plan, 0)
    settings = {**first, **{name: state.settings[name] for name in (*STOPS, "seed")}}
    with suppress(InputError):  # a file is shown even if this server would not run it
        state.make(settings)
        state.replace(settings, METHOD & first.keys())
    offered = (*VARIABLE, *numbers_in(first))
    axes = [_axis_text(name, values) for name, values in plan.axes.items() if name in offered]
    if axes:
        fields |= {"rows": axes[0], "columns": axes[1] if len(axes) > 1 else NONE}
    state.param.update(fields, table=OWN)


def _axis_text(name: str, values: tuple[Any, ...]) -> str:
    texts = [repr(v).removesuffix(".0") if isinstance(v, float) else str(v) for v in values]
    if name == "subsolution":
        texts = [f"[{text.strip('[]')}]" for text in texts]
    if any("," in text for text in texts):
        return f"{name}={'; '.join(texts)};"
    return f"{name}={','.join(texts)}"


def _read(texts: tuple[str, ...], shared: Settings) -> Axes:
    vary = {}
    for axis in texts or (NONE,):
        name, equals, values = axis.partition("=")
        if not equals or name in vary:
            message = f"Name two different settings, with values, not {quoted(axis)}."
            raise InputError("vary", message)
        vary[name] = _without_labels(SETTINGS.get(name), values)
    return read_axes(vary, shared)


def _without_labels(setting: param.Parameter | None, text: str) -> str:
    """A choice may be typed as its menu shows it."""
    names = setting.names if isinstance(setting, param.Selector) else {}
    for label in sorted(names, key=len, reverse=True):
        words = r"\s*".join(map(re.escape, label.split()))
        text = re.sub(rf"(?<!\w){words}(?!\w)", names[label], text, flags=re.IGNORECASE)
    return text


def _are_lists(name: str, axes: Axes, shared: Settings) -> bool:
    lacking = named_numbers({name: texts[0] for name, texts in axes.items()})
    numbers = {**dict.fromkeys(lacking.keys() & axes.keys(), 1.0), **numbers_in(shared)}
    cells = ({name: text, "let": numbers} for text in axes.get(name, ()))
    return name in axes and all(list_length(name, cell) for cell in cells)


def _plan(axes: Axes, settings: dict[str, Any], limits: Limits) -> Planned:
    """An option that no cell's scheme uses is left out, as the sidebar hides it."""
    schemes = axes.get("scheme", [settings.get("scheme")])
    used = {name for scheme in schemes for name in changed(settings, {"scheme": scheme})}
    shared = {name: settings[name] for name in settings if name in used and name not in axes}
    shared["let"] = dict(numbers_in(settings).used_by(*formulas_of(axes, shared)))
    return checked(plan_grid(axes, shared), limits)


def _unsuited(free: frozenset[str], jobs: list[Job]) -> frozenset[str]:
    """Those of `free` that some cell warns of. All cells then lose them, so that they compare."""
    unsuited = set()
    for job in jobs if free else ():
        if job.model.horizon > _LONGEST_PUSH or any(job.scheme.cautions(job.model)):
            unsuited.add("scheme")
        if any(warning.code == "coarse-step" for warning in about_settings(job)):
            unsuited |= {"exit", "step"}
    return free & unsuited
