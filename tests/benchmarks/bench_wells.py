"""Random reactions with up to three wells in the ball: is any answer far wrong with no warning?

With one or two modes the truth is the backward equation's. With more, it is that of plain paths at
half the step, drawn to the horizon.
"""

import math
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import spdecore
from spdecore.api import Run
from spdecore.job import make_endless_job, make_job
from spdecore.model.grid import Grid
from tests.reaction.backward import Unresolved
from tests.reaction.wells import random_wells

from .common import Targets, arguments, codes

# These say nothing of the number: the modes that are left out are left out of the truth too.
HARMLESS = {"few-modes", "divergent-spectrum", "budget"}
SHORT_OF_TIME = {"no-exits", "few-exits", "unfinished"}
# "splitting" asks estimate for that scheme. Otherwise the default is used.
QUESTIONS = ("estimate", "estimate", "splitting", "exit-time", "exit-time", "solve")
TOLERANCE = 0.03
SLACK = 0.05
ENSEMBLES = 64
PLAIN_STEPS = 20_000


class Answer(NamedTuple):
    """The log of the answer over the truth, its standard error, and what came with it."""

    miss: float
    error: float
    warnings: set
    method: str


def plain_paths(case, seed):
    """θ and its relative error, with no windows and no push."""
    job = make_job({**case.settings(), "scheme": "standard", "seed": seed, "samples": 3000})
    grid = Grid.over(case.horizon, job.model.step / 2)
    if grid.steps > PLAIN_STEPS:
        raise Unresolved
    found = Run(replace(job, model=replace(job.model, given_grid=grid), workers=1)).finish()
    if found.hits < 100:
        raise Unresolved
    return found.probability, found.relative_error


def stops(case, how, endless=False):
    """An ensemble is so dear that a few dozen must do."""
    settings = {**case.settings(), "horizon": None} if endless else case.settings()
    job = (make_endless_job if endless else make_job)({**settings, **how})
    return {**settings, **how, "samples": ENSEMBLES if job.scheme.name == "splitting" else None}


def method_of(result):
    return result.settings()["scheme"] + (", exit rate" if result.exit_rate else "")


def estimate(case, how):
    truth = (case.probability(), 0) if case.modes <= 2 else plain_paths(case, how["seed"] + 1)
    found = spdecore.estimate(**stops(case, how))
    if not found.hits:
        return Answer(math.inf, 0, codes(found), method_of(found))
    miss = found.log10_probability * math.log(10) - math.log(truth[0])
    return Answer(miss, math.hypot(found.relative_error, truth[1]), codes(found), method_of(found))


def exit_time(case, how):
    truth = case.mean_exit_time()
    found = spdecore.exit_time(**stops(case, how, endless=True))
    miss = math.log(found.mean_exit_time / truth) if found.mean_exit_time else math.inf
    return Answer(miss, found.relative_error or 0, codes(found), found.settings()["scheme"])


def solve(case, how):
    """The target is the case's own θ, so that there is a solution."""
    target = case.probability()
    if not 1e-30 < target < 0.9:
        raise Unresolved
    unknown = ("epsilon", "radius", "horizon")[how["seed"] % 3]
    how = {**how, "max_seconds": 2 * how["max_seconds"]}
    found = spdecore.solve(unknown=unknown, probability=target, **case.settings(), **how)
    if found.interval is None:
        return Answer(math.inf, 0, {"unfinished"}, method_of(found.result))
    miss = math.log(replace(case, **{unknown: found.value}).probability() / target)
    return Answer(miss, TOLERANCE, codes(found), method_of(found.result))


def ask(number, given):
    """The question, the case, and its answer or the refusal. One with no truth is drawn again."""
    question = QUESTIONS[number % len(QUESTIONS)]
    function = {"exit-time": exit_time, "solve": solve}.get(question, estimate)
    rng = np.random.default_rng([given.seed, number])
    modes = int(rng.choice([1, 2, 2, 4, 6] if question == "estimate" else [1, 2]))
    how = {"seed": int(rng.integers(10**9)), "workers": 1, "tolerance": TOLERANCE}
    how["scheme"] = "splitting" if question == "splitting" else None
    while True:
        case = random_wells(rng, modes)
        if modes > 2 or question == "splitting":  # their paths must be drawn to the horizon
            case = replace(case, horizon=float(f"{math.exp(rng.uniform(1, 5)):.3g}"))
        try:
            return question, case, function(case, {**how, "max_seconds": given.seconds})
        except Unresolved:
            continue
        except spdecore.InputError as error:
            return question, case, error


def main():
    given = arguments(__doc__, cases=300, first=0, seed=1, seconds=15.0)
    counts, refusals, targets = Counter(), Counter(), Targets()
    numbers = range(given.first, given.first + given.cases)
    with ProcessPoolExecutor(given.workers or 1) as pool:
        answers = list(pool.map(partial(ask, given=given), numbers))
    for number, (question, case, answer) in zip(numbers, answers, strict=True):
        wells = len(case.stable_states())
        counts[f"{wells} in the ball"] += 1
        if isinstance(answer, spdecore.InputError):
            is_well = "second stable state" in answer.message
            refusals[question, "a second well" if is_well else answer.message[:50]] += 1
            verdict = f"refused: {answer.message[:60]}"
        else:
            doubts = answer.warnings - HARMLESS
            is_far = abs(answer.miss) > 4 * answer.error + SLACK
            counts["warned" if doubts else "far" if is_far else "right"] += 1
            counts["short"] += bool(doubts) and doubts <= SHORT_OF_TIME
            counts["covered"] += not doubts and abs(answer.miss) <= 1.96 * answer.error + 1e-3
            flag = "FAR " * (is_far and not doubts)
            verdict = (
                f"{flag}{answer.miss:+.3f} ± {answer.error:.3f} {answer.method} {doubts or ''}"
            )
        shape = f"{question}, N = {case.modes}, {wells} wells, T = {case.horizon:g}"
        print(f"{number} {shape}: {verdict}")
    targets.add("Far wrong with no warning", str(counts["far"]), "0", not counts["far"])
    targets.add("Right, with no warning", str(counts["right"]))
    targets.add("  of those, within the 95% interval", str(counts["covered"]))
    targets.add("Warned", str(counts["warned"]))
    targets.add("  of those, only for too few paths in the time allowed", str(counts["short"]))
    for (question, why), count in sorted(refusals.items()):
        targets.add(f"Refused: {question}, {why}", str(count))
    targets.add("With 1, 2, 3 wells", ", ".join(str(counts[f"{n} in the ball"]) for n in (1, 2, 3)))
    targets.show()
    return targets.missed


if __name__ == "__main__":
    sys.exit(main())
