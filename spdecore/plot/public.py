"""The functions that users call. Each computes what its picture needs, and finishes it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from numbers import Integral

import holoviews as hv

from ..analysis.gap import GapAnalysis
from ..analysis.reference import find_reference
from ..api import Run
from ..design.rating import sound_error
from ..errors import InputError
from ..job import SETTINGS, Job, make_job
from ..model.linear.model import LinearModel
from ..model.problem import Problem, model_of
from ..plot_data.design import NOISE_FACTORS, Portrait, decay_at, portray
from ..plot_data.estimates import check_job, needs_check
from ..plot_data.fields import domain_of
from ..plot_data.paths import sample_paths
from ..plot_data.ranking import scan_points
from ..plot_data.what_if import know_curve, plan_curve
from ..results.assessment import Assessment
from ..results.exit_time import ExitTime
from ..results.gap import Gap, analysis_of
from ..results.result import Result, can_repeat, record_of
from ..results.solution import QUESTION, Solution
from ..schemes import SCHEMES
from ..settings import read
from ..sweeps.published import printed
from ..sweeps.sheet import Sheet
from ..sweeps.sweep import Sweep, plan_of, results_by_cell
from . import design, runs, spectral, tables, trajectories, waiting, what_if
from .finish import finished, spaced

ProblemLike = Problem | Gap | Result
Rivals = Iterable[Result] | Mapping[str, Result]

_CANCELLED = "No path has finished."


def overview(subject: Result | Gap | Sweep | ExitTime | Assessment) -> hv.Layout | hv.Overlay:
    """The usual pictures of what a function of `spdecore` returned, as its `plot` gives them.

    Args:
        subject: From `estimate`, `assess`, `gap`, `sweep` or `exit_time`. The last has one picture.

    >>> len(spdecore.plot.overview(spdecore.gap(alpha="k^2")))
    4
    """
    if isinstance(subject, ExitTime):
        return finished(waiting.exit_chance(subject))
    if isinstance(subject, Assessment):
        found = _portrait(subject)
        pictures = design.push, design.variance, design.subsolution
        parts = [*(finished(draw(found)) for draw in pictures), decay(subject)]
    elif isinstance(subject, Result) and not can_repeat(subject):
        parts = [draw(subject) for draw in (convergence, error, exit_times, weights)]
    elif isinstance(subject, Result):
        is_linear = isinstance(model_of(subject.problem), LinearModel)
        others = (paths, psi) if is_linear else (field, energy)
        parts = [draw(subject) for draw in (convergence, error, *others)]
    elif isinstance(subject, Sweep):
        numbers = plan_of(subject).tables or [None]
        parts = [table(subject, number=number) for number in numbers]
        sheet = _sheet(subject)
        trends = [tables.error_trend(sheet), tables.action_trend(sheet)]
        parts += [
            finished(t) for t in trends if len(numbers) == 1 and not t.traverse(specs=hv.Text)
        ]
    else:
        parts = [draw(subject) for draw in (psi, phase, spectra, costs)]
    layout = hv.Layout(parts).cols(1 if isinstance(subject, Sweep) else 2)
    return spaced(layout).opts(backend="bokeh", shared_axes=False, merge_tools=False)


def convergence(result: Result) -> hv.Overlay:
    """The estimate and its 95% band against the number of paths, with the truth where it is known.

    Where none is known and a warning casts doubt, a run of the default sampler, of at most two
    seconds, stands in for it. The y values are log₁₀ θ, so that they hold below 1e-308.

    Args:
        result: What `estimate` or `load` returned.

    >>> first, second = (spdecore.estimate(epsilon=e, samples=1000) for e in (0.05, 0.04))
    >>> both = spdecore.plot.convergence(first) * spdecore.plot.convergence(second)
    """
    if not can_repeat(_checked(result)):
        return finished(runs.convergence(result, None, None, None, _CANCELLED))
    job = _job(result)
    reference = find_reference(job.model)
    cell = printed(job, "probability")
    check = Run(check_job(job)).finish() if not cell and needs_check(result, reference) else None
    return finished(runs.convergence(result, reference, cell, check, _CANCELLED))


def error(result: Result) -> hv.Overlay:
    """The relative error, in per cent, against the number of paths.

    Args:
        result: What `estimate` or `load` returned.

    >>> figure = spdecore.plot.error(spdecore.estimate(tolerance=0.05))
    """
    cell = printed(_job(result), "relative_error") if can_repeat(_checked(result)) else None
    return finished(runs.error(result, cell, _CANCELLED))


def exit_times(result: Result) -> hv.Overlay:
    """The density of the time of exit, given that there is one.

    Args:
        result: What `estimate` or `load` returned.

    >>> figure = spdecore.plot.exit_times(spdecore.estimate(samples=1000))
    """
    return finished(runs.exit_times(_checked(result), _CANCELLED))


def weights(result: Result) -> hv.Overlay:
    """A histogram of the exits' weights. A long tail on the right means an unsure error bar.

    Args:
        result: What `estimate` or `load` returned.

    >>> figure = spdecore.plot.weights(spdecore.estimate(samples=1000))
    """
    return finished(runs.weights(_checked(result), _CANCELLED))


def paths(result: Result, *, modes: tuple[int, int] = (1, 2)) -> hv.Overlay:
    """A few paths under the result's scheme, and a few plain ones, in the plane of two modes.

    They are drawn afresh from its seed, with at most 48 modes: see `spdecore.sample_paths` for all.

    Args:
        result: What `estimate` or `load` returned.
        modes: The k of the modes across and up.

    >>> figure = spdecore.plot.paths(spdecore.estimate(samples=100), modes=(1, 3))
    """
    job = _job(result)
    pair = _pair(modes)
    return finished(trajectories.paths(job, sample_paths(job, pair), pair))


def amplitudes(result: Result, *, modes: tuple[int, int] = (1, 2)) -> hv.Overlay:
    """The norm and two modes of one exiting path against time, beside the cheapest exit.

    Args:
        result: What `estimate` or `load` returned.
        modes: The k of the two modes.

    >>> figure = spdecore.plot.amplitudes(spdecore.estimate(samples=100))
    """
    job = _job(result)
    pair = _pair(modes)
    return finished(trajectories.amplitudes(job, sample_paths(job, pair, False), pair))


def field(result: Result) -> hv.Overlay:
    """One exiting path in time and space, or on a rectangle or in a box, at the moment of exit.

    Args:
        result: One whose decay rates name their eigenfunctions, as "k^2" and "box(2, 3)" do.

    >>> figure = spdecore.plot.field(spdecore.estimate(alpha="k^2", samples=100))
    """
    job = _job(result)
    return finished(trajectories.field(sample_paths(job, (), False), domain_of(job.model)))


def control(result: Result) -> hv.Overlay:
    """The push u₁(x₁) that the result's scheme gives the first mode.

    Args:
        result: What `estimate` or `load` returned.

    >>> figure = spdecore.plot.control(spdecore.estimate(scheme="scheme2", samples=100))
    """
    return finished(trajectories.control(_job(result)))


def push(subject: Assessment | Result) -> hv.Overlay:
    """The scheme's push on mode 1 against the one with no variance, early and late.

    Args:
        subject: What `assess` or `estimate` returned.

    >>> figure = spdecore.plot.push(spdecore.assess(alpha=[1], push="2x tanh(8x^2)"))
    """
    return finished(design.push(_portrait(subject)))


def variance(subject: Assessment | Result) -> hv.Overlay:
    """Where mode 1 makes the variance, over (t, x₁): red by too hard a push, and blue by too weak.

    The colour is the share of the variance in unit time and length.

    Args:
        subject: What `assess` or `estimate` returned.

    >>> figure = spdecore.plot.variance(spdecore.assess(alpha=[1], scheme="unmollified"))
    """
    return finished(design.variance(_portrait(subject)))


def subsolution(subject: Assessment | Result) -> hv.Overlay:
    """The pieces F_i with their soft minimum U, shaded where the paper's 𝒢^ε is negative.

    Of a scheme with no pieces, it shows the U whose slope gives the push.

    Args:
        subject: What `assess` or `estimate` returned.

    >>> figure = spdecore.plot.subsolution(spdecore.assess(alpha=[1], scheme="scheme2"))
    """
    return finished(design.subsolution(_portrait(subject)))


def decay(subject: Assessment | Result) -> hv.Overlay:
    """−ε log Q of mode 1 against ε, between the paper's bound and the optimum, −2ε log θ.

    Args:
        subject: What `assess` or `estimate` returned. Its ε is varied from a quarter to double.

    >>> figure = spdecore.plot.decay(spdecore.assess(alpha=[1], scheme="scheme2"))
    """
    job = _assessed(subject)
    points = []
    refusals = []
    for factor in NOISE_FACTORS:
        try:
            points.append(decay_at(job, factor))
        except InputError as error:
            refusals.append(error.message)
    return finished(design.decay(job, points or refusals[0]))


def energy(problem: ProblemLike) -> hv.Overlay:
    """The energy W along mode 1, with the others settled, beside the linearisation's parabola.

    Args:
        problem: A problem, or a gap or a result of one.

    >>> figure = spdecore.plot.energy(spdecore.Problem(reaction="u^3", modes=8))
    """
    return finished(trajectories.energy(_analysis(problem).model))


def psi(problem: ProblemLike, *, log_time: bool = False, phi: bool = False) -> hv.Overlay:
    """The curves ψ_k(T) of the modes nearest to spoiling the gap, which needs all below 0.

    Args:
        problem: A problem, or a gap or a result of one.
        log_time: Whether the axis of T is logarithmic.
        phi: Whether to draw the φ_k, whose differences are the ψ_k.

    >>> figure = spdecore.plot.psi(spdecore.Problem(alpha="1, 1.5, k^2"), log_time=True)
    """
    return finished(spectral.psi(_analysis(problem), bool(log_time), bool(phi)))


def phase(problem: ProblemLike) -> hv.Overlay:
    """Each mode as a point (α_k/α₁, λ_k/λ₁), over the regions of a gap, a weak gap and none.

    Args:
        problem: A problem, or a gap or a result of one.

    >>> figure = spdecore.plot.phase(spdecore.Problem(alpha="1, 1.5, k^2"))
    """
    return finished(spectral.phase(_analysis(problem)))


def spectra(problem: ProblemLike) -> hv.Overlay:
    """The decay rates and the noise strengths against k.

    Args:
        problem: A problem, or a gap or a result of one.

    >>> figure = spdecore.plot.spectra(spdecore.Problem(lam="1/k"))
    """
    return finished(spectral.spectra(_analysis(problem)))


def costs(problem: ProblemLike) -> hv.Overlay:
    """The action of an exit along each mode, with the cheapest marked.

    Args:
        problem: A problem, or a gap or a result of one.

    >>> figure = spdecore.plot.costs(spdecore.Problem())
    """
    return finished(spectral.costs(_analysis(problem)))


def optimal_path(problem: ProblemLike) -> hv.Overlay:
    """The most likely exit, as its mode's amplitude against time.

    Args:
        problem: A problem that starts at 0, or a gap or a result of one.

    >>> figure = spdecore.plot.optimal_path(spdecore.Problem(horizon=8))
    """
    return finished(trajectories.optimal_path(_analysis(problem)))


def exit_shape(problem: ProblemLike) -> hv.Overlay:
    """The most likely exit, as a function of space.

    Args:
        problem: A problem whose decay rates name their eigenfunctions, or a gap or a result of one.

    >>> figure = spdecore.plot.exit_shape(spdecore.Problem(alpha="box(2, 3)"))
    """
    return finished(trajectories.exit_shape(_analysis(problem)))


def curve(problem: ProblemLike | Solution, *, along: str | None = None) -> hv.Overlay:
    """θ against ε, L or T with its 95% band, and the exact curve and the formula where they exist.

    It makes 25 runs of the default sampler, each to an error of 4% or for two seconds.

    Args:
        problem: A problem, or a gap or a result of one. What `solve` returned is marked too.
        along: "epsilon", "radius" or "horizon". By default a solution's unknown, or else ε.

    >>> figure = spdecore.plot.curve(spdecore.Problem(alpha=[1]), along="horizon")
    """
    solution = problem if isinstance(problem, Solution) else None
    model = _analysis(problem.result if isinstance(problem, Solution) else problem).model
    try:
        along = read(QUESTION["unknown"], along) or (solution.unknown if solution else "epsilon")
    except InputError as error:
        raise InputError("along", error.message) from None
    solution = solution if solution and solution.unknown == along else None
    found, jobs = plan_curve(make_job({}, model), along)
    results = tuple(Run(job).finish() for job in jobs)
    found = found._replace(results=results, known=know_curve(jobs, along))
    return finished(what_if.curve(along, found, solution, waiting=_CANCELLED))


def race(results: Rivals) -> hv.Overlay:
    """Several estimates with their bands, and the truth if they share a problem that has one.

    Args:
        results: Results, which are named by their schemes, or a mapping from names to results.

    >>> rivals = [spdecore.estimate(scheme=s, samples=1000) for s in ("scheme2", "conditional")]
    >>> figure = spdecore.plot.race(rivals) + spdecore.plot.race_errors(rivals)
    """
    found, labels = _named(results)
    is_shared = all(map(can_repeat, found)) and len({result.problem for result in found}) == 1
    known = find_reference(model_of(found[0].problem)) if is_shared else None
    truth = (known.kind.title(), known.log10_probability) if known else None
    return finished(runs.race(found, labels, truth, _CANCELLED))


def race_errors(results: Rivals) -> hv.Overlay:
    """The relative errors of several estimates against the number of paths.

    Args:
        results: Results, which are named by their schemes, or a mapping from names to results.

    >>> rivals = {f"seed {s}": spdecore.estimate(seed=s, samples=1000) for s in (1, 2)}
    >>> figure = spdecore.plot.race_errors(rivals)
    """
    return finished(runs.race_errors(*_named(results), _CANCELLED))


def scan(results: Iterable[Result], setting: str) -> hv.Overlay:
    """The error per sample against one setting, with a best value marked if one is clear and sound.

    Against κ or M, the true error is drawn beneath, where `assess` can compute it.

    Args:
        results: A sweep, or any results of one scheme. Those with the same value count as
            independent runs, and give a 95% band.
        setting: The name of a setting whose values are numbers, such as "kappa".

    >>> vary = {"kappa": [0.4, 0.6], "seed": [1, 2, 3]}
    >>> found = spdecore.sweep(vary=vary, scheme="scheme2", samples=200, progress=False)
    >>> figure = spdecore.plot.scan(found, "kappa")
    """
    groups = defaultdict(list)
    schemes = set()
    for result in results:
        inputs = record_of(_checked(result)).inputs
        if not isinstance(inputs.get(setting), int | float):
            raise InputError("setting", "Must name a number that each result has, such as kappa.")
        groups[inputs[setting]].append(result)
        schemes.add(inputs["scheme"])
    if len(schemes) != 1:
        raise InputError("results", "Give one or more results, all of one scheme.")
    computed = _computed(groups) if setting in ("kappa", "M") else None
    points = scan_points(groups)
    return finished(runs.scan(points, schemes.pop(), setting, list(groups), computed=computed))


def table(sweep: Sweep, *, number: int | None = None) -> hv.Overlay:
    """The cells of a sweep as a heat map, with the paper's values beneath those of its tables.

    Args:
        sweep: What `sweep` or `load_sweep` returned.
        number: Which published table, if it holds several. By default the first.

    >>> found = spdecore.sweep(vary={"epsilon": [0.1, 0.2]}, samples=100, progress=False)
    >>> figure = spdecore.plot.table(found)
    """
    return finished(tables.table(_sheet(sweep, number)))


def error_trend(sweep: Sweep, *, along: str = "horizon", number: int | None = None) -> hv.Overlay:
    """The error per sample against one setting, with a curve for each value of the others.

    Args:
        sweep: What `sweep` or `load_sweep` returned.
        along: The setting. If the sweep does not vary it, one that it does vary is used.
        number: Which published table, if it holds several. By default the first.

    >>> found = spdecore.sweep(vary={"horizon": [1, 2]}, samples=100, progress=False)
    >>> figure = spdecore.plot.error_trend(found)
    """
    sheet = _sheet(sweep, number)
    if along not in SETTINGS and along not in sheet.plan.axes:
        raise InputError("along", "Must be the name of a setting, such as horizon or epsilon.")
    return finished(tables.error_trend(sheet, along))


def action_trend(sweep: Sweep, *, number: int | None = None) -> hv.Overlay:
    """−ε log θ against ε, with the action to which it tends.

    Args:
        sweep: One that varies ε.
        number: Which published table, if it holds several. By default the first.

    >>> found = spdecore.sweep(vary={"epsilon": [0.1, 0.05]}, samples=100, progress=False)
    >>> figure = spdecore.plot.action_trend(found)
    """
    return finished(tables.action_trend(_sheet(sweep, number)))


def _checked(result: Result) -> Result:
    if not isinstance(result, Result):
        raise InputError("result", "Must be a Result, such as spdecore.estimate returns.")
    return result


def _job(result: Result) -> Job:
    return make_job(_checked(result).settings())


def _computed(groups: Mapping[float, list[Result]]) -> dict[float, float]:
    """The true error at each value whose results all have one problem and one scheme."""
    found = {}
    for value, results in groups.items():
        jobs = [_job(result) for result in results] if all(map(can_repeat, results)) else []
        is_one = len({(job.model, job.scheme) for job in jobs}) == 1
        error = sound_error(jobs[0]) if is_one else None
        if error:
            found[value] = error
    return found


def _assessed(subject: Assessment | Result) -> Job:
    if not isinstance(subject, Assessment | Result):
        raise InputError("subject", "Must be what spdecore.assess or spdecore.estimate returns.")
    return make_job(subject.settings())


def _portrait(subject: Assessment | Result) -> Portrait | str:
    job = _assessed(subject)
    try:
        return portray(job)
    except InputError as error:
        return error.message


def _analysis(problem: ProblemLike) -> GapAnalysis:
    if isinstance(problem, Gap):
        return analysis_of(problem)
    return GapAnalysis(model_of(problem.problem if isinstance(problem, Result) else problem))


def _pair(modes: tuple[int, int]) -> tuple[int, int]:
    pair = list(modes) if isinstance(modes, Iterable) else []
    if len(pair) != 2 or not all(isinstance(k, Integral) and k >= 1 for k in pair):
        raise InputError("modes", "Must be two whole numbers from 1 up, such as (1, 2).")
    return int(pair[0]), int(pair[1])


def _named(results: Rivals) -> tuple[list[Result], list[str]]:
    if isinstance(results, Mapping):
        return [_checked(result) for result in results.values()], [str(name) for name in results]
    found = list(results)
    names = [SCHEMES[record_of(_checked(result)).inputs["scheme"]].label for result in found]
    return found, [n if names.count(n) == 1 else f"{n} ({i})" for i, n in enumerate(names, 1)]


def _sheet(sweep: Sweep, number: int | None = None) -> Sheet:
    if not isinstance(sweep, Sweep):
        raise InputError("sweep", "Must be a Sweep, such as spdecore.sweep returns.")
    if number is not None and number not in plan_of(sweep).tables:
        raise InputError("number", "The sweep holds no such table.")
    return Sheet(plan_of(sweep), results_by_cell(sweep), number)
