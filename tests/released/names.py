"""The public names, arguments and flags of the installed release, as plain data.

`python -m tests.released.names` prints them, to be saved in `files/` when a release is pinned.
"""

import dataclasses
import inspect
import json
import re

import spdecore
import spdecore.plot
from tests.released.support import command

COMMANDS = ("estimate", "exit-time", "solve", "gap", "sweep")


def arguments(function):
    """Each argument's kind, place if it may be given by place, and default."""
    found = {}
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if not argument.name.startswith("_"):
            found[argument.name] = {
                "kind": argument.kind.name,
                "place": None if argument.kind is argument.KEYWORD_ONLY else place,
                "default": None if argument.default is argument.empty else repr(argument.default),
            }
    return found


def members(owner):
    """The arguments of each method, and nothing for each other attribute."""
    names = {*dir(owner), *getattr(owner, "__annotations__", ())}
    if dataclasses.is_dataclass(owner):
        names |= {field.name for field in dataclasses.fields(owner)}
    found = {}
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(owner, name, None)
        found[name] = arguments(member) if inspect.isfunction(member) else {}
    return found


def public(module):
    values = {name: getattr(module, name) for name in module.__all__}
    return {
        name: members(value) if inspect.isclass(value) else arguments(value)
        for name, value in values.items()
    }


def flags(name):
    return dict.fromkeys(sorted(set(re.findall(r"--[A-Za-z-]+\b", command(name, "--help").out))))


def names():
    return {
        "spdecore": public(spdecore),
        "spdecore.plot": public(spdecore.plot),
        "Problem": arguments(spdecore.Problem),
        "flags": {name: flags(name) for name in COMMANDS},
    }


if __name__ == "__main__":
    print(json.dumps(names()))
