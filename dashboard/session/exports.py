"""Text that leaves the page. What a visitor typed is always quoted, never pasted in as code."""

import shlex
from typing import Any

from spdecore import Result
from spdecore.frontend import Job, key, list_text, numbers_in


def repeatable(job: Job, result: Result | None) -> dict[str, Any]:
    """Return the settings that give the numbers on the page."""
    settings = result.settings() if result and result.samples else job.settings()
    return {name: value for name, value in settings.items() if value is not None}


def as_python(settings: dict[str, Any]) -> str:
    """Return a Python script that makes an estimate with these settings."""
    lines = [""]
    for argument in (f" {name}={value!r}," for name, value in settings.items()):
        if lines[-1] and len(lines[-1] + argument) > 84:
            lines.append("")
        lines[-1] += argument
    arguments = "".join(f"   {line}\n" for line in lines)
    return f"import spdecore\n\nresult = spdecore.estimate(\n{arguments})\nprint(result)\n"


def as_command(settings: dict[str, Any]) -> str:
    """Return a shell command that makes an estimate with these settings."""
    words = ["spdecore", "estimate"]
    for name, value in settings.items():
        text = str(numbers_in(settings) if name == "let" else value)
        words += [f"--{key(name)}", list_text(value).strip("[]") if name == "start" else text]
    return shlex.join(words)
