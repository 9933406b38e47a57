"""A ball that holds more than one valley shows: other wells, other ways out, and moving walls."""

import gc
import math
import re
import weakref
from dataclasses import replace

import numpy as np
import pytest

import spdecore
from spdecore import InputError
from spdecore.api import Run
from spdecore.job import make_endless_job, make_job, make_model
from spdecore.model.grid import Grid, Windows
from spdecore.plot.sketch import sentence_of
from spdecore.plot_data.energy import energy_profile
from spdecore.results.exit_time import exit_time_of
from spdecore.sampling.batches import Batch, Source
from spdecore.sampling.cluster import draw_remotely
from tests.reaction.backward import Case
from tests.reaction.wells import Wells, random_wells
from tests.support import assert_matches, estimate

STEP_BIAS = 0.005
HOW = {"workers": 1, "max_seconds": 1e6}
# u(u + 0.5)(u − 1)(2.2 − u), about its stable zero 0, with one mode.
TRAP = Wells((0, -0.5, 1, 2.2), epsilon=0.02, radius=2.6, horizon=1000.0)
DOUBLE = Wells((0, 1, 2), diffusion=10.0, epsilon=0.05, radius=1.9, horizon=1000.0)


def endless(case):
    return {**case.settings(), "horizon": None}


def closed_mean_time(case):
    """From 0, with one mode, as the integral of the Green function."""
    y = np.linspace(-case.radius, case.radius, 400_003)[1::2]  # the middles of equal cells
    heights = case.energy(y[:, None]) / case.epsilon
    # The Green function is the product of the two resistances, over their sum.
    from_left = np.logaddexp.accumulate(heights)
    to_right = np.logaddexp.accumulate(heights[::-1])[::-1]
    middle = len(y) // 2
    log_green = np.where(y < 0, from_left + to_right[middle], from_left[middle] + to_right)
    total = np.exp(log_green - from_left[-1] - heights).sum()
    return 2 / case.epsilon * total * (y[1] - y[0]) ** 2


def test_the_solver_agrees_with_the_closed_integral_and_the_polar_grid():
    assert TRAP.mean_exit_time() == pytest.approx(closed_mean_time(TRAP), rel=0.005)
    polar = Case((-2, 3, -1), -1.0, 1.0, 2.0, "neumann", 2, 0.1, 4.0, 2.0)
    square = Wells((0, 1, 2), length=2.0, lam=(1.0, 1.0), epsilon=0.1, radius=2.0)
    assert square.probability() == pytest.approx(polar.probability(), rel=0.005, abs=0)


def test_a_start_in_another_well_exits_at_the_rate_of_that_well():
    case = replace(TRAP, start=(2.2,))
    found = estimate(**case.settings(), samples=2000)
    assert found.probability < 1e-32
    assert_matches(found, case.probability(), STEP_BIAS)
    assert not found.warnings


def test_a_mean_that_a_few_trapped_paths_carry_is_refused_with_its_size():
    with pytest.raises(InputError, match="second stable state") as caught:
        spdecore.exit_time(**endless(TRAP), **HOW)
    digits = float(re.search(r"roughly (\d) × 10²⁶", caught.value.message)[1])
    assert digits == round(closed_mean_time(TRAP) / 1e26)


@pytest.mark.parametrize(
    ("case", "ask"),
    [
        (replace(TRAP, horizon=None), spdecore.exit_time),
        (replace(DOUBLE, radius=2.8, epsilon=0.03, horizon=1e9), spdecore.estimate),
    ],
)
def test_the_advice_of_a_refusal_can_be_taken(case, ask):
    with pytest.raises(InputError, match="second stable state") as caught:
        ask(**case.settings(), **HOW)
    radius, horizon = map(
        float, re.findall(r"(?:such as|at most) ([\d.e+]*\d)", caught.value.message)
    )
    assert ask(**{**case.settings(), "radius": radius}, samples=8, **HOW).samples == 8
    assert estimate(**{**case.settings(), "horizon": horizon}, samples=1).samples == 1


def test_a_noisier_second_mode_does_not_hide_the_second_well():
    case = Wells((0, 1, 2), diffusion=0.1, lam=(1, 1.3), epsilon=0.15, radius=2.5, horizon=200.0)
    found = estimate(**case.settings(), samples=4000)
    assert_matches(found, case.probability(), STEP_BIAS)
    assert found.problem.step > 0.002
    assert not found.warnings


def test_a_shallow_well_by_the_sphere_leaves_the_exit_rate_in_use():
    case = replace(DOUBLE, radius=2.1, horizon=1e8)
    found = estimate(**case.settings(), samples=4000)
    assert found.exit_rate
    assert_matches(found, -math.expm1(-case.horizon / closed_mean_time(case)), STEP_BIAS)


@pytest.mark.parametrize("seed", range(12))
def test_random_wells_with_one_mode_are_right_or_refused(seed):
    """Those whose paths are very long are left to `make accuracy`."""
    rng = np.random.default_rng(seed)
    while True:
        case = random_wells(rng, 1)
        job = make_endless_job({**endless(case), "samples": 1500, **HOW})
        if job.model.grid.refusal:
            assert len(case.stable_states()) > 1
        elif job.model.windows.last < 20_000:
            break
    found = exit_time_of(Run(job).finish())
    miss = math.log(found.mean_exit_time / case.mean_exit_time())
    assert abs(miss) < 4 * found.relative_error + 0.01


def with_short_windows(job, settled):
    """As if the planning had overlooked the second well."""
    model = job.model
    windows = Windows(settled, 3 * settled, 1e-3, model.dynamics, 0)
    grid = replace(Grid.over(model.horizon, 0.01), windows=windows)
    return replace(job, model=replace(model, given_grid=grid))


SLOW = replace(DOUBLE, radius=2.45, epsilon=0.12, horizon=150.0)


def test_a_run_that_sees_its_rate_move_draws_the_whole_horizon():
    job = with_short_windows(make_job({**SLOW.settings(), "samples": 20_000, **HOW}), 400)
    found = Run(job).finish()
    assert (found.exit_rate, found.samples, found.stopped) == (None, 20_000, "samples")
    assert_matches(found, SLOW.probability(), STEP_BIAS)


def test_a_run_that_cannot_draw_further_refuses(monkeypatch):
    monkeypatch.setattr("spdecore.model.base.MAX_STEPS", 5000)
    job = with_short_windows(make_job({**SLOW.settings(), "samples": 20_000, **HOW}), 400)
    with pytest.raises(InputError, match="still changing at t = 12"):
        Run(job).finish()


@pytest.mark.parametrize(("length", "barrier"), [(6, 1.881), (10, 1.886), (20, 1.886)])
def test_the_barrier_of_a_long_interval_is_that_of_one_wall(length, barrier):
    """A wall costs 4√2/3 = 1.8856, less a little where it feels the ends."""
    settings = {"reaction": "u - u^3", "rest": -1, "ends": "neumann", "modes": 16}
    model = make_model({**settings, "length": length, "radius": 1.8 * math.sqrt(length)})
    assert energy_profile(model).barrier[1] == pytest.approx(barrier, abs=0.001)


def test_the_barrier_among_many_wells_of_any_formula():
    settings = {"reaction": "-sin(u)", "ends": "neumann", "length": 1, "modes": 1, "radius": 40}
    assert energy_profile(make_model(settings)).barrier[1] == pytest.approx(4, rel=1e-3)


def test_a_shape_that_sinks_for_ever_is_no_floor():
    """Such a floor would leave the ball, and ask for a step hundreds of times too short."""
    settings = {"reaction": "exp(u) - 1 - 2u", "ends": "periodic", "length": 2.7, "modes": 4}
    job = make_job({**settings, "epsilon": 0.047, "radius": 4.11, "horizon": 7100})
    assert job.model.valley.norms.max() < 1.01 * 4.11
    assert (job.scheme.name, job.model.step > 0.01) == ("profile", True)


@pytest.mark.parametrize("engine", ["numba", "numpy"])
def test_splitting_keeps_a_way_out_that_a_well_on_the_other_side_would_crowd(engine):
    case = Wells((-0.8, 0, 0.5, 1), 2.5, epsilon=0.03, radius=1.345, horizon=10.0)
    found = estimate(**case.settings(), scheme="splitting", engine=engine, samples=20, step=0.01)
    assert_matches(found, case.probability(), 0.05)  # the bias of this long step


def test_the_step_resolves_a_stiff_well_on_the_side_that_does_not_exit():
    settings = {"ends": "neumann", "length": 1, "modes": 1, "epsilon": 0.08, "radius": 1.5}
    reaction = "-u + u^2 - 300 (u + 0.5) exp(-((u + 0.5)/0.037)^2)"
    assert 300 * make_model({**settings, "reaction": reaction, "horizon": 90}).step < 0.2


def test_a_curve_with_no_point_that_can_be_run_says_why():
    problem = spdecore.Problem(**replace(DOUBLE, radius=2.8, epsilon=0.03, horizon=1e9).settings())
    assert "second stable state" in sentence_of(spdecore.plot.curve(problem))


def test_the_costs_of_a_reaction_are_called_those_of_its_linearisation():
    def labels(preset):
        figure = spdecore.plot.costs(spdecore.gap(preset=preset))
        return " ".join(layer.label for layer in figure)

    assert "linearised action" in labels("allen-cahn-long")
    assert "action" in labels("paper")
    assert "linearised" not in labels("paper")


@pytest.mark.parametrize(
    ("unknown", "probability", "changes"),
    [
        ("epsilon", 1e-9, {}),
        ("radius", 0.1, {"horizon": 1e4}),
        ("radius", 0.01, {"horizon": 1e4, "start": (1.1,)}),
    ],
)
def test_solve_at_a_long_horizon(unknown, probability, changes):
    case = replace(DOUBLE, **changes)
    if "start" in changes:  # no stand-in radius may be smaller than this start
        case = replace(case, zeros=(0, 3, 6), strength=1 / 9, epsilon=0.3)
    found = spdecore.solve(
        unknown=unknown, probability=probability, tolerance=0.03, **case.settings(), **HOW
    )
    there = replace(case, **{unknown: found.value}).probability()
    assert abs(math.log(there / probability)) < 4 * 0.03


def test_a_target_among_the_refused_values_says_so():
    case = replace(DOUBLE, horizon=1e6, epsilon=0.03)
    with pytest.raises(InputError, match=r"lies past L = 2\..*second stable state"):
        spdecore.solve(unknown="radius", probability=1e-14, **case.settings(), **HOW)


def test_a_sweep_refuses_such_a_cell_before_it_computes_any(monkeypatch):
    monkeypatch.delattr(Source, "draw")
    settings = {**replace(DOUBLE, horizon=1e9, epsilon=0.03).settings(), "radius": None}
    with pytest.raises(InputError, match=r"second stable state.*radius = '2\.8'"):
        spdecore.sweep(vary={"radius": [1.5, 2.8]}, **settings, progress=False)


def test_a_model_is_freed_without_the_garbage_collector():
    """Its basis can take megabytes, and a sweep makes thousands."""
    gc.disable()
    try:
        jobs = (make_job({"preset": "hardening", "epsilon": e}) for e in (0.1, 0.2, 0.3))
        first, second, _ = (weakref.ref(job.model.dynamics) for job in jobs)
        assert first() is second() is None
    finally:
        gc.enable()


def test_the_time_limit_of_a_sweep_cuts_a_batch_short():
    """One of these ensembles takes many seconds, and no batch that was cut may count."""
    vary = {"epsilon": [0.01]}
    settings = {"reaction": "-sin(u)", "scheme": "splitting", "step": 1e-4, "max_seconds": 0.2}
    (cell,) = spdecore.sweep(vary=vary, **settings, progress=False)
    assert (cell.stopped, cell.samples) == ("time", 0)
    remote = draw_remotely(spdecore.__version__, make_job(settings), (Batch(0, 1),), 1.0)
    assert (remote.timed_out, remote.batches) == (True, [])
