"""Typesets the equation that the page is about."""

from html import escape
from typing import Any

import panel as pn
import param

from spdecore.frontend import Job, equation_latex

from ..session.simulation import Simulation
from .parts import column, maths

EQUATION_HEIGHT = "50px"
"""What it takes from the plots of the first screen."""
_OWN_PROBLEMS = ("tables", "learn")


def equation_markup(job: Job) -> str:
    """Return the job's equation as HTML with TeX, or "" if the job is given by a spectrum."""
    lines = equation_latex(job.model) or ()
    parts = (f"<p>\\(\\displaystyle {escape(line, quote=False)}\\)</p>" for line in lines)
    return f'<div class="typed-equation">{"".join(parts)}</div>' if lines else ""


class TypesetEquation(pn.viewable.Viewer):
    """Shows the equation above the result, and follows a drag.

    It is empty until there is an equation, so a spectrum needs no MathJax.
    """

    run = param.ClassSelector(class_=Simulation)

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._layout = column()
        self._draw()

    @param.depends("run.dragged", "run.state.tab", watch=True)
    def _draw(self) -> None:
        markup = "" if self.run.state.tab in _OWN_PROBLEMS else equation_markup(self.run.dragged)
        if self._layout.objects:
            self._layout[0].object = markup
        elif markup:
            self._layout.append(maths(markup))
        self._layout.visible = bool(markup)

    def __panel__(self) -> Any:
        return self._layout
