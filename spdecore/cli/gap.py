"""spdecore gap"""

import json
from typing import Any

from ..analysis.gap import Gap
from ..job import make_problem
from ..model.parameters import PROBLEM
from ..numerals import short
from .flags import JsonFlag, with_settings


@with_settings(("preset", "spectrum", *PROBLEM))
def gap(settings: dict[str, Any], as_json: JsonFlag = False) -> None:
    """Say whether there is a spectral gap, and which mode spoils it. No sampling."""
    found = Gap(make_problem(settings))
    if as_json:
        print(json.dumps(found.to_dict(), allow_nan=False))
    else:
        print(f"{found}\n{'Action':<11}{short(found.action, 6)}, along mode {found.exit_mode}")
