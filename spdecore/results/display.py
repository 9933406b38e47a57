"""How the public classes show themselves in a notebook."""

import html
import importlib
from typing import Any


def html_table(rows: list[tuple[str, str]]) -> str:
    cell = '<{0} style="text-align: left">{1}</{0}>'.format
    lines = (f"<tr>{cell('th', html.escape(a))}{cell('td', html.escape(b))}</tr>" for a, b in rows)
    return f"<table>{''.join(lines)}</table>"


def overview(subject: object) -> Any:
    """The plots are a later layer, and slow to import, so they are found by name when asked for."""
    return importlib.import_module("spdecore.plot").overview(subject)
