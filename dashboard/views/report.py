"""One HTML file that opens with no server and no network."""

from html import escape

from spdecore.frontend import LinearModel, describe, linearised
from spdecore.plot.files import report_markup

from ..resources import asset
from ..session.exports import as_command, as_python, repeatable
from ..session.simulation import Snapshot
from .catalogue import FIRST, FURTHER, PICTURES, landscape_of
from .gap import conditions_markup, verdict_markup
from .headline import headline_markup
from .parts import table
from .simulate import diagnostics_markup

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>spdecore report</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>{style}
body {{ font: 14px/1.45 Roboto, Helvetica, Arial, sans-serif; }}
body {{ max-width: 1100px; margin: 2em auto; padding: 0 1em; }}
section {{ margin: 2em 0; }}
pre {{ max-height: 24em; margin-bottom: 1em; }}
td {{ overflow-wrap: anywhere; }}
</style>{library}</head>
<body><h1>Exit probability</h1>{sections}</body></html>
"""


def report_html(run: Snapshot) -> str:
    """Return a whole page with the run's result, its plots and the code that repeats it."""
    pictures = (PICTURES[name](run)() for name in (*FIRST, landscape_of(run.job), *FURTHER))
    library, plots = report_markup(picture for picture in pictures if picture is not None)
    result = run.result
    settings = repeatable(run.job, run.result)
    model = run.job.model
    rows = [
        *(describe(result) if result else ()),
        (
            "Decay rates" if isinstance(model, LinearModel) else "Linearised decay rates",
            linearised(model).dynamics.spectra[0].text,
        ),
        ("Noise", settings["lam"]),
    ]
    warnings = result.warnings if result else ()
    notices = (f'<p class="notice warning">{escape(str(warning))}</p>' for warning in warnings)
    code = (f"<pre>{escape(write(settings))}</pre>" for write in (as_python, as_command))
    sections = [
        headline_markup(run) + "".join(notices),
        table([(escape(name), escape(value[:500])) for name, value in rows]),
        plots,
        diagnostics_markup(run),
        verdict_markup(run.gap) + conditions_markup(run.gap),
        f"<h3>To repeat it</h3>{''.join(code)}",
    ]
    body = "".join(f"<section>{section}</section>" for section in sections)
    return _PAGE.format(style=asset("text.css"), library=library, sections=body)
