"""The command `spdecore assess`, which gives a scheme's true error with no sampling."""

import json
from typing import Any

from .. import api
from ..results.assessment import ASSESSED
from .flags import JsonFlag, with_settings


@with_settings(ASSESSED)
def assess(settings: dict[str, Any], as_json: JsonFlag = False) -> None:
    """Compute the true error per sample of a push on mode 1. No sampling."""
    found = api.assess(**settings)
    print(json.dumps(found.to_dict(), allow_nan=False) if as_json else found)
