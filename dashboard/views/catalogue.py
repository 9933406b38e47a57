"""The pictures of the main run, by the names that tabs, lessons and the report use.

Each is a function of no arguments, bound to the params that it depends on.
"""

from collections.abc import Callable
from typing import Any

import panel as pn

from spdecore.frontend import Facts, GapAnalysis, Job, LinearModel
from spdecore.plot import motion, runs, spectral, trajectories

from ..session.simulation import Simulation

Picture = Callable[[], Any]

FIRST = ("estimate", "error", "paths")
FURTHER = ("time", "field", "control", "exit-times", "weights")


def landscape_of(job: Job) -> str:
    """Return the name of the fourth plot, which says why this job's exits go where they do."""
    return "gap" if isinstance(job.model, LinearModel) else "energy"


def _of_result(draw: Callable[[Simulation, Facts, str], Any]) -> Callable[[Simulation], Picture]:
    def bind(run: Simulation) -> Picture:
        def picture(*_: object) -> Any:
            # A drag needs the browser for the curves that follow it.
            is_held = run.state.dragged and run.result
            return None if is_held else draw(run, run.facts or Facts(), run.failure or run.status)

        return pn.bind(picture, *(run.param[n] for n in ("result", "facts", "check", "status")))

    return bind


def _of_paths(draw: Callable[..., Any]) -> Callable[[Simulation], Picture]:
    def bind(run: Simulation) -> Picture:
        def picture(paths: Any, *pair: int) -> Any:
            return draw(run.state.job, paths, pair)

        return pn.bind(picture, run.param.paths, run.state.param.across, run.state.param.up)

    return bind


def _of_gap(draw: Callable[[GapAnalysis], Any]) -> Callable[[Simulation], Picture]:
    return lambda run: pn.bind(draw, run.param.gap)


def _field(run: Simulation) -> Picture:
    def picture(paths: Any, facts: Facts | None) -> Any:
        return trajectories.field(facts and paths, facts and facts.domain)

    return pn.bind(picture, run.param.paths, run.param.facts)


PICTURES: dict[str, Callable[[Simulation], Picture]] = {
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
    "gap": _of_gap(spectral.psi),
    "phase": _of_gap(spectral.phase),
    "spectra": _of_gap(spectral.spectra),
    "costs": _of_gap(spectral.costs),
    "optimal": _of_gap(trajectories.optimal_path),
    "shape": _of_gap(trajectories.exit_shape),
}
