"""Write the two files that repeat the declared settings: `python -m tests.generate`."""

import re
import textwrap
from pathlib import Path

import param

from spdecore.job import ARGUMENTS, GROUPS
from spdecore.schemes import SCHEMES
from spdecore.settings import (
    Assignments,
    FormulaOrFunction,
    ModeCount,
    PerMode,
    Pieces,
    default_text,
    explain,
    key,
)

ROOT = Path(__file__).resolve().parents[1]
TYPES = {
    param.Number: "float | str",
    param.Integer: "int | str",
    param.Boolean: "bool",
    param.Filename: "str | PathLike[str]",
    PerMode: "Values",
    FormulaOrFunction: "Function",
    Pieces: "str | Sequence[str]",
    Assignments: "Let",
    ModeCount: "int | str",
}
HEAD = '''"""The settings as typed keywords, for editors. `make generate` writes this file."""

from collections.abc import Sequence
from os import PathLike
from typing import TypedDict

from .model.problem import Function, Let, Values
'''


def field(name):
    setting = ARGUMENTS[name]
    text = textwrap.fill(f'"""{explain(setting)}"""', 94)
    if "\n" in text:
        text = text.removesuffix('"""') + '\n"""'
    return textwrap.indent(f"{name}: {TYPES.get(type(setting), 'str')} | None\n{text}\n", "    ")


def keywords():
    problem = "".join(map(field, GROUPS["Problem"]))
    rest = "".join(field(name) for name in ARGUMENTS if name not in GROUPS["Problem"])
    return (
        f"{HEAD}\n\nclass ProblemKeywords(TypedDict, total=False):\n"
        f'    """The settings that describe a problem."""\n\n{problem}'
        "\n\nclass Keywords(ProblemKeywords, total=False):\n"
        f'    """All the settings: the problem, the scheme, the stops and the run."""\n\n{rest}'
    )


def row(name, setting):
    words = [f"{setting.label}. {setting.doc}"]
    if isinstance(setting, param.Selector) and name != "preset":
        words.append(f"One of {', '.join(f'`{choice}`' for choice in setting.objects)}.")
    if users := [f"`{scheme.name}`" for scheme in SCHEMES.values() if name in scheme.options()]:
        words.append(f"For {', '.join(users[:-1])}{' and ' * bool(users[1:])}{users[-1]}.")
    default = default_text(setting) and f"`{default_text(setting)}`"
    return f"| `--{key(name)}` | {' '.join(words)} | {default} |\n"


def generated():
    """Each file's path, with the text that it should have."""
    manual = ROOT / "docs" / "python-and-command-line.md"
    rows = "".join(row(*item) for item in ARGUMENTS.items())
    table = re.compile(r"(\| Flag \| Meaning \| Default \|\n.*\n)(\|.*\n)+")
    page = table.sub(lambda found: found[1] + rows, manual.read_text("utf-8"), count=1)
    return {ROOT / "spdecore" / "keywords.py": keywords(), manual: page}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, "utf-8")
