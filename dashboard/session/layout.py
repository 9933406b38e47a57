"""The choices that a link holds beside the settings: the tab, the theme, and each tab's own."""

from typing import Any

import param

from spdecore import InputError
from spdecore.frontend import CAPTIONS, QUESTION, Job, LinearModel, declared, quoted, read

from .lessons import lessons
from .rivals import parse_rivals

TABS = {
    "Simulate": "simulate",
    "Spectral gap": "gap",
    "What if": "what-if",
    "Compare": "compare",
    "Design": "design",
    "Tables": "tables",
    "Learn": "learn",
}
OWN = "own"
PREDICTING, TRYING, EXPLAINED = range(3)
QUESTIONS = {
    **dict.fromkeys(("unknown", "probability", "pinned"), "what-if"),
    **dict.fromkeys(("rivals", "race_seconds"), "compare"),
    **dict.fromkeys(("table", "rows", "columns", "cell_paths", "table_seed"), "tables"),
}
"""The choices that say what to compute, each with its tab. Undo takes these back too."""
_TABLES = {f"Table {n}. {caption}": str(n) for n, caption in CAPTIONS.items()}
_RIVALS = "standard;unmollified;scheme2;conditional"


def usual_rivals(job: Job) -> str:
    """Return the rivals that Compare offers for this job until the visitor chooses others."""
    if job.scheme.name == "custom":
        return f"standard;scheme2;custom;{job.model.default_scheme}"
    return _RIVALS if isinstance(job.model, LinearModel) else "standard;scheme2;profile;splitting"


def lesson_menu() -> dict[str, str]:
    """Return each lesson's name by its line in the menu."""
    return {f"{n}. {lesson.title}": name for n, (name, lesson) in enumerate(lessons().items(), 1)}


# fmt: off
class Layout(param.Parameterized):
    """The choices that a link holds beside the settings, such as the tab and the theme."""

    tab = param.Selector(objects=TABS)
    theme = param.Selector(objects=["default", "dark"])
    present = param.Boolean(False)
    across = param.Integer(
        1, bounds=(1, None), label="Mode across", doc="The mode on the paths' horizontal axis.")
    up = param.Integer(
        2, bounds=(1, None), label="Mode up", doc="The mode on the paths' vertical axis.")
    log_time = param.Boolean(False, label="Logarithmic T")
    show_phi = param.Boolean(False, label="Show φₖ instead of ψₖ")
    unknown = param.Selector(objects=QUESTION["unknown"].names, label="Solve for")
    probability = param.Number(
        1e-6, bounds=(0, 1), inclusive_bounds=(False, False), label="Probability θ")
    pinned = param.String("", doc="The problem whose curve is kept, as a query string.")
    rivals = param.String(_RIVALS)
    race_seconds = param.Number(1.0, bounds=(0.05, 60), label="Seconds each")
    table = param.Selector(default="3", objects={**_TABLES, "Your own two axes": OWN})
    rows = param.String("epsilon=0.09,0.06,0.04,0.02")
    columns = param.String("horizon=1,2,4,8")
    cell_paths = param.Integer(20_000, bounds=(1, 10**9), label="Paths a cell")
    table_seed = param.Integer(1, bounds=(0, 2**53 - 1), label="Seed")
    lesson = param.Selector(objects=lesson_menu())
    stage = param.Integer(PREDICTING, bounds=(PREDICTING, EXPLAINED))
# fmt: on


CHOICES = declared(Layout)


def read_choice(name: str, value: object) -> Any:
    """Return the checked value of one of the layout's choices, or raise `InputError`."""
    if name == "lesson":
        return _lesson_named(str(value))
    if name == "rivals":
        parse_rivals(str(value))
    return read(CHOICES[name], "default" if (name, value) == ("theme", "light") else value)


def _lesson_named(text: str) -> str:
    for name in lessons():
        if name.casefold() == text.strip().casefold():
            return name
    raise InputError("lesson", f"This server has no lesson {quoted(text)}.")
