"""Pictures of results, gaps and sweeps, as HoloViews objects.

Each function takes what `spdecore` returned, and gives one picture. It is data with a style, not
yet a drawing: a notebook shows it with Bokeh, and `save` writes it with Matplotlib for a paper.
Overlay pictures with `*`, lay them out with `+`, and restyle them with `.opts`:

>>> import spdecore
>>> result = spdecore.estimate(epsilon=0.04, samples=2000)
>>> figure = spdecore.plot.convergence(result) + spdecore.plot.error(result).opts(width=400)
>>> spdecore.plot.save(figure, "estimate.pdf")

`print(figure)` lists the layers, such as Curve.Estimate, which `.opts` can name. A picture keeps
its own frame, which `.opts(xlim=…, ylim=…)` changes. Where there is nothing to draw, as when no
path exited, it holds a sentence that says why.

The names in `__all__` are public. The submodules are internal: they draw the same pictures from
numbers that are ready, for the dashboard.
"""

from .files import save
from .public import (
    action_trend,
    amplitudes,
    control,
    convergence,
    costs,
    curve,
    decay,
    energy,
    error,
    error_trend,
    exit_shape,
    exit_times,
    field,
    optimal_path,
    overview,
    paths,
    phase,
    psi,
    push,
    race,
    race_errors,
    scan,
    spectra,
    subsolution,
    table,
    variance,
    weights,
)

__all__ = [
    "action_trend",
    "amplitudes",
    "control",
    "convergence",
    "costs",
    "curve",
    "decay",
    "energy",
    "error",
    "error_trend",
    "exit_shape",
    "exit_times",
    "field",
    "optimal_path",
    "overview",
    "paths",
    "phase",
    "psi",
    "push",
    "race",
    "race_errors",
    "save",
    "scan",
    "spectra",
    "subsolution",
    "table",
    "variance",
    "weights",
]
