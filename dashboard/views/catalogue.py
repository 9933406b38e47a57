"""The pictures of the main run, by the names that tabs, lessons and the report use.

Each is a function of no arguments, bound to the params that it depends on.
"""

from collections.abc import Callable
from typing import Any

import panel as pn

from spdecore.frontend import Facts, Film, GapAnalysis, Job, LinearModel
from spdecore.plot import design, motion, runs, spectral, trajectories

from ..session.simulation import Snapshot

Picture = Callable[[], Any]

FIRST = ("estimate", "error", "paths")
FURTHER = ("time", "field", "control", "exit-times", "weights")


def landscape_of(job: Job) -> str:
    """Return the name of the fourth plot, which says why this job's exits go where they do."""
    return "gap" if isinstance(job.model, LinearModel) else "energy"


def _of_result(draw: Callable[[Snapshot, Facts, str], Any]) -> Callable[[Snapshot], Picture]:
    def bind(run: Snapshot) -> Picture:
        def picture(*_: object) -> Any:
            # A drag needs the browser for the curves that follow it.
            is_held = run.is_dragging and run.result
            return None if is_held else draw(run, run.facts or Facts(), run.failure or run.status)

        return pn.bind(picture, *(run.param[n] for n in ("result", "facts", "check", "status")))

    return bind


def _of_paths(draw: Callable[..., Any]) -> Callable[[Snapshot], Picture]:
    def bind(run: Snapshot) -> Picture:
        def picture(film: Film | None, pair: tuple[int, int]) -> Any:
            return draw(film.job if film else run.job, film and film.paths, pair)

        return pn.bind(picture, run.param.film, run.param.pair)

    return bind


def _of_gap(draw: Callable[[GapAnalysis], Any]) -> Callable[[Snapshot], Picture]:
    return lambda run: pn.bind(draw, run.param.gap)


def _of_push(draw: Callable[..., Any]) -> Callable[[Snapshot], Picture]:
    return lambda run: pn.bind(lambda found: draw(found or "Computing…"), run.param.portrait)


def _field(run: Snapshot) -> Picture:
    def picture(paths: Any, facts: Facts | None) -> Any:
        return trajectories.field(facts and paths, facts and facts.domain)

    return pn.bind(picture, run.param.paths, run.param.facts)


PICTURES: dict[str, Callable[[Snapshot], Picture]] = {
    "estimate": _of_result(
        lambda run, facts, waiting: runs.convergence(
            run.result, facts.reference, facts.printed_probability, run.check, waiting
        )
    ),
    "error": _of_result(
        lambda run, facts, words: runs.error(run.result, facts.printed_error, words)
    ),
    "exit-times": _of_result(lambda run, facts, waiting: runs.exit_times(run.result, waiting)),
    "weights": _of_result(lambda run, facts, waiting: runs.weights(run.result, waiting)),
    "paths": _of_paths(trajectories.paths),
    "time": _of_paths(trajectories.amplitudes),
    "field": _field,
    "motion": lambda run: pn.bind(lambda film: motion.moving_field(film).still, run.param.film),
    "energy": _of_gap(lambda gap: trajectories.energy(gap.model)),
    "control": lambda run: pn.bind(trajectories.control, run.param.dragged),
    "push": _of_push(design.push),
    "variance": _of_push(design.variance),
    "subsolution": _of_push(design.subsolution),
    "gap": _of_gap(spectral.psi),
    "phase": _of_gap(spectral.phase),
    "spectra": _of_gap(spectral.spectra),
    "costs": _of_gap(spectral.costs),
    "optimal": _of_gap(trajectories.optimal_path),
    "shape": _of_gap(trajectories.exit_shape),
}
