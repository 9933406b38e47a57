"""Why a result may not be trusted, and the change of settings that would mend it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..analysis.costs import exit_costs, gap_margins, is_short_horizon
from ..analysis.truncation import truncation_factor
from ..job import Job
from ..limits import LARGEST, MAX_MODES, MAX_STEPS, SMALLEST
from ..model.ou import tilt
from ..model.problem import Problem
from ..numerals import percent, short
from ..sampling.summary import Summary
from ..sampling.tally import is_precise
from ..schemes.base import ForwardScheme, Scheme, first_cost
from .diagnostics import Diagnostics

_FEW_EXITS = 50
_FEW_EFFECTIVE = 150
_HEAVY_TAIL = 0.7
_COARSE_BIAS = 0.01
_COARSE_LOSS = 0.5
_CUT_FACTOR = 1.02

_CONDITIONAL = "Use the conditional sampler", {"scheme": "conditional"}


@dataclass(frozen=True)
class Caution:
    """One warning. `fix` holds the settings to change, where None means the default."""

    code: str
    message: str
    advice: str = ""
    fix: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.message} {self.advice}." if self.advice else self.message


def about_settings(job: Job) -> Iterator[Caution]:
    """What is known before any path is drawn."""
    problem, pushed = job.problem, job.scheme.pushed_modes(job.problem)
    if pushed:
        yield from _about_gap(problem, pushed)
        if is_short_horizon(problem):
            message = (
                f"T = {short(problem.horizon)} is too short for this push, which needs time to "
                "carry a path out: few paths exit, and their weights vary widely."
            )
            yield Caution("short-horizon", message, *_CONDITIONAL)
    if broken := job.scheme.broken_condition(problem):
        message, fix = broken
        advice = " and ".join(
            f"Set {k.replace('kappa', 'κ')} = {v:g}" for k, v in (fix or {}).items()
        )
        yield Caution("scheme-conditions", f"{message}.", *((advice, fix) if fix else _CONDITIONAL))
    yield from _about_step(job)
    yield from _about_cut(problem)


def _about_gap(problem: Problem, pushed: int) -> Iterator[Caution]:
    mismatch = np.abs(problem.alpha[:pushed] / problem.lam[:pushed] ** 2 - first_cost(problem))
    if mismatch.max() * problem.radius**2 > problem.epsilon:
        message = (
            f"Mode {np.argmax(mismatch) + 1} is pushed but does not tie with mode 1, so paths are "
            "driven to exits that hardly count."
        )
        yield Caution("untied-modes", message, *_CONDITIONAL)
    if pushed == problem.modes:
        return
    costs, psi = exit_costs(problem), gap_margins(problem)[pushed - 1 :]
    rival = pushed + int(np.argmin(costs[pushed:]))
    is_cheaper = costs[rival] <= costs[:pushed].min() * (1 + 1e-12)
    if problem.start[pushed:].any():
        modes, time = problem._process, problem._scales.time
        law = tilt(modes.mean(time), modes.variance(time), problem.radius**2)
        energy = law.variance + law.mean**2
        if energy[pushed:].sum() > 0.25 * energy.sum() and not is_cheaper:
            rival, is_cheaper = pushed + int(np.argmax(energy[pushed:])), True
    if is_cheaper:
        message = (
            f"No spectral gap: exits go along mode {rival + 1}, which is not pushed. The estimate "
            "can be far too low, with a small error bar."
        )
        yield Caution("no-gap", message, *_CONDITIONAL)
    elif psi.max() >= 0:
        message = (
            f"The spectral gap is weak: rare exits along mode {pushed + np.argmax(psi) + 1} carry "
            "large weights, so the error bar may be too small."
        )
        yield Caution("weak-gap", message, *_CONDITIONAL)


def _about_step(job: Job) -> Iterator[Caution]:
    problem = job.problem
    if problem.exit == "grid":
        if (loss := problem._scales.grid_loss(problem.step)) > _COARSE_LOSS:
            message = (
                f"At h = {short(problem.step)} the grid misses about {percent(loss)} of the exits."
            )
            fix = {"exit": "continuous", "step": None}
            yield Caution("coarse-step", message, "Count exits between steps", fix)
    elif harm := _step_harm(problem, job.scheme):
        message = f"The step h = {short(problem.step)} is coarse, and {harm}."
        if not _step_harm(problem.replace(step=None), job.scheme):
            yield Caution("coarse-step", message, "Let the step be chosen", {"step": None})
        else:
            message += f" A run may have at most {MAX_STEPS:,} steps."
            yield Caution("coarse-step", message, *_within_step_limit(problem, job.scheme))


def _step_harm(problem: Problem, scheme: Scheme) -> str | None:
    scales = problem._scales
    if (bias := scales.bias(problem.step)) > _COARSE_BIAS:
        return "may bias the estimate " + (f"by about {percent(bias)}" if bias < 0.3 else "badly")
    if not isinstance(scheme, ForwardScheme) and problem.step > 4 * min(
        scales.dwell, scales.briefest
    ):
        return "an exit is over within it, so the weights vary widely"
    return None


def _within_step_limit(problem: Problem, scheme: Scheme) -> tuple[str, dict[str, Any]]:
    """The advice and the fix that lead to a nearby problem whose exits the steps can resolve."""
    changes = (("horizon", "Shorten the horizon", 0.1), ("epsilon", "Raise the noise", 10.0))
    for power in (1, 2, 3, 4, 6, 9, 12, 18, 27):
        for name, advice, factor in changes:
            value = float(f"{getattr(problem, name) * factor**power:.3g}")
            fix = {name: min(max(value, SMALLEST), LARGEST), "step": None}
            if not _step_harm(problem.replace(**fix), scheme):
                return f"{advice} to {short(value)}", fix
    return "", {}


def _about_cut(problem: Problem) -> Iterator[Caution]:
    factor = truncation_factor(problem)
    if factor is None or factor <= _CUT_FACTOR:
        return
    if math.isinf(factor):
        message = (
            "Σ λₖ²/αₖ diverges: the SPDE has no solution with this noise, and the answer holds "
            f"for N = {problem.modes} only."
        )
        lam = problem._texts[1]
        assert lam.formula
        smoother = ", ".join([*map(repr, lam.head), f"({lam.formula.text}) / k"])
        yield Caution("divergent-spectrum", message, "Divide the noise by k", {"lam": smoother})
        return
    size = f"by about {percent(factor - 1)}" if factor < 3 else "several times over"
    message = f"The modes past N = {problem.modes} would raise the probability {size}."
    larger = (n for n in (100, 1000, 10_000) if n > problem.modes)
    more = next(
        (n for n in larger if (truncation_factor(problem, n) or 1) <= _CUT_FACTOR), MAX_MODES
    )
    fix = (f"Keep {more:,} modes", {"modes": more}) if more > problem.modes else ("", {})
    yield Caution("few-modes", message, *fix)


def about_sample(
    job: Job, summary: Summary, diagnostics: Diagnostics | None, stopped: str | None
) -> Iterator[Caution]:
    """What the paths drawn so far show."""
    more_paths = {"samples": max(10 * summary.samples, 10_000), "tolerance": None}
    remedy: tuple[str, dict[str, Any]] = "Draw more paths", {**more_paths, "max_seconds": None}
    if isinstance(job.scheme, ForwardScheme):
        remedy = _CONDITIONAL
    if diagnostics is None:
        message = f"No path exited in {summary.samples:,} tries."
        yield Caution("no-exits", message if summary.samples else "No path has finished.", *remedy)
    elif summary.hits < _FEW_EXITS:
        exits = "1 path" if summary.hits == 1 else f"{summary.hits} paths"
        yield Caution("few-exits", f"Only {exits} exited: too few for an error bar.", *remedy)
    elif cause := _heavy_weights(summary, diagnostics):
        message = f"A few paths carry the estimate ({cause}), so its error bar may be too small."
        yield Caution("heavy-weights", message, *remedy)

    is_short = job.tolerance and not is_precise(summary, job.tolerance)
    if job.tolerance and is_short and stopped in ("time", "samples"):
        ended = "time ran out" if stopped == "time" else "paths ran out"
        message = f"The {ended} before the error fell to {percent(job.tolerance)}."
        if stopped == "time":
            remedy = "Allow more time", {"max_seconds": 4 * (job.max_seconds or 60)}
        else:
            remedy = "Run to the target error", {"samples": None}
        yield Caution("budget", message, *remedy)


def _heavy_weights(summary: Summary, diagnostics: Diagnostics) -> str | None:
    size, index = diagnostics.effective_sample_size, diagnostics.tail_index
    if size < min(_FEW_EFFECTIVE, summary.hits / 3):
        return f"{summary.hits:,} exits are worth {size:.0f} of equal weight"
    if diagnostics.largest_weight_share > 0.05 and size < summary.hits / 3:
        return f"one has {percent(diagnostics.largest_weight_share)} of the weight"
    if index is not None and index > _HEAVY_TAIL and diagnostics.largest_weight_share > 0.002:
        return f"the weights' tail index is {index:.2f}"
    return None
