"""Keep the meaning that the spectra in stored results, sweeps and links were run with."""

import re
from typing import Any

from ..errors import InputError
from .named import UndefinedNameError
from .numerals import IS_COMPLEX, plain
from .text import parse_spectrum

_ONE_NUMBER = r"[-+]?[0-9]+(?:\.[0-9]+)?(?:[eEdD][-+]?[0-9]+)?"
_WRAPPER = re.compile(r"^(?:np\.)?(?:array\()?[\[{]|[\]}]\)?$")
_SEPARATOR = re.compile(r"\s*[,;\r\n]\s*|(?<=[0-9.]) +(?=-?[.0-9])")


def as_it_was_read(name: str, value: Any) -> Any:
    """Return a setting's stored value, as a plain list if its text is now refused as ambiguous.

    Version 0.1.0 read a matrix row by row, and a thousands mark as a separator or a decimal comma.

    >>> as_it_was_read("lam", "[1 0.5; 0.5 1]"), as_it_was_read("lam", "900 1,600")
    ('1, 0.5, 0.5, 1', '900, 1.600')
    """
    if name not in ("alpha", "lam", "start") or not isinstance(value, str):
        return value
    try:
        parse_spectrum(value, name, waves=name == "lam")
    except UndefinedNameError:
        return value
    except InputError as error:
        if IS_COMPLEX in error.message:  # 2j is stored only beside a number that is called j
            return value
        text = _WRAPPER.sub("", plain(value).strip()).strip()
        words = text.replace(";", " ").replace(",", ".").split()
        if words[1:] and "." not in text and all(re.fullmatch(_ONE_NUMBER, w) for w in words):
            return ", ".join(words)
        return _SEPARATOR.sub(", ", text.rstrip(",;")) if _SEPARATOR.search(text) else value
    return value
