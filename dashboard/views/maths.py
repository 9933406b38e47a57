"""Text with formulas. MathJax is large, so it waits until one is seen."""

from typing import Any

import param
from panel.custom import JSComponent

from ..internals import MATHJAX_MODULE, MATHJAX_URL
from ..resources import asset


class Maths(JSComponent):
    """Shows HTML whose TeX is typeset when it comes into view."""

    object = param.String(
        allow_refs=True, doc=r"Trusted markup, with TeX between \( and \), or $$ and $$."
    )

    _esm = f'const SOURCE = "{MATHJAX_URL}", mathJax = () => {MATHJAX_MODULE}\n{asset("maths.js")}'

    def __init__(self, object: Any = "", **params: Any) -> None:
        super().__init__(object=object, **params)
