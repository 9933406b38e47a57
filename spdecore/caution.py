"""A warning on a result, with the change of settings that would mend it."""

from dataclasses import dataclass, field
from typing import Any

Remedy = tuple[str, dict[str, Any]]
"""The `advice` and the `fix` of a warning."""

USE_CONDITIONAL: Remedy = "Use the conditional sampler", {"scheme": "conditional"}
# A number of paths would be far too many ensembles.
USE_SPLITTING: Remedy = "Use splitting", {"scheme": "splitting", "samples": None}


@dataclass(frozen=True)
class Caution:
    """One warning. `fix` holds the settings to change, where None means the default."""

    code: str
    message: str
    advice: str = ""
    fix: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.message} {self.advice}." if self.advice else self.message
