"""How the public classes show themselves in a notebook."""

import html
import importlib
from typing import Any


def text_table(rows: list[tuple[str, str]]) -> str:
    """Lay out rows of a name and a text in two columns, for a terminal."""
    return "\n".join(f"{name:<14}{text}" for name, text in rows)


def html_table(rows: list[tuple[str, str]]) -> str:
    """Lay out rows of a name and a text as an HTML table, with both escaped."""
    cell = '<{0} style="text-align: left">{1}</{0}>'.format
    lines = (f"<tr>{cell('th', html.escape(a))}{cell('td', html.escape(b))}</tr>" for a, b in rows)
    return f"<table>{''.join(lines)}</table>"


def overview(subject: object) -> Any:
    """Draw the standard figure of a public object, as `spdecore.plot.overview` does.

    The plots are a later layer, and slow to import, so they are found by name when asked for.
    """
    return importlib.import_module("spdecore.plot").overview(subject)
