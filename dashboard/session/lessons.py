"""Lessons are Markdown files with a TOML head. docs/dashboard.md describes the format."""

import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from spdecore import InputError
from spdecore.frontend import (
    EQUATION,
    PROBLEM,
    SCHEME_OPTIONS,
    SETTINGS,
    Job,
    Settings,
    expand,
    make_job,
    quoted,
    read,
)

from ..resources import ASSETS
from .service import Limits

SECTIONS = ("Predict", "Try", "Why")
_OF_SETTING = (
    *("estimate", "error", "paths", "gap", "time", "field", "control", "exit-times", "weights"),
    *("phase", "spectra", "costs", "optimal", "shape", "energy", "motion"),
)
OF_PUSH = ("push", "variance", "subsolution")
"""The plots that explain a scheme, and so cannot show a lesson's setting with plain paths."""
PLOTS = (*_OF_SETTING, *OF_PUSH)
_CONTROLS = [name for name in SETTINGS if name not in ("preset", "workers")]
_KEYS = {
    "title": (str, "text in quotes"),
    "choices": (list, 'a list, such as ["More.", "Less."]'),
    "answer": (int, "the number of a choice, counted from 1"),
    "controls": (list, 'a list, such as ["epsilon"]'),
    "plots": (list, 'a list, such as ["estimate"]'),
    "picture": (str, "the name of a plot, in quotes"),
    "settings": (dict, "a table, such as { epsilon = 0.1 }"),
    "claims": (list, "tables, each under [[claims]]"),
}
_HEADING = re.compile(rf" *## *({'|'.join(SECTIONS)})[\s:#]*", re.I)
# Notepad adds .txt to a name, and macOS and Word leave hidden files beside the real ones.
_FILE_NAME = re.compile(r"(?![.~]|readme\.)(?:(\d+)-)?(.+)\.(?:md|markdown)(?:\.txt)?", re.I)


@dataclass(frozen=True)
class Lesson:
    """One lesson of the Learn tab: its question, its problem, its plots and its text."""

    title: str
    choices: list[str]
    answer: int
    """Which of the choices is right, counted from 1."""
    controls: list[str]
    plots: list[str]
    picture: str
    """The plot that shows the setting, with plain paths, before the prediction."""
    settings: dict[str, Any]
    claims: list[dict[str, Any]]
    """What the text says will happen, in a form that the tests can check."""
    sections: dict[str, str]
    job: Job

    @property
    def options(self) -> dict[str, Any]:
        """The options of every scheme, as they are when the lesson begins."""
        return {name: read(SETTINGS[name], self.settings.get(name)) for name in SCHEME_OPTIONS}

    def departures(self, job: Job, settings: Settings) -> list[str]:
        """Name the settings in which a visitor's job differs, other than by the lesson's fields."""
        free = set(self.controls)
        if "step" not in self.settings:  # it follows the problem
            free.add("step")
        if free & {"alpha", "lam"}:  # a list brings its own length
            free.add("modes")
        if "reaction" in free:  # and a reaction its own zero
            free.add("rest")
        ours = {**self.job.settings(), **self.options}
        theirs = {**job.settings(), **{name: settings[name] for name in SCHEME_OPTIONS}}
        names = (*PROBLEM, *EQUATION, "let", "scheme", *job.scheme.options())
        return [name for name in names if name not in free and ours.get(name) != theirs.get(name)]


class LessonError(ValueError):
    """What is wrong with a lesson's file, and on which line."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"line {line}: {reason}")


def read_lesson(path: Path, limits: Limits) -> Lesson:
    """Read and check a lesson's file. A fault in it raises `LessonError`."""
    lines = _lines(path.read_bytes())
    marks = [number for number, line in enumerate(lines, 1) if line.strip() == "+++"]
    if not marks or "".join(lines[: marks[0] - 1]).strip():
        raise LessonError(1, "A lesson begins with a line of +++, and then its head in TOML.")
    if len(marks) < 2:
        raise LessonError(marks[0], "The head that begins here needs a line of +++ at its end.")
    first, last = marks[:2]
    head = [""] * first + lines[first : last - 1]  # so that TOML counts lines as the file does
    keys = {"picture": "paths", "claims": [], **_parse(head)}
    sections = _sections(lines, last)
    try:
        _check(keys)
        settings = _settings(keys.pop("settings"), path.parent)
        limits.check_settings(settings)
        job = make_job(settings)
        limits.check_job(job)
    except InputError as error:
        line = _line_of(error.field, head)
        if error.field not in _KEYS:  # a setting may be refused though it was left to its default
            line = line or _line_of("settings", head)
        reason = str(error).replace(f"{path.parent}{os.sep}", "")
        raise LessonError(line or first, reason) from None
    return Lesson(**keys, settings=settings, sections=sections, job=job)


def _lines(data: bytes) -> list[str]:
    """A file that is in no form of Unicode is taken to be in Windows' superset of Latin-1."""
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return re.split(r"\r*\n|\r", text.strip("\ufeff\x1a"))


def _parse(head: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(head).replace("\N{NO-BREAK SPACE}", " "))
    except tomllib.TOMLDecodeError as error:
        reason, _, place = str(error).rpartition(" (at ")
        found = re.match(r"line (\d+)", place)
        line = int(found[1]) if found else len(head)
        hint = ' Use straight quotes: ".' if re.search("[“”„]", head[line - 1]) else ""
        raise LessonError(line, f"The head is not TOML. {reason}.{hint}") from None


def _line_of(key: str, head: list[str]) -> int | None:
    name = re.escape(key)
    pattern = re.compile(rf"(^|[{{,.])\s*{name}\s*[=.]|^\s*\[+{name}\]")
    for number, line in enumerate(head, 1):
        if not line.lstrip().startswith("#") and pattern.search(line):
            return number
    return None


def _check(keys: dict[str, Any]) -> None:
    for key in (key for key in keys if key not in _KEYS):
        raise InputError(key, f"There is no such key. There are: {', '.join(_KEYS)}.")
    for key, (kind, words) in _KEYS.items():
        if key not in keys:
            raise InputError(key, f"It is missing. Give it above any [table], as {words}.")
        if type(keys[key]) is not kind:
            raise InputError(key, f"Must be {words}.")
    for key, texts in (("title", [keys["title"]]), ("choices", keys["choices"])):
        # TOML reads the start of \theta as a tab.
        if not all(isinstance(t, str) and t.strip() and min(t) >= " " for t in texts):
            raise InputError(key, "Must be plain words in quotes, on one line and with no TeX.")
    count = len(keys["choices"])
    if not 1 <= keys["answer"] <= count:
        raise InputError("answer", f"Must be the number of one of the {count} choices.")
    _check_names("controls", keys["controls"], _CONTROLS)
    _check_names("plots", keys["plots"], PLOTS)
    _check_names("picture", [keys["picture"]], _OF_SETTING)


def _check_names(key: str, names: list[Any], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(key, f"There is no {quoted(name)}. There are: {', '.join(known)}.")
        if names.count(name) > 1:
            raise InputError(key, f"It has {quoted(name)} twice.")


def _settings(given: dict[str, Any], folder: Path) -> dict[str, Any]:
    """With a preset or a spectrum file, which lies beside the lesson, written out."""
    if "spectrum" in given:
        given = {**given, "spectrum": folder / str(given["spectrum"])}
    return expand(given)


def _sections(lines: list[str], after: int) -> dict[str, str]:
    found: dict[str, list[str]] = {}
    for number, line in enumerate(lines[after:], after + 1):
        heading = _HEADING.fullmatch(line)
        if heading and heading[1].title() in found:
            raise LessonError(number, f"This is a second section {heading[1].title()}.")
        if heading:
            found[heading[1].title()] = []
        elif found:
            found[list(found)[-1]].append(line)
        elif line.strip() and not line.startswith("# "):  # the head has the title
            raise LessonError(number, "This is in no section. Put '## Predict' above it.")
    sections = {name: "\n".join(found.get(name, ())).strip() for name in SECTIONS}
    for name in (name for name in SECTIONS if not sections[name]):
        end = max(number for number, line in enumerate(lines, 1) if line.strip())
        raise LessonError(end, f"The file ends with no text under a heading '## {name}'.")
    return sections


@dataclass
class Course:
    """The lessons that a server offers, and the files that it had to leave out."""

    lessons: dict[str, Lesson] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """They name no folder, since every visitor sees them."""
    folders: set[Path] = field(default_factory=set)

    def add(self, folder: Path, limits: Limits) -> list[str]:
        """Add a folder's lessons, unless that was done before, and return its faults.

        A folder that cannot be listed raises `OSError`.
        """
        if folder.resolve() in self.folders:
            return []
        files = _lesson_files(folder)
        faults = [] if files else ["The folder of lessons has no file whose name ends in .md."]
        for name, path in files:
            try:
                if name.casefold() in map(str.casefold, self.lessons):
                    raise LessonError(1, f"The name {quoted(name)} is taken. Rename the file.")
                self.lessons[name] = read_lesson(path, limits)
            except LessonError as error:
                faults.append(f"{path.name}, {error}")
            except OSError as error:
                faults.append(f"{path.name}: It cannot be read ({error.strerror}).")
        self.folders.add(folder.resolve())
        faults = list(map(_printable, faults))
        self.faults += faults
        return faults


def _printable(text: str) -> str:
    """A file's name may hold bytes that are not UTF-8, and macOS keeps its accents apart."""
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode())


def _lesson_files(folder: Path) -> list[tuple[str, Path]]:
    """Each with its lesson's name, by their leading numbers and then by name."""
    found = []
    for path in folder.iterdir():
        if parts := _FILE_NAME.fullmatch(path.name):
            found.append((float(parts[1] or "inf"), _printable(parts[2]), path))
    return [(name, path) for _, name, path in sorted(found)]


@cache
def course() -> Course:
    """Return this process's course, which begins with the built-in lessons."""
    made = Course()
    made.add(ASSETS / "lessons", Limits())
    return made


def lessons() -> dict[str, Lesson]:
    """Return every lesson by its name, in the order of the menu."""
    return course().lessons
