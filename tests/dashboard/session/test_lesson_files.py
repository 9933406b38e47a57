"""Lessons from a lecturer's own folder, as editors save them and as people mistype them."""

import pytest
from spde_dashboard.launch import app
from spde_dashboard.session import links
from spde_dashboard.session.lessons import Course, course, lessons, read_lesson
from spde_dashboard.session.service import CLASSROOM, Limits
from spde_dashboard.session.state import State
from typer.testing import CliRunner

LESSON = """\
+++
title = "Lévy's two ways out"
choices = ["It doubles.", "It grows far more."]
answer = 2
controls = ["alpha"]
plots = ["estimate"]

[settings]
alpha = "1, 4"
epsilon = 0.06
samples = 1000
+++

## Predict
What happens to $\\theta$?

## Try
Set the decay rates to 1, 1.

## Why
A whole circle of exits is as cheap.
"""


def load(folder, files, limits=None):
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    made = Course()
    assert made.add(folder, limits or Limits()) == made.faults
    return made


@pytest.fixture
def fresh_course():
    course.cache_clear()
    yield course()
    course.cache_clear()


SAVED = {
    "bom": LESSON.encode("utf-8-sig"),
    "crlf": LESSON.replace("\n", "\r\n"),
    "cr": LESSON.replace("\n", "\r"),
    "latin-1": LESSON.encode("latin-1"),
    "utf-16": LESSON.replace("\n", "\r\n").encode("utf-16"),
    "blank lines first": f"\n\n{LESSON}",
    "spaces after the marks": LESSON.replace("+++", "+++ "),
    "no-break spaces": LESSON.replace(" = ", "\N{NO-BREAK SPACE}= "),
    "loose headings": LESSON.replace("## Try", "##try:").replace("## Pre", "# Mine\n## Pre"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=list(SAVED))
def test_however_it_was_saved_it_is_the_same_lesson(tmp_path, content):
    found = load(tmp_path, {"plain.md": LESSON, "saved.md": content}).lessons
    assert found["saved"] == found["plain"]
    assert found["saved"].title == "Lévy's two ways out"


@pytest.mark.parametrize(
    ("good", "bad", "line", "words"),
    [
        (LESSON, "", 1, "begins with a line of +++"),
        (LESSON, "PK\x03\x04\0\0", 1, "begins with a line of +++"),
        ("1000\n+++", "1000", 1, "+++ at its end"),
        ('"It doubles."', "“It doubles.”", 3, "straight quotes"),
        ('"It doubles."', r'"$\theta$ doubles."', 3, "no TeX"),
        ('"It doubles."', "2", 3, "plain words"),
        ("answer = 2", "answer = 3", 4, "one of the 2 choices"),
        ("answer = 2", 'answer = "2"', 4, "the number of a choice"),
        ("answer = 2", "anwser = 2", 4, "no such key"),
        ("answer = 2", "", 1, "answer: It is missing"),
        ('["alpha"]', '["workers"]', 5, "There is no 'workers'"),
        ('["alpha"]', '"alpha"', 5, "Must be a list"),
        ('["estimate"]', '["estimate", "estimate"]', 6, "twice"),
        ('["estimate"]', '[["path"]]', 6, "There is no"),
        ("= 0.06", "= -1", 10, "epsilon: Must be a positive"),
        ("= 0.06", "= 0,06", 10, "not TOML"),
        ("epsilon", "epsilom", 10, "Did you mean epsilon?"),
        ("samples = 1000", "kappa = 0.5", 11, "does not use this"),
        ('alpha = "1, 4"', 'spectrum = "gone.csv"', 9, "spectrum: "),
        ('alpha = "1, 4"', "modes = 20000", 9, "budget"),
        ('alpha = "1, 4"', 'preset = "no-gap"\nmodes = 5', 8, "2 values"),
        ("## Predict", "## Guess", 14, "in no section"),
        ("## Why", "## Try", 20, "second section Try"),
        ("## Why", "## So", 21, "'## Why'"),
    ],
)
def test_a_fault_has_its_file_and_line_and_the_others_load(tmp_path, good, bad, line, words):
    files = {"1-bad.md": LESSON.replace(good, bad).replace("\n", "\r\n"), "2-good.md": LESSON}
    found = load(tmp_path, files, CLASSROOM)
    (fault,) = found.faults
    assert fault.startswith(f"1-bad.md, line {line}: ")
    assert words in fault
    assert str(tmp_path) not in fault
    assert list(found.lessons) == ["good"]


def test_which_files_are_lessons_and_their_order(tmp_path):
    names = "10-ten.md", "2-two.MD", "a.md.txt", "._a.md", "~$a.md", "README.md", "notes.pdf"
    (tmp_path / "folder.md").mkdir()
    found = load(tmp_path, dict.fromkeys(names, LESSON))
    assert list(found.lessons) == ["two", "ten", "a"]
    assert [fault[:28] for fault in found.faults] == ["folder.md: It cannot be read"]


def test_an_empty_folder_is_said_to_be_empty(tmp_path):
    assert load(tmp_path, {}).faults == [
        "The folder of lessons has no file whose name ends in .md."
    ]


def test_a_missing_folder_stops_the_command(tmp_path):
    done = CliRunner().invoke(app, ["--lessons", str(tmp_path / "gone")])
    assert done.exit_code == 2
    assert f"--lessons: Cannot list {tmp_path / 'gone'}" in done.output


@pytest.mark.parametrize(
    ("setting", "modes"), [('spectrum = "rod.csv"', 3), ('preset = "no-gap"', 2)]
)
def test_a_preset_or_a_file_beside_the_lesson_reaches_the_page(tmp_path, state, setting, modes):
    text = LESSON.replace('alpha = "1, 4"', setting)
    load(tmp_path, {"rod.csv": "alpha\n1\n3\n7\n", "mine.md": text})
    lesson = read_lesson(tmp_path / "mine.md", Limits())
    state.replace(lesson.settings)
    assert (state.job.model, state.job.model.modes) == (lesson.job.model, modes)


def test_a_built_in_lesson_keeps_its_name(tmp_path, fresh_course):
    before = dict(lessons())
    (tmp_path / "3-Arrhenius.md").write_text(LESSON, "utf-8")
    (fault,) = fresh_course.add(tmp_path, Limits())
    assert fault == "3-Arrhenius.md, line 1: The name 'Arrhenius' is taken. Rename the file."
    assert lessons() == before


def test_a_link_opens_an_added_lesson_and_says_where_it_is_missing(tmp_path, fresh_course, state):
    (tmp_path / "1-Lévy & co.md").write_text(LESSON, "utf-8")
    query = "tab=learn&lesson=L%C3%A9vy%20%26%20co&stage=1"
    links.read(state, query)
    assert "This server has no lesson 'Lévy & co'." in state.news[0]

    assert fresh_course.add(tmp_path, Limits()) == fresh_course.add(tmp_path, Limits()) == []
    later = State(Limits())
    links.read(later, query)
    assert (later.lesson, later.stage, later.news) == ("Lévy & co", 1, [])
    assert links.write(later)[0].endswith(query)
