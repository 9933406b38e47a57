"""One HTML file that opens with no server and no network."""

from html import escape

from bokeh.resources import Resources

from spdecore.results.result import describe

from ..plots.catalogue import FIRST, FURTHER, PLOTS
from ..plots.look import Look
from ..resources import asset, chart_script
from ..session.controller import Scene
from ..session.exports import as_command, as_python, repeatable
from .gap import conditions_markup, verdict_markup
from .headline import headline_markup
from .parts import table
from .simulate import diagnostics_markup

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>spdecore report</title>
<link rel="icon" href="data:,">
<style>{style}
body {{ font: 14px/1.45 Roboto, Helvetica, Arial, sans-serif; }}
body {{ max-width: 1100px; margin: 2em auto; padding: 0 1em; }}
.charts {{ display: grid; grid: auto-flow 300px / repeat(auto-fit, minmax(420px, 1fr)); }}
section {{ margin: 2em 0; }}
pre {{ max-height: 24em; margin-bottom: 1em; }}
td {{ overflow-wrap: anywhere; }}
</style>{library}</head>
<body><h1>Exit probability</h1>{sections}{script}
<script>
for (const element of document.querySelectorAll("[data-chart]")) {{
  spdeChart(element, () => JSON.parse(element.dataset.chart), null, true)
}}
</script></body></html>
"""


def report_html(scene: Scene) -> str:
    descriptions = []
    for name in (*FIRST, *FURTHER):
        (plot := PLOTS[name]()).update(scene)
        descriptions.append(plot.chart.to_json(Look()))
    charts = (f'<div data-chart="{escape(description)}"></div>' for description in descriptions)
    result, settings = scene.result, repeatable(scene.job, scene.result)
    rows = [
        *(describe(result) if result else ()),
        ("Decay rates", settings["alpha"]),
        ("Noise", settings["lam"]),
    ]
    warnings = (
        f'<p class="notice warning">{escape(str(w))}</p>'
        for w in (result.warnings if result else ())
    )
    code = (f"<pre>{escape(write(settings))}</pre>" for write in (as_python, as_command))
    sections = [
        headline_markup(scene) + "".join(warnings),
        table([(escape(name), escape(value[:500])) for name, value in rows]),
        f'<div class="charts">{"".join(charts)}</div>',
        diagnostics_markup(scene),
        verdict_markup(scene.gap) + conditions_markup(scene.gap),
        f"<h3>To repeat it</h3>{''.join(code)}",
    ]
    library = Resources(mode="inline", components=["bokeh"]).js_raw
    return _PAGE.format(
        style=asset("text.css"),
        library="".join(f"<script>{code}</script>" for code in library),
        sections="".join(f"<section>{section}</section>" for section in sections),
        script=chart_script(),
    )
