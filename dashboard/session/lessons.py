"""Lessons are Markdown files with a TOML head. docs/dashboard.md describes the format."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from spdecore.frontend import SETTINGS, make_job

from ..resources import ASSETS

SECTIONS = ("Predict", "Try", "Why")
PLOTS = (
    *("estimate", "error", "paths", "gap", "time", "field", "control", "exit-times", "weights"),
    *("phase", "spectra", "costs", "optimal", "shape", "energy", "motion"),
)


@dataclass(frozen=True)
class Lesson:
    """One lesson of the Learn tab: its question, its problem, its plots and its text."""

    name: str
    title: str
    choices: list[str]
    answer: int
    """Which of the choices is right, counted from 1."""
    controls: list[str]
    plots: list[str]
    settings: dict[str, Any]
    claims: list[dict[str, Any]]
    """What the text says will happen, in a form that the tests can check."""
    sections: dict[str, str]
    picture: str = "paths"
    """The plot that shows the setting, with plain paths, before the prediction."""


def read_lesson(path: Path) -> Lesson:
    """Read and check a lesson's file. A fault raises a ValueError that names the file."""
    try:
        _, head, body = re.split(
            r"^\+\+\+\s*$", path.read_text("utf-8-sig"), maxsplit=2, flags=re.M
        )
        _, *parts = re.split(r"^## +(.+?)\s*$", body, flags=re.M)
        found = dict(zip(parts[::2], parts[1::2], strict=True))
        sections = {name: found[name].strip() for name in SECTIONS}
        name = re.sub(r"^\d+-", "", path.stem)
        lesson = Lesson(name=name, sections=sections, **{"claims": [], **tomllib.loads(head)})
        make_job(lesson.settings)
        unknown = set(lesson.controls) - SETTINGS.keys()
        unknown |= {*lesson.plots, lesson.picture} - set(PLOTS)
        if unknown:
            raise ValueError(f"there is no control or plot {', '.join(sorted(unknown))}")
        if not 1 <= lesson.answer <= len(lesson.choices):
            raise ValueError("the answer is not the number of a choice")
        return lesson
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"The lesson {path.name} needs a TOML head between +++ lines, and the sections "
            f"{', '.join(SECTIONS)}: {error}"
        ) from None


@cache
def lessons() -> dict[str, Lesson]:
    """Return every lesson by its name, in the order of their files."""
    found = map(read_lesson, sorted((ASSETS / "lessons").glob("*.md")))
    return {lesson.name: lesson for lesson in found}
