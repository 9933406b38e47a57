"""The command `spdecore gap`, which says whether pushing mode 1 is enough."""

import json
from typing import Any

from .. import api
from ..job import GROUPS
from ..numerals import short
from .flags import JsonFlag, PlotFlag, check_output, save_plot, with_settings


@with_settings(GROUPS["Problem"])
def gap(settings: dict[str, Any], as_json: JsonFlag = False, plot: PlotFlag = None) -> None:
    """Say whether there is a spectral gap, and which mode spoils it. No sampling."""
    check_output("plot", plot)
    found = api.gap(**settings)
    if as_json:
        print(json.dumps(found.to_dict(), allow_nan=False))
    else:
        print(f"{found}\n{'Action':<11}{short(found.action, 6)}, along mode {found.exit_mode}")
    save_plot(found, plot)
