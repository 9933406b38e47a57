"""New dynamics and a new event need no edit to the package."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import norm

import spdecore
from spdecore import InputError
from spdecore.dynamics.base import Dynamics
from spdecore.dynamics.independent import IndependentModes, read_modes
from spdecore.events.ball import Ball
from spdecore.events.base import Event
from spdecore.model.posing import pose
from spdecore.model.problem import problem_of
from tests.support import assert_matches, estimate

STEP_BIAS = 0.005


@dataclass(frozen=True, eq=False)
class Spiral(Dynamics):
    """Two coordinates that decay and turn. Turning leaves the law of the norm as it was."""

    turn: float

    def drift(self, x):
        return x @ np.array([[-1.0, self.turn], [-self.turn, -1.0]])


class Above(Event):
    """The first coordinate reaches the level."""

    def score(self, x):
        return x[:, 0]

    def gradient(self, x, score):
        return np.broadcast_to(np.eye(x.shape[1])[0], x.shape)


def spiral(epsilon):
    """The problem, and θ for two tied modes."""
    dynamics = Spiral(epsilon, lam=np.ones(2), start=np.zeros(2), turn=2.0)
    known = spdecore.reference(alpha=[1, 1], epsilon=epsilon, horizon=1)
    assert known.kind == "exact"
    return problem_of(pose(dynamics, Ball(1.0), horizon=1.0, step=0.005)), known.probability


def above(epsilon):
    """The problem, and θ by reflection: the level is the centre of the mode."""
    modes = read_modes({"alpha": [1, 2], "epsilon": epsilon, "start": -2})
    deviation = math.sqrt(epsilon * -math.expm1(-2) / 2)
    known = 2 * norm.sf(2 * math.exp(-1) / deviation)
    return problem_of(pose(modes, Above(0.0), horizon=1.0, step=0.01)), known


def spiral_above(epsilon):
    """With no turn, the same again."""
    dynamics = Spiral(epsilon, lam=np.ones(2), start=np.array([-2.0, 0.0]), turn=0.0)
    return problem_of(pose(dynamics, Above(0.0), horizon=1.0, step=0.01)), above(epsilon)[1]


each_case = pytest.mark.parametrize("case", [spiral, above, spiral_above])


@each_case
def test_plain_paths_give_the_exact_value(case):
    problem, known = case(0.5)
    found = estimate(problem, scheme="standard", samples=40_000)
    assert_matches(found, known, STEP_BIAS)
    assert not found.warnings


@each_case
def test_splitting_gives_the_exact_value_where_plain_paths_see_nothing(case):
    problem, known = case(0.07 if case is spiral else 0.05)
    assert known < 1e-6
    found = estimate(problem, samples=200)
    assert (found.settings()["scheme"], found.settings()["engine"]) == ("splitting", "numpy")
    assert found.relative_error < 0.1
    assert_matches(found, known, STEP_BIAS)


@each_case
def test_the_closed_forms_refuse(case):
    problem, _ = case(0.5)
    assert spdecore.reference(problem) is None
    for ask in (
        lambda: spdecore.gap(problem),
        lambda: spdecore.exit_time(problem),
        lambda: spdecore.solve(problem, unknown="epsilon", probability=0.1),
        lambda: spdecore.plot.energy(problem),
        lambda: estimate(problem, engine="numba"),
    ):
        with pytest.raises(InputError):
            ask()
    for scheme in ("conditional", "profile", "unmollified", "scheme1", "scheme2"):
        with pytest.raises(InputError, match="ball"):
            estimate(problem, scheme=scheme)


@each_case
def test_a_result_is_never_taken_for_one_of_the_default_problem(case):
    found = estimate(case(0.5)[0], scheme="standard", samples=100)
    for again in (lambda: found.problem, lambda: spdecore.estimate(**found.settings())):
        with pytest.raises(InputError, match="made in Python"):
            again()


@each_case
def test_a_result_is_saved_and_opens_but_does_not_repeat(case, tmp_path):
    found = estimate(case(0.5)[0], scheme="standard", samples=100)
    found.save(tmp_path / "result.json")
    loaded = spdecore.load(tmp_path / "result.json")
    assert loaded.to_dict() == found.to_dict()
    assert loaded.to_dict()["format"] == 3
    assert "cannot be repeated" in str(loaded)
    assert len(loaded.plot()) == 4
    with pytest.raises(InputError, match="made in Python"):
        spdecore.estimate(**loaded.settings())


def test_a_subclass_is_not_taken_for_its_parent():
    class Pulled(IndependentModes):
        def drift(self, x):
            return 1 - x

    class Slab(Ball):
        def score(self, x):
            return np.abs(x[:, 0])

    modes = read_modes({"alpha": [1, 2]})
    pulled = Pulled(modes.epsilon, modes.lam, modes.start, modes.alpha)
    assert pose(pulled, Ball(1.0), 1.0, step=0.1).arguments()["dynamics"] == "<Python Pulled>"
    assert pose(modes, Slab(1.0), 1.0, step=0.1).arguments()["event"] == "<Python Slab>"


def test_the_step_must_be_given_and_the_start_inside():
    modes = read_modes({"alpha": [1]})
    with pytest.raises(InputError, match="step: None can be chosen"):
        estimate(problem_of(pose(modes, Above(1.0), horizon=1.0)))
    with pytest.raises(InputError, match="start: Its score must be below"):
        pose(modes, Above(-1.0), horizon=1.0, step=0.1)
