"""Pictures of paths: in mode space, in time and in space, and the push that drives them."""

import holoviews as hv
import numpy as np

from ..analysis.gap import GapAnalysis
from ..job import Job
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.reaction.model import ReactionModel
from ..numerals import short, subscript
from ..plot_data.curves import cheapest_exit, controls
from ..plot_data.energy import energy_profile
from ..plot_data.fields import Domain, domain_of
from ..plot_data.paths import Paths, beginning
from .look import BAD, BLUE, GREY, INK, mode_colour, scheme_colour
from .sketch import Sketch

_DRAWING = "Drawing sample paths…"
_UNKNOWN = "These decay rates name no eigenfunctions. Use k^2 or box(…) to see the shape in space."
_NONLINEAR = "The most likely exit is known for linear equations only."
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 121))
_TIME = "time", "time t"


def paths(
    job: Job, found: Paths | None, pair: tuple[int, int] = (1, 2), title: str = "", colour: str = ""
) -> hv.Overlay:
    """Draw sample paths and their exits in the plane of a pair of modes."""
    model = job.model
    x, y = (f"x{subscript(k)}" + " (not in this problem)" * (k > model.modes) for k in pair)
    sketch = Sketch(
        title or "Sample paths in mode space",
        ("across", x),
        ("up", y + " " * (x == y)),
        equal_axes=True,
    )
    ball = sketch.line("Ball", width=1.5)
    drawn = sketch.line("Paths", "Pushed", width=1, alpha=0.7)
    unpushed = sketch.line("Unpushed", "Unpushed", GREY, 1, alpha=0.8)
    exits = sketch.dots("Exits", "Exit", BAD, 9)
    if found is None:
        return sketch.say(_DRAWING)
    curves = [(found.mode(p, pair[0]), found.mode(p, pair[1])) for p in found.drawn]
    ends = [(x[-1], y[-1]) for (x, y), p in zip(curves, found.drawn, strict=True) if p.exited]
    label = "Pushed" if job.scheme.pushed_modes(model) else job.scheme.label
    if not ends:  # a title of its own names the scheme, over a plot with little room
        label = "None exits" if title else f"{label}: none of these exits"
    ball.show(model.radius * _CIRCLE.real, model.radius * _CIRCLE.imag)
    drawn.show_many(curves, label=label, colour=colour or scheme_colour(job.scheme.name))
    unpushed.show_many((found.mode(p, pair[0]), found.mode(p, pair[1])) for p in found.unpushed)
    exits.show(*zip(*ends, strict=True))
    return sketch.draw(*(1.08 * model.radius * np.array([-1, 1, -1, 1])))


def amplitudes(job: Job, found: Paths | None, pair: tuple[int, int] = (1, 2)) -> hv.Overlay:
    """Draw the norm and two modes of the first sample path against time."""
    sketch = Sketch("An exiting path against time", _TIME, ("amplitude", "‖x‖ and modes"))
    walls = sketch.line("Ball", "", GREY, 1.5)
    norm = sketch.line("Norm", "‖x‖", width=2)
    modes = [sketch.line("Mode", f"x{subscript(k)}", mode_colour(k), 1.2) for k in pair]
    optimal = sketch.line("Optimal", "Cheapest exit at T", INK, 1.5, "dashed")
    if found is None:
        return sketch.say(_DRAWING)
    model = beginning(job.model)
    path = found.drawn[0]
    if not path.exited:
        sketch.title = "A path that stays inside"
    walls.show_many(([0, model.horizon], [side * model.radius] * 2) for side in (-1, 1))
    norm.show(path.times, path.norm, colour=scheme_colour(job.scheme.name))
    for layer, k in zip(modes, pair, strict=True):
        if k <= model.modes:
            layer.show(path.times, found.mode(path, k))
    if isinstance(model, LinearModel) and not (model.start.any() or job.model.windows):
        optimal.show(*cheapest_exit(model))
    return sketch.draw(0, model.horizon, -1.08 * model.radius, 1.08 * model.radius)


def field(found: Paths | None, domain: Domain | None) -> hv.Overlay:
    """Draw an exiting path in time and space, or on a plane at the moment of its exit."""
    sketch = Sketch("The field X(t, ξ) of an exiting path", ("x", "time t"), ("y", "position ξ"))
    image = sketch.image("Field")
    if domain and domain.equation:
        sketch.title = "The field u(t, ξ) of an exiting path"
    if found is None:
        return sketch.say(_DRAWING)
    if domain is None:
        return sketch.say(_UNKNOWN)
    path = found.drawn[0]
    if not path.exited:
        return sketch.say("None of the sample paths exits.")
    if len(domain.sides) == 1:
        times = np.linspace(0, path.times[-1], 200)
        even = np.column_stack([np.interp(times, path.times, x) for x in path.x.T])
        image.show(times, domain.points(), domain.along_line(found.modes, even).T)
        return sketch.draw(0, times[-1], 0, domain.sides[0])
    sketch.title = "The field at the exit" + ", on the middle plane" * (len(domain.sides) == 3)
    sketch.x = "x", "ξ₁"
    sketch.y = "y", "ξ₂"
    image.show(domain.points(0), domain.points(1), domain.on_plane(found.modes, path.x[-1]))
    return sketch.draw(0, domain.sides[0], 0, domain.sides[1])


def control(job: Job) -> hv.Overlay:
    """Draw the push that the job's scheme gives mode 1, against that mode's amplitude."""
    sketch = Sketch("The push on mode 1", ("x", "x₁"), ("u", "control u₁"))
    scheme = job.scheme
    colour = scheme_colour(scheme.name)
    dashes = "solid", "dashed", "dotted"
    lines = [sketch.line("Control", scheme.label, colour, dash=dash) for dash in dashes]
    unmollified = sketch.line("Unmollified", "Unmollified", GREY, 1)
    found = controls(job)
    if found is None:
        name = scheme.label.lower()
        return sketch.say(f"The {name} sampler uses no push. Choose Scheme 1 or 2 to see one.")
    for layer, (time, push) in zip(lines, found.by_time.items(), strict=False):
        layer.show(found.y, push, label=f"t = {short(time)}" * (len(found.by_time) > 1))
    if scheme.name != "unmollified":
        unmollified.show(found.y[[0, -1]], found.unmollified[[0, -1]])
    top = 1.1 * found.unmollified[-1]
    if isinstance(job.model, ReactionModel) or scheme.name == "custom":
        top = max(top, *(1.1 * np.abs(push).max() for push in found.by_time.values()))
    return sketch.draw(found.y[0], found.y[-1], -top, top)


def energy(model: Model) -> hv.Overlay:
    """Draw the energy along mode 1 with its barrier, beside the linearisation's parabola."""
    sketch = Sketch("The energy along mode 1", ("x", "x₁"), ("energy", "energy W"))
    parabola = sketch.line("Parabola", "Linearised", GREY, 1.5, "dashed")
    line = sketch.line("Energy", "W", BLUE)
    top = sketch.dots("Barrier", "Barrier", BAD, 9)
    found = energy_profile(model)
    parabola.show(found.y, found.parabola)
    line.show(found.y, found.energy)
    height = found.barrier[1]
    top.show(*zip(found.barrier), label=f"Barrier {short(height)}")
    # The other side may be a hundred times higher, and the far slope as much deeper.
    bottom = max(found.energy.min(), -height) - 0.08 * height
    return sketch.draw(1.04 * found.y[0], 1.04 * found.y[-1], bottom, 1.8 * height)


def optimal_path(gap: GapAnalysis) -> hv.Overlay:
    """Draw the most likely exit, as its mode's amplitude against time."""
    model = gap.model
    k = gap.exit_mode
    sketch = Sketch("The most likely exit, in time", _TIME, ("amplitude", "amplitude"))
    wall = sketch.line("Ball", "Radius L", GREY, 1.5)
    line = sketch.line("Optimal", f"x{subscript(k)}", mode_colour(k))
    if not isinstance(model, LinearModel):
        return sketch.say(_NONLINEAR)
    if model.start.any():
        return sketch.say("This path is known for a start at 0 only.")
    wall.show([0, model.horizon], [model.radius] * 2)
    line.show(*cheapest_exit(model))
    return sketch.draw(0, 1.02 * model.horizon, 0, 1.08 * model.radius)


def exit_shape(gap: GapAnalysis) -> hv.Overlay:
    """Draw the most likely exit as a function of space."""
    sketch = Sketch("The most likely exit, in space", ("x", "position ξ"), ("y", "X(T, ξ)"))
    k = gap.exit_mode
    image = sketch.image("Field")
    line = sketch.line("Shape", f"Mode {k}", mode_colour(k))
    if not isinstance(gap.model, LinearModel):
        return sketch.say(_NONLINEAR)
    domain = domain_of(gap.model)
    if domain is None:
        return sketch.say(_UNKNOWN)
    mode = np.array([k]), np.array([gap.model.radius])
    if len(domain.sides) == 1:
        shape = domain.along_line(*mode)
        line.show(domain.points(), shape)
        return sketch.draw(0, domain.sides[0], 1.1 * min(shape.min(), 0), 1.1 * max(shape.max(), 0))
    sketch.x = "x", "ξ₁"
    sketch.y = "y", "ξ₂"
    image.show(domain.points(0), domain.points(1), domain.on_plane(*mode))
    return sketch.draw(0, domain.sides[0], 0, domain.sides[1])
