"""Why a result may not be trusted, and the change of settings that would mend it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ..analysis.truncation import truncation_factor
from ..caution import USE_CONDITIONAL, USE_SPLITTING, Caution, Remedy
from ..errors import InputError
from ..job import SCHEME_OPTIONS, Job, changed
from ..limits import LARGEST, MAX_COUPLED, MAX_MODES, MAX_STEPS, SMALLEST
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import BallModel, edited, equation_of, linearised
from ..numerals import percent, short
from ..schemes.base import Scheme
from ..schemes.conditional.scheme import Conditional
from ..schemes.conditional.stiff.plan import plan_stiff
from ..schemes.custom import Custom
from ..schemes.forward import ForwardScheme
from ..schemes.splitting import Splitting
from ..schemes.standard import Standard
from ..settings import STOPS, Settings
from .diagnostics import HEAVY_TAIL, Diagnostics
from .summary import Z95, Estimate, Summary
from .true_error import error_text, rough_true_error

_FEW_EXITS = 50
_FEW_EFFECTIVE = 150
_FEW_PATHS = 1000
_COARSE_BIAS = 0.01
_COARSE_LOSS = 0.5
_NARROW = 0.003
_REFINED_BIAS = 0.002
# A true error per sample so many times the run's own earns a warning.
_UNDERSTATED = 3
# In steps of one mode: a run that takes several times as long as finding its true error does.
_WORTH_CHECKING = 2e6
# The fewest and the most operations for that.
_CHECK_OPERATIONS = 1e8, 4e8
# By how many powers of ten a fix may move a setting, in the order in which they are tried.
_DECADES = 1, 2, 3, 4, 6, 9, 12, 18, 27
# The factor on θ that the modes past N may hold, and the N to offer. With a reaction it is rough.
_CUTS = 1.02, (100, 1000, 10_000, MAX_MODES)
_COUPLED_CUTS = 1.1, (4, 8, 16, 32, 64, 128, 256, MAX_COUPLED)


def fitted(warning: Caution, settings: Settings) -> Caution:
    """Return the warning with a fix that also clears the options that its scheme would refuse."""
    after = changed(settings, warning.fix)
    cleared = {name: None for name in SCHEME_OPTIONS if name in settings and name not in after}
    numbers = {"let": after.get("let")} if after.get("let") != settings.get("let") else {}
    return replace(warning, fix=warning.fix | cleared | numbers)


def about_settings(job: Job) -> Iterator[Caution]:
    """Yield the warnings that need no paths: on the scheme, the step, the modes and the rate."""
    found: list[Caution] = []
    for part in job.model.drawn:
        found += job.scheme.cautions(part)
        if isinstance(part, BallModel):
            found += _about_step(part, job.scheme)
    if isinstance(job.model, BallModel):
        found += _about_truncation(job.model)
    windows = job.model.windows
    if not windows:
        yield from found
        return
    for warning in {warning.code: warning for warning in found}.values():
        is_moot = "horizon" in warning.fix and job.model.horizon == math.inf
        yield replace(warning, advice="", fix={}) if is_moot else warning
    if windows.drift > _COARSE_BIAS:
        message = (
            "A slow mode is still relaxing, so the exit rate is not constant. The interval allows "
            f"{percent(math.expm1(windows.drift))} for that, and more paths will not reduce it."
        )
        yield Caution("unsettled", message, *_before_the_drift(job.model))


def _before_the_drift(model: Model) -> Remedy:
    """The advice and the fix that lead to a horizon within which the slow mode hardly moves."""
    for power in _DECADES if model.horizon < math.inf else ():
        horizon = max(float(f"{model.horizon / 10**power:.3g}"), SMALLEST)
        windows = model.varied(horizon=horizon, step=None).windows
        if windows is None or windows.drift <= _COARSE_BIAS:
            return f"Shorten the horizon to {short(horizon)}", {"horizon": horizon, "step": None}
    return "", {}


def _about_step(model: BallModel, scheme: Scheme) -> Iterator[Caution]:
    if model.exit == "grid":
        loss = model.scales.grid_loss(model.step)
        if loss > _COARSE_LOSS:
            message = (
                f"At h = {short(model.step)} the grid misses about {percent(loss)} of the exits."
            )
            advice = "Count exits between steps"
            fix = {"exit": "continuous", "step": None}
            between = model.varied(**fix)
            if _step_harm(between, scheme):
                then, more = _within_step_limit(between, scheme)
                advice = ". ".join(filter(None, (advice, then)))
                fix = {**fix, **more}
            yield Caution("coarse-step", message, advice, fix)
        return
    harm = _step_harm(model, scheme)
    if harm:
        message = f"The step h = {short(model.step)} is coarse, and {harm}."
        if not _step_harm(model.varied(step=None), scheme):
            yield Caution("coarse-step", message, "Let the step be chosen", {"step": None})
        elif _can_refine(model):
            yield Caution("coarse-step", message, *USE_CONDITIONAL)
        else:
            message += f" A run may have at most {MAX_STEPS:,} steps."
            yield Caution("coarse-step", message, *_within_step_limit(model, scheme))


def _can_refine(model: Model) -> bool:
    return isinstance(model, LinearModel) and plan_stiff(model) is not None


def _step_harm(model: BallModel, scheme: Scheme) -> str | None:
    """Say what harm the model's step does, as the end of a sentence, or None if it does none."""
    scales = model.scales
    if scheme.refines(model) and _can_refine(model):
        return None
    bias = scales.bias(model.step)
    if bias > _COARSE_BIAS:
        return "may bias the estimate " + (f"by about {percent(bias)}" if bias < 0.3 else "badly")
    if isinstance(scheme, Conditional) and model.step > 4 * min(scales.dwell, scales.briefest):
        return "an exit is over within it, so the weights vary widely"
    return None


def _within_step_limit(model: BallModel, scheme: Scheme) -> Remedy:
    """The advice and the fix that lead to a nearby problem whose exits the steps can resolve."""
    changes = (("horizon", "Shorten the horizon", 0.1), ("epsilon", "Raise the noise", 10.0))
    for power in _DECADES:
        for name, advice, factor in changes:
            value = float(f"{getattr(model, name) * factor**power:.3g}")
            fix = {name: min(max(value, SMALLEST), LARGEST), "step": None}
            if not _step_harm(model.varied(**fix), scheme):
                return f"{advice} to {short(value)}", fix
    return "", {}


def _about_truncation(model: Model) -> Iterator[Caution]:
    factor = truncation_factor(model)
    allowed, counts = _CUTS if isinstance(model, LinearModel) else _COUPLED_CUTS
    if factor is None or factor <= allowed:
        return
    if math.isinf(factor):
        message = (
            "Σ λₖ²/αₖ diverges: the SPDE has no solution with this noise, and the answer holds "
            f"for N = {model.modes} only."
        )
        yield Caution("divergent-spectrum", message, *_smoother_noise(model))
        return
    raised = "probability" if model.horizon < math.inf else "exit rate"
    size = f"by about {percent(factor - 1)}" if factor < 3 else "several times over"
    message = f"The modes past N = {model.modes} would raise the {raised} {size}."
    for more in counts:
        if more > model.modes and (truncation_factor(model, more) or 1) <= allowed:
            yield Caution("few-modes", message, f"Keep {more:,} modes", {"modes": more})
            return
    yield Caution("few-modes", f"{message} Even {counts[-1]:,} modes, the limit, are too few.")


def _smoother_noise(model: Model) -> Remedy:
    """The advice and the fix with the lowest power of k, or of q, that makes the sum converge."""
    lam = linearised(model).dynamics.spectra[1]
    assert lam.formula
    equation = equation_of(model)
    # Unless the ends are held, k is no wave number, and would treat a cosine and a sine unequally.
    base = "(1 + q)" if equation and equation.ends != "dirichlet" else "k"
    for divisor in (base, f"{base}^2", f"{base}^3", f"{base}^4"):
        fix = {"lam": ", ".join([*map(repr, lam.head), f"({lam.formula.text}) / {divisor}"])}
        with suppress(InputError):  # the formula has grown too long
            if truncation_factor(edited(model, **fix)) != math.inf:
                return f"Divide the noise by {divisor}", fix
    return "", {}


def about_sample(
    job: Job, summary: Estimate, diagnostics: Diagnostics | None, stopped: str | None
) -> Iterator[Caution]:
    """Yield the warnings that the paths give: few exits, heavy weights, bias or a spent budget."""
    more_paths = {"samples": max(10 * summary.samples, 10_000), "tolerance": None}
    remedy: Remedy = "Draw more paths", {**more_paths, "max_seconds": None}
    if isinstance(job.scheme, Splitting):  # each of its samples is a whole ensemble
        remedy = "Draw more ensembles", {**remedy[1], "samples": max(4 * summary.samples, 200)}
    elif not isinstance(job.model, LinearModel):
        remedy = remedy if summary.samples < _FEW_PATHS else USE_SPLITTING
    elif isinstance(job.scheme, ForwardScheme | Standard | Custom):
        # No sampler gets an error bar from a handful of paths.
        more = remedy[1] if stopped and summary.samples < _FEW_PATHS else {}
        remedy = USE_CONDITIONAL[0], {**USE_CONDITIONAL[1], **more}
    cause = _heavy_weights(summary.weights, diagnostics) if diagnostics else None
    if diagnostics is None:
        message = f"No path exited in {summary.samples:,} tries."
        yield Caution("no-exits", message if summary.samples else "No path has finished.", *remedy)
    elif summary.hits < _FEW_EXITS:
        noun = "ensemble" if isinstance(job.scheme, Splitting) else "path"
        exits = f"{summary.hits} {noun}{'s' * (summary.hits > 1)}"
        yield Caution("few-exits", f"Only {exits} exited: too few for an error bar.", *remedy)
    elif cause:
        message = f"A few paths carry the estimate ({cause}), so its error bar may be too small."
        yield Caution("heavy-weights", message, *remedy)
    elif summary.effective_size < min(_FEW_EXITS, diagnostics.effective_sample_size):
        message = "Too few paths got away from the start for an error bar."
        yield Caution("few-exits", message, *remedy)

    if diagnostics and stopped not in (None, "cancelled"):
        yield from _about_true_error(job, summary.weights)
    if diagnostics and isinstance(job.model, BallModel):
        yield from _about_fine_error(job.model, job.scheme, summary)

    # A fix names every stop, since a result's own settings hold only the paths that were drawn.
    stops = {name: getattr(job, name) for name in STOPS}
    goal = f"the error fell to {percent(job.tolerance)}" if job.tolerance else None
    if stopped == "time" and (goal or job.samples):
        message = f"The time ran out before {goal or f'{job.samples:,} paths were drawn'}."
        longer = {**stops, "max_seconds": min(4 * (job.max_seconds or 60), LARGEST)}
        yield Caution("budget", message, "Allow more time", longer)
    elif stopped == "samples" and goal and not summary.is_precise(job.tolerance):
        message = f"The paths ran out before {goal}."
        yield Caution("budget", message, "Run to the target error", {**stops, "samples": None})


def _about_true_error(job: Job, weights: Summary) -> Iterator[Caution]:
    """Whether the variance of a push lies mostly in paths that the run was too short to draw."""
    if not isinstance(job.scheme, ForwardScheme | Custom) or weights.hits < _FEW_EXITS:
        return
    part = job.model.drawn[0]
    seen = weights.error_per_sample
    work = weights.samples * part.steps * part.modes
    # A large error is the likeliest to be understated, so it is checked in smaller runs too.
    if work * max(1, seen**2) < _WORTH_CHECKING:
        return
    fewest, most = _CHECK_OPERATIONS
    true = rough_true_error(part, job.scheme, min(fewest + 4 * work, most), work > _WORTH_CHECKING)
    if true is None or true <= _UNDERSTATED * max(seen, 0.3):
        return
    message = (
        f"The true error per sample is {error_text(true)}, but these paths show {short(seen, 2)}. "
        "Paths too rare to be drawn hold most of the variance, so the error bar is too small."
    )
    chosen = job.model.default_scheme
    remedy = USE_CONDITIONAL if chosen == "conditional" else (f"Use {chosen}", {"scheme": chosen})
    yield Caution("understated-error", message, *remedy)


def _about_fine_error(model: BallModel, scheme: Scheme, summary: Estimate) -> Iterator[Caution]:
    """Whether the interval has become so narrow that the step's small bias makes it miss."""
    error = summary.relative_error
    part = model.drawn[0]
    if model.exit == "grid" or not 0 < error < _COARSE_BIAS or _step_harm(part, scheme):
        return
    is_refined = scheme.refines(part)
    bias = _REFINED_BIAS if is_refined else part.scales.bias(part.step)
    # A bias of the exit rate moves a probability near 1 by less.
    leverage = 1.0 if model.horizon == math.inf else -math.expm1(min(summary.log_mean, 0.0))
    # The estimate of the bias errs on the high side, so a wider interval may hold more of it.
    if leverage * bias <= error * (1 if 2 * Z95 * error < _NARROW else 2.5):
        return
    message = (
        f"The time steps may bias the estimate by about {percent(leverage * bias)}, which this "
        "narrow interval does not include."
    )
    for step in (float(f"{part.step / 2**n:.2g}") for n in range(1, 12) if not is_refined):
        if part.horizon / step <= MAX_STEPS and leverage * part.scales.bias(step) < error / 2:
            yield Caution("coarse-step", message, f"Use the step {short(step)}", {"step": step})
            return
    yield Caution("coarse-step", message)


def _heavy_weights(summary: Summary, diagnostics: Diagnostics) -> str | None:
    size = diagnostics.effective_sample_size
    index = diagnostics.tail_index
    if size < min(_FEW_EFFECTIVE, summary.hits / 3):
        return f"{summary.hits:,} exits are worth {size:.0f} of equal weight"
    if diagnostics.largest_weight_share > 0.05 and size < summary.hits / 3:
        return f"one has {percent(diagnostics.largest_weight_share)} of the weight"
    if index is not None and index > HEAVY_TAIL and diagnostics.largest_weight_share > 0.002:
        return f"the weights' tail index is {index:.2f}"
    return None
