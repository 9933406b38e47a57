"""What Present has in place of the sidebar: a slim row of the main settings."""

from typing import Any

import panel as pn
from panel.custom import JSComponent

from spdecore.frontend import Job

from ..resources import asset
from ..session.state import OWN, State
from .fields import form, setting_widgets
from .numbers import NumberSliders
from .parts import column

_MAIN = ("epsilon", "horizon", "modes")
_OPTIONS = ("M", "kappa", "delta")
_ROW = {
    "display": "grid",
    "grid-template-columns": "repeat(auto-fill, minmax(max(250px, 22%), 1fr))",
    "align-items": "start",
    "gap": "10px 24px",
}


class TopMarker(JSComponent):
    """Sets two CSS variables: --top to its own place, and --space to `tight` or `ample` below."""

    _esm = asset("top-marker.js")


def _main_option(job: Job) -> list[str]:
    """The first of `_OPTIONS` that the job's scheme has, if there is one."""
    return [name for name in _OPTIONS if name in job.scheme.options_for(job.settings())][:1]


def with_settings_row(state: State, top: Any) -> Any:
    """Return `top`, the column above the tabs, which gains the row when Present is first used."""
    forms = dict[str, Any]()
    fields = column(styles=_ROW)
    # A grid's own `display` would override `visible`, so a plain column hides it.
    slot = column(fields, margin=(8, 0, 0, 0))

    def arrange(is_presenting: bool, tab: str, table: str, job: Job) -> None:
        has_own_problem = tab == "learn" or (tab == "tables" and table != OWN)
        with pn.io.hold():
            slot.visible = is_presenting and not has_own_problem
            if not slot.visible:
                return
            # On the other tabs the scheme is not the sidebar's, or does not matter.
            names = [*_MAIN, *(_main_option(job) if tab in ("simulate", "tables") else ())]
            for name in names:
                if name not in forms:
                    forms[name] = form(*setting_widgets(state, name))
            wanted = [forms[name] for name in names]
            if "let" in job.settings() and tab != "design":
                if "let" not in forms:
                    forms["let"] = pn.panel(NumberSliders(state))
                wanted.append(forms["let"])
            if wanted != fields.objects:
                fields.objects = wanted
            if slot not in top.objects:
                top.objects = [slot, *top, TopMarker(margin=0, styles={"margin-top": "-8px"})]

    p = state.param
    pn.bind(arrange, p.present, p.tab, p.table, p.job, watch=True)()
    return top
