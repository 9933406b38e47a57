"""The functions that users call. Each takes a `Problem`, settings by name, or both."""

import inspect
import os
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, Unpack

from .analysis.reference import Reference, find_reference
from .errors import InputError
from .job import ARGUMENTS, ENDLESS, GROUPS, Job, make_endless_job, make_job, make_model
from .keywords import Keywords, ProblemKeywords
from .model.base import Model
from .model.problem import Problem, model_of, problem_of
from .plot_data.paths import SamplePaths, whole_paths
from .results.assessment import ASSESSED, Assessment, assess_job, make_assessed_job
from .results.exit_time import ExitTime, exit_time_of
from .results.gap import Gap
from .results.result import Result
from .results.solution import Solution
from .sampling.scheduler import Pool, Runs
from .sampling.search import Search
from .settings import RUN, explain, overridden, read
from .sweeps.plan import plan_grid, plan_tables
from .sweeps.running import run_plan
from .sweeps.sweep import Sweep

Function = TypeVar("Function", bound=Callable[..., Any])

_POLL_SECONDS = 0.05


def _takes(names: Iterable[str]) -> Callable[[Function], Function]:
    """Spell `**settings` out for `help` and for notebooks, as `keywords` does for editors."""
    kind = inspect.Parameter.KEYWORD_ONLY
    types = Keywords.__annotations__
    keywords = [inspect.Parameter(n, kind, default=None, annotation=types.get(n)) for n in names]
    lines = (f"{name}: {explain(ARGUMENTS[name])}" for name in names)
    listed = "\n".join(textwrap.fill(line, 92, subsequent_indent="    ") for line in lines)

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = [*list(signature.parameters.values())[:-1], *keywords]
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        own = inspect.getdoc(function)
        function.__doc__ = f"{own}\n\nSettings:\n{textwrap.indent(listed, '    ')}"
        return function

    return decorate


def _base(problem: Problem | None) -> Model | None:
    """The model whose parts the settings override, if a problem was given."""
    return None if problem is None else model_of(problem)


@_takes(ARGUMENTS)
def estimate(problem: Problem | None = None, /, **settings: Unpack[Keywords]) -> Result:
    """Estimate the probability that the norm reaches the radius before the horizon.

        dX_k = −α_k X_k dt + √ε λ_k dW_k,      θ = P(‖X(t)‖ ≥ L for some t ≤ T)

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        **settings: The problem (`alpha`, `lam`, `epsilon`, `horizon`, …), the `scheme` and its
            options, and when to stop: by default at a relative error of 1%. None is the default.

    Raises:
        InputError: For a bad value. It names the setting, and says what is accepted.

    >>> result = estimate(alpha="k^2", lam=1, modes=100, epsilon=0.04, horizon=8)
    >>> round(result.log10_probability, 1), result.relative_error <= 0.01
    (-9.2, True)
    """
    return run(problem, **settings).finish()


@_takes(ARGUMENTS)
def run(problem: Problem | None = None, /, **settings: Unpack[Keywords]) -> "Run":
    """Like `estimate`, but an iterator over the results as they improve.

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        **settings: Those of `estimate`.

    >>> for result in run(epsilon=0.02, tolerance=0.02):
    ...     pass  # draw or print each one
    >>> result.stopped
    'tolerance'
    """
    return Run(make_job(settings, _base(problem)))


@_takes(ENDLESS)
def exit_time(problem: Problem | None = None, /, **settings: Unpack[Keywords]) -> ExitTime:
    """Estimate the mean time until the norm reaches the radius, and the settled rate r of exits.

        τ = inf {t : ‖X(t)‖ ≥ L},      E τ = ∫₀^t₀ P(τ > t) dt + P(τ > t₀)/r

    Args:
        problem: The problem, whose horizon plays no part. Settings override its parts.
        **settings: Those of `estimate`, less `horizon`. `tolerance` is the error of the mean.

    Raises:
        InputError: For a bad value. It names the setting, and says what is accepted.

    >>> round(exit_time(alpha=[1], epsilon=0.04).log10_mean_exit_time, 1)
    10.1
    """
    job = make_endless_job(settings, _base(problem))
    return exit_time_of(Run(job).finish())


@_takes(ARGUMENTS)
def solve(
    problem: Problem | None = None,
    /,
    *,
    unknown: str,
    probability: float | str,
    **settings: Unpack[Keywords],
) -> Solution:
    """Find the noise level, the radius or the horizon at which an exit has a given probability.

        P(‖X(t)‖ ≥ L for some t ≤ T) = probability,      for one of ε, L and T

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        unknown: "epsilon", "radius" or "horizon". A value that is given for it is ignored.
        probability: The θ to reach, up to 0.9999.
        **settings: Those of `estimate`. `tolerance` and `samples` hold for the estimate at the
            solution, and `max_seconds` for the whole search.

    Raises:
        InputError: For a bad value, and for a probability that no value of the unknown gives.

    >>> round(solve(unknown="epsilon", probability=1e-9, horizon=1000).value, 4)
    0.0336
    """
    search = Search(unknown, probability, settings, _base(problem))
    return search.finish(lambda job: Run(job).finish())


@_takes(ASSESSED)
def assess(problem: Problem | None = None, /, **settings: Unpack[Keywords]) -> Assessment:
    """Compute θ, and the true error per sample of a push u on mode 1, with no sampling.

        error per sample = √(Q/θ² − 1),      where Q is the mean of the squared weights

    Both solve a backward equation. They are exact for one or two modes, and approximate for more.
    They are the limit of short steps: at its default step a run's error is somewhat larger.

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        **settings: The problem and the scheme, as for `estimate`. With no scheme named it is
            scheme2, or profile for a reaction.

    Raises:
        InputError: For a bad value, for a scheme that is no push on mode 1, and for a problem that
            the solver cannot resolve.

    >>> round(assess(alpha=[1], scheme="scheme2").relative_error_per_sample, 2)
    1.32
    """
    return assess_job(make_assessed_job(settings, _base(problem)))


@_takes(GROUPS["Problem"])
def gap(problem: Problem | None = None, /, **settings: Unpack[ProblemKeywords]) -> Gap:
    """Whether pushing the first mode alone is enough, and if not, which mode spoils it.

    It is enough if ψ_k(T) < 0 for every k ≥ 2, where

        ψ_k = (α₁/λ₁²) (1 + 1/(1 − e^(−2α₁T))) − (α_k/λ_k²) / (1 − e^(−2α_k T)).

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        **settings: `alpha`, `lam`, `modes`, `horizon` and the problem's other settings.

    >>> found = gap(alpha=[1, 1.3], lam=[1, 1.25], horizon=3)
    >>> found.regime, found.exit_mode
    ('no-gap', 2)
    """
    return Gap(problem_of(make_model(settings, _base(problem))))


@_takes(GROUPS["Problem"])
def reference(
    problem: Problem | None = None, /, **settings: Unpack[ProblemKeywords]
) -> Reference | None:
    """The probability with no sampling, or None where no formula can be trusted.

    It is exact for tied modes, for one mode with any reaction, and for two modes where the backward
    equation takes under a second. Otherwise, with α, v and the density p_t of the cheapest mode,
    it is the small-noise formula

        θ ≈ ∫₀ᵀ αL coth(αt) · 2p_t(L) · Π_k (1 − v_k(t)/v(t))^(−1/2) dt.

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        **settings: `alpha`, `lam`, `epsilon`, `horizon` and the problem's other settings.

    >>> reference(alpha=[1], epsilon=0.002).kind
    'exact'
    """
    return find_reference(make_model(settings, _base(problem)))


@_takes(ARGUMENTS)
def sample_paths(
    problem: Problem | None = None, /, *, count: int = 10, **settings: Unpack[Keywords]
) -> SamplePaths:
    """Draw whole paths: their `times` and `states`, and which `exited` at what `exit_times`.

    They follow the `scheme`, under which exits are common. Use "standard" for the equation's own.

    Args:
        problem: The problem. Settings override its parts, and can stand in for it.
        count: How many paths.
        **settings: Those of `estimate`. The stops and the engine make no difference.

    >>> paths = sample_paths(modes=3, horizon=1, step=0.01, scheme="standard", count=5)
    >>> paths.states.shape  # path, time, mode
    (5, 101, 3)
    """
    return whole_paths(make_job(settings, _base(problem)), count)


@_takes(ARGUMENTS)
def sweep(
    problem: Problem | None = None,
    /,
    *,
    vary: Mapping[str, Any] | None = None,
    table: int | str | Sequence[int] | None = None,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    **settings: Unpack[Keywords],
) -> Sweep:
    """Estimate every combination of some values, or every cell of a published table.

    Args:
        problem: What the cells share. Settings override its parts, and can stand in for it.
        vary: The values of each setting that varies.
        table: In place of `vary`: the number of one of the paper's tables, several, or "all".
        out: A file that gets each cell as it finishes. The same call again goes on from there.
        scheduler: The address of a Dask scheduler, whose workers then compute the same numbers.
        progress: Whether to report on standard error.
        **settings: Those of `estimate`.

    >>> sweep(vary={"epsilon": [0.09, 0.06], "horizon": [2, 4]}, samples=1000, progress=False)
    <Sweep of epsilon × horizon: 4 of 4 cells>
    """
    shared = overridden({} if problem is None else model_of(problem).arguments(), settings)
    if table is not None and vary is not None:
        raise InputError("table", "A published table has its own axes. Give a table or vary.")
    if table is not None:
        plan = plan_tables(table, shared)
    elif vary is not None:
        plan = plan_grid(vary, shared)
    else:
        raise InputError("vary", "Name what to vary, as in epsilon=0.09,0.06, or give a table.")
    return run_plan(plan, out, scheduler, read(RUN["workers"], shared.get("workers")), progress)


class Run:
    """What `run` returns: results as they improve. The last one has `stopped` set.

    Computing starts with the iteration, and stops when the loop or a `with` block is left.

    >>> with run(samples=10**12) as running:
    ...     first = next(iter(running))
    >>> running.finish().stopped
    'cancelled'
    """

    def __init__(self, job: Job) -> None:
        self._pool = Pool(job.workers)
        self._runs = Runs(self._pool, [(0, job)], together=True)

    def __iter__(self) -> Iterator[Result]:
        shown = None
        try:
            while self._runs.busy:
                self._runs.poll(_POLL_SECONDS)
                result = self._runs.results.get(0)
                if result and result is not shown and not result.stopped:
                    shown = result
                    yield result
            yield self.finish()
        finally:
            self.__exit__()

    def finish(self) -> Result:
        """Wait for the last result.

        >>> run(samples=500).finish().samples
        500
        """
        try:
            while self._runs.busy:
                self._runs.poll(_POLL_SECONDS, unfinished=False)
        finally:
            self.__exit__()
        if self._runs.error:
            raise self._runs.error
        return self._runs.results[0]

    def cancel(self) -> None:
        """Stop now, from any thread or signal handler. The last result holds the whole batches.

        >>> running = run()
        >>> running.cancel()
        >>> running.finish().samples
        0
        """
        self._runs.cancel()

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()
        # Not in `cancel`: a signal handler would wait for a lock that its own thread may hold.
        self._pool.close()
