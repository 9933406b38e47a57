"""What an editor and `help` show is complete, true and up to date."""

import doctest
import importlib
import inspect
import typing
from pathlib import Path

import pytest

import spdecore
from spdecore.job import ARGUMENTS, GROUPS
from spdecore.keywords import Keywords, ProblemKeywords
from tests.generate import generated

PACKAGE = Path(spdecore.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if b">>> " in path.read_bytes()
]


def examples():
    for module in map(importlib.import_module, WITH_EXAMPLES):
        tests = doctest.DocTestFinder().find(module, extraglobs={"spdecore": spdecore})
        yield from (test for test in tests if test.examples)


EXAMPLES = list(examples())


def public_objects():
    for name in spdecore.__all__:
        yield name, (found := getattr(spdecore, name))
        for attribute, member in vars(found).items() if inspect.isclass(found) else ():
            if not attribute.startswith("_") and hasattr(member, "__get__"):
                yield f"{name}.{attribute}", getattr(found, attribute)


def test_the_generated_files_are_fresh():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert not stale, "Run `python -m tests.generate`."


@pytest.mark.parametrize("test", EXAMPLES, ids=lambda test: test.name)
def test_the_example_runs(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner(verbose=False).run(test)[:2] == (0, len(test.examples))


def test_no_example_is_overlooked():
    lines = (line for path in PACKAGE.rglob("*.py") for line in path.read_bytes().splitlines())
    written = sum(line.lstrip().startswith(b">>> ") for line in lines)
    assert sum(len(test.examples) for test in EXAMPLES) == written > 40


@pytest.mark.parametrize(
    ("name", "found"), list(public_objects()), ids=lambda x: x if type(x) is str else ""
)
def test_each_public_name_has_a_docstring_and_each_callable_an_example(name, found):
    assert found.__doc__
    assert ">>> " in found.__doc__ or not callable(found)


@pytest.mark.parametrize(
    ("function", "names", "keywords"),
    [
        *((f, ARGUMENTS, Keywords) for f in (spdecore.estimate, spdecore.run, spdecore.sweep)),
        *((f, GROUPS["Problem"], ProblemKeywords) for f in (spdecore.gap, spdecore.reference)),
    ],
)
def test_signatures_show_real_typed_keywords(function, names, keywords):
    signature = inspect.signature(function)
    problem, *rest = signature.parameters.values()
    assert problem.annotation == spdecore.Problem | None
    assert [p.name for p in rest][-len(names) :] == list(names) == list(keywords.__annotations__)
    for parameter in rest:
        assert parameter.kind is parameter.KEYWORD_ONLY
        assert parameter.annotation not in (None, parameter.empty, typing.Any)
        assert f" {parameter.name}: " in function.__doc__
    assert signature.return_annotation is not signature.empty
    assert function.__annotations__["settings"] == typing.Unpack[keywords]
