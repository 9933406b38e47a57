"""Wave numbers, guessed rest states, awkward reactions and Python functions."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy.integrate import quad

import spdecore
from spdecore import InputError, Problem
from spdecore.analysis.truncation import truncation_factor
from spdecore.job import make_model
from spdecore.model.posing import notes_on
from spdecore.plot_data.typeset import equation_latex
from tests.support import assert_agree, codes, command, estimate, numbers, python

SDE = {"ends": "neumann", "length": 1, "modes": 1}
RING = {"reaction": "-u - u^3", "ends": "periodic", "length": 2, "modes": 5, "epsilon": 0.3}
WELL = {
    "rest": -1,
    "ends": "neumann",
    "length": 1,
    "modes": 2,
    "epsilon": 0.1,
    "horizon": 2,
    "radius": 0.8,
}
TILTED = {"reaction": "u - u^3 + 0.1", "ends": "neumann", "modes": 2}
TILTED_ZEROS = np.sort(np.roots([-1, 0, 1, 0.1]))
STEP_BIAS = 0.01
each_engine = pytest.mark.parametrize("engine", ["numba", "numpy"])


def cubic(u):
    return u - u**3


def reopened(found, folder):
    found.save(folder / "saved.json")
    return spdecore.load(folder / "saved.json")


def mean_exit_time(potential, epsilon):
    """From 0 out of (−1, 1), for dX = −V′(X) dt + √ε dW, by its Green's function."""

    def scale(low, high):
        return quad(lambda x: math.exp(2 * potential(x) / epsilon), low, high)[0]

    def speed(x):
        return 2 / epsilon * math.exp(-2 * potential(x) / epsilon)

    left = scale(0, 1) * quad(lambda x: scale(-1, x) * speed(x), -1, 0)[0]
    right = scale(-1, 0) * quad(lambda x: scale(x, 1) * speed(x), 0, 1)[0]
    return (left + right) / (scale(-1, 0) + scale(0, 1))


@pytest.mark.parametrize("reaction", ["-u", "-u - u^3"])
@pytest.mark.parametrize(
    ("ends", "half_waves"),
    [("dirichlet", [1, 2, 3, 4, 5]), ("neumann", [0, 1, 2, 3, 4]), ("periodic", [0, 2, 2, 4, 4])],
)
def test_q_is_the_wave_number_of_each_mode(reaction, ends, half_waves):
    q = np.array(half_waves) * math.pi / 2
    problem = Problem(**{**RING, "reaction": reaction, "ends": ends}, lam="1/(1+q^2)")
    assert problem.lam == pytest.approx(1 / (1 + q**2))
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert problem.replace(lam="7, q + k").lam == pytest.approx([7, *(q[1:] + np.arange(2, 6))])


def test_the_cut_follows_q_past_the_last_mode():
    shared = {"reaction": "-u", "ends": "periodic", "length": 2, "modes": 3, "horizon": 50}
    q = np.arange(4, 10**6) // 2 * math.pi
    shares = (1 + q) ** 0.2 / (1 + q**2)
    factor = truncation_factor(make_model({**shared, "lam": "(1+q)^0.1"}))
    assert factor == pytest.approx(np.prod(1 - shares) ** -0.5, rel=1e-4)


@pytest.mark.parametrize("reaction", ["-u", "-u - u^3"])
@pytest.mark.parametrize(("lam", "code"), [("1 + q/2", "divergent-spectrum"), ("q^0", "few-modes")])
def test_the_fixes_of_the_cut_work_with_q(reaction, lam, code):
    settings = {**RING, "reaction": reaction, "lam": lam, "length": 6, "modes": 3, "samples": 2}
    (warning,) = (w for w in estimate(**settings, horizon=1).warnings if w.code == code)
    assert warning.fix
    assert code not in codes(estimate(**settings | warning.fix, horizon=1))


def test_q_is_stored_swept_and_drawn(tmp_path):
    shared = {**RING, "lam": "1/(1+q^2)", "horizon": 1}
    found = estimate(**shared, samples=20)
    assert numbers(estimate(**reopened(found, tmp_path).settings())) == numbers(found)
    assert len(found.plot()) == 4
    assert spdecore.gap(**shared).to_dict()["lam"] == "1/(1+q^2)"
    listed = {**shared, "lam": found.problem.lam}
    one, other = (spdecore.sample_paths(**s, count=2).states for s in (shared, listed))
    assert np.array_equal(one, other)
    out = tmp_path / "sweep.jsonl"
    spdecore.sweep(vary={"length": [1, 2]}, **shared, samples=20, out=out, progress=False)
    second = [result.problem.lam[1] for result in spdecore.load_sweep(out)]
    assert second == pytest.approx([1 / (1 + 4 * math.pi**2), 1 / (1 + math.pi**2)])


@pytest.mark.parametrize(
    ("settings", "number"),
    [
        ({"alpha": "sqrt(k) + tanh(k)", "lam": "abs(sin(k))"}, 1),
        ({"reaction": "-sin(U)", "lam": "1/k"}, 2),
        ({"alpha": "cosh(k)"}, 3),
        ({"alpha": "np.power(2, 0), 4"}, 3),
        ({"length": 1, "lam": "1/2q"}, 3),
        ({"reaction": "-atan(u)"}, 3),
        ({"reaction": "-x^3"}, 3),
        ({"reaction": "f(u) = -u^3"}, 3),
    ],
)
def test_a_formula_that_format_2_lacks_is_stored_as_format_3(settings, number, tmp_path):
    found = estimate(**settings, modes=2, horizon=1, epsilon=0.3, samples=2)
    assert found.to_dict()["format"] == number
    assert reopened(found, tmp_path).to_dict() == found.to_dict()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({**RING, "lam": "1/k"}, "unequal noise"),
        ({**RING, "lam": "1/k", "ends": "neumann"}, "write q"),
        ({**RING, "lam": "1/k", "ends": "dirichlet"}, None),
        ({**RING, "lam": "1/(1+q)"}, None),
        ({"alpha": 1}, "[1]"),
        ({"alpha": 1, "modes": 100}, None),
        ({"alpha": 1, "lam": [1, 1]}, None),
        ({"alpha": [1]}, None),
    ],
)
def test_a_spectrum_that_may_mean_something_else_has_a_note(settings, words):
    assert [words in note for note in notes_on(make_model(settings))] == [True] * bool(words)


def test_one_number_still_gives_a_hundred_tied_modes():
    assert Problem(alpha=1).alpha.tolist() == [1.0] * 100


def test_the_command_line_gives_each_note_once():
    flags = "--reaction=0.1+u-u^3", "--rest=-0.946", "--ends=periodic", "--lam=1/k", "--modes=2"
    run = "--vary=radius=0.5,0.6,0.7", "--samples=2", "--horizon=1", "--engine=numpy"
    done = python("-m", "spdecore", "sweep", *flags, *run)
    assert done.returncode == 0
    assert (done.stderr.count("Note on rest"), done.stderr.count("Note on lam")) == (1, 1)


def test_the_result_says_where_the_ends_are_held():
    settings = {"reaction": "u - u^3", "rest": -1, "modes": 2, "horizon": 1}
    assert "dirichlet ends held at -1" in str(estimate(**settings, samples=2))
    assert "held" not in str(estimate(**settings, ends="neumann", samples=2))
    assert r"u(0) = u(\pi) = -1" in equation_latex(make_model(settings))[1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"lam": "1, -0.8"}, "noise of its own.*absolute values gives another answer"),
        ({"lam": "sin(2k)"}, "absolute values"),
        ({"lam": "1, 0"}, "noise of its own.*tiny value"),
        ({**RING, "lam": "1/q"}, "q = 0"),
        ({"lam": "1/q"}, "only for the noise of an equation"),
    ],
)
def test_noise_that_is_not_positive_is_explained(settings, words):
    with pytest.raises(InputError, match=f"lam: .*{words}"):
        Problem(**settings)


def test_a_file_with_signed_noise_is_explained_too(tmp_path):
    (tmp_path / "modes.csv").write_text("alpha,lam\n1,1\n4,-0.8\n")
    assert "absolute values" in command("gap", spectrum=tmp_path / "modes.csv").stderr


@pytest.mark.parametrize(("guess", "which"), [(-0.946, 0), (None, 0), (0.06, 2), (500, 2)])
def test_a_guess_leads_to_the_nearest_stable_zero(guess, which):
    model = make_model({**TILTED, "rest": guess})
    assert model.arguments()["rest"] == pytest.approx(TILTED_ZEROS[which], rel=1e-11)
    assert f"{TILTED_ZEROS[which]:.10g}" in notes_on(model)[0]


def test_the_result_records_the_zero_and_repeats_with_no_note():
    found = estimate(**TILTED, rest=-0.946, horizon=1, samples=20)
    assert found.to_dict()["rest"] == pytest.approx(TILTED_ZEROS[0], rel=1e-11)
    assert notes_on(make_model(found.settings())) == []
    assert numbers(estimate(**found.settings())) == numbers(found)


def test_solving_for_the_radius_starts_from_a_guess_too():
    settings = {**SDE, "reaction": "0.1 - sin(u)", "horizon": 1, "tolerance": 0.1, "workers": 1}
    found = spdecore.solve(**settings, unknown="radius", probability=1e-4)
    assert found.result.problem.rest == pytest.approx(math.asin(0.1))


def test_a_rest_state_that_is_near_enough_is_kept_as_given():
    assert Problem(**TILTED, rest=-0.9456493).rest == -0.9456493
    assert Problem(reaction="-sin(u)", rest=0.3, modes=2).rest == 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({**TILTED, "rest": TILTED_ZEROS[1]}, "unstable"),
        ({**TILTED, "rest": (TILTED_ZEROS[0] + TILTED_ZEROS[2]) / 2}, "equally near"),
        ({"reaction": "1 + u^2"}, "No stable zero"),
        ({"reaction": lambda u: np.exp(-u)}, "No stable zero"),
    ],
)
def test_an_unstable_zero_a_tie_or_no_zero_is_refused(settings, words):
    with pytest.raises(InputError, match=f"rest: .*{words}"):
        Problem(**settings)


@pytest.mark.parametrize("scale", ["1e11", "1e12", "1e16", "1e25"])
@pytest.mark.parametrize(
    ("reaction", "rate"),
    [
        ("S*(1-exp(u/S))", 1),
        ("u + 3S - 3S exp(u/S)", 2),
        ("-S log(1 + u/S)", 1),
        ("S (1 - sqrt(1 + 4u/S))", 2),
        ("S (1/(1 + u/S) - 1)", 1),
        ("S (1 - (1 + u/S)^2.5)", 2.5),
    ],
)
def test_cancellation_spoils_neither_the_slope_nor_the_values(reaction, rate, scale):
    model = make_model({**SDE, "reaction": reaction.replace("S", f"({scale})")})
    x = np.array([[-0.9], [0.01], [0.5]])
    assert model.linear.alpha == pytest.approx([rate])
    assert model.dynamics.drift(x) == pytest.approx(-rate * x)


@pytest.mark.parametrize("reaction", ["-sin(u)", "1 - exp(u)", "1e6 (1 - exp(u/1e6))"])
def test_a_slope_that_rounding_leaves_usable_is_the_plain_difference(reaction):
    equation = make_model({**SDE, "reaction": reaction}).dynamics.equation
    assert equation.slope == float(
        f"{(equation.formula(1e-5) - equation.formula(-1e-5)) / 2e-5:.9g}"
    )


@pytest.mark.parametrize(
    ("reaction", "rest"),
    [("-sign(u)", 0), ("-u - 0.01 sign(u)", 0), ("sign(2 - u)", 2), ("-sign(u) sqrt(abs(u))", 0)],
)
def test_a_jump_at_rest_is_refused(reaction, rest):
    with pytest.raises(InputError, match="reaction: f jumps"):
        Problem(**SDE, reaction=reaction, rest=rest)


@each_engine
@pytest.mark.parametrize(
    ("reaction", "potential"),
    [
        ("-max(u,2u)", lambda x: x**2 if x > 0 else x**2 / 2),
        ("1e12*(1-exp(u/1e12))", lambda x: x**2 / 2),
        ("-x - x^3", lambda x: x**2 / 2 + x**4 / 4),
        (
            lambda u: -2 * math.sin(u) if u > 0 else -math.sin(u),
            lambda x: (1 + (x > 0)) * (1 - math.cos(x)),
        ),
    ],
    ids=["kink", "cancellation", "cubic", "function"],
)
def test_a_plain_sde_has_its_exact_mean_exit_time_and_no_warning(reaction, potential, engine):
    samples = 20_000 if engine == "numba" else 1000
    run = {"samples": samples, "engine": engine, "workers": 1}
    found = spdecore.exit_time(**SDE, reaction=reaction, epsilon=0.15, **run)
    miss = found.mean_exit_time / mean_exit_time(potential, 0.15) - 1
    assert abs(miss) < 4 * found.relative_error + STEP_BIAS
    assert not found.warnings


@pytest.mark.parametrize("ends", ["dirichlet", "neumann", "periodic"])
def test_only_the_constant_mode_alone_is_a_whole_system(ends):
    factors = [truncation_factor(make_model({**RING, "ends": ends, "modes": n})) for n in (1, 2)]
    assert [factor is None for factor in factors] == [ends != "dirichlet", False]


@each_engine
def test_a_function_agrees_with_its_formula(engine):
    found = estimate(**WELL, reaction=cubic, samples=2000, engine=engine)
    assert_agree(found, estimate(**WELL, reaction="u - u^3", samples=2000, engine=engine, seed=2))
    assert numbers(estimate(**found.settings())) == numbers(found)
    assert found.problem == Problem(**WELL, reaction=cubic)
    assert found.problem.reaction is cubic


@pytest.mark.parametrize(
    "function", [cubic, np.poly1d([-1, 0, 1, 0]), lambda u: u - math.pow(u, 3)]
)
def test_a_function_serves_every_question(function):
    problem = Problem(**{**WELL, "rest": -0.9}, reaction=function)
    typed = Problem(**WELL, reaction="u - u^3")
    assert (problem.rest, problem.alpha) == (-1, pytest.approx([2, 2 + math.pi**2]))
    assert json.loads(json.dumps(spdecore.gap(problem).to_dict()))["reaction"].startswith("<Python")
    paths = (
        spdecore.sample_paths(p, scheme="standard", step=0.01).states for p in (problem, typed)
    )
    assert next(paths) == pytest.approx(next(paths), abs=1e-6, nan_ok=True)
    question = {"unknown": "radius", "probability": 1e-4, "tolerance": 0.05, "workers": 1}
    found, known = (spdecore.solve(p, **question) for p in (problem, typed))
    assert found.interval[0] < known.interval[1]
    assert known.interval[0] < found.interval[1]


def test_a_function_is_plotted_and_pickled():
    found = estimate(**WELL, reaction=cubic, samples=20)
    assert len(found.plot()) == 4
    assert pickle.loads(pickle.dumps(found)).problem == found.problem
    assert "+ f(u) +" in equation_latex(make_model(found.settings()))[0]


def test_a_function_that_has_changed_is_read_again():
    rate = [1.0]

    def decay(u):
        return -rate[0] * u

    assert Problem(**SDE, reaction=decay).alpha == pytest.approx([1])
    rate[0] = 3.0
    assert Problem(**SDE, reaction=decay).alpha == pytest.approx([3])


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda u: {}["key"], "KeyError"),
        (lambda: 0, "TypeError"),
        (lambda u: math.log(-1), "ValueError"),
        (lambda u: None, "one real number"),
        (lambda u: "-u", "one real number"),
        (lambda u: -1j * u, "one real number"),
        (lambda u: [u, u, u], "one real number"),
        (lambda u: u * math.nan, "not finite"),
        (lambda u: -math.log(1 + 2 * u), "not finite"),
        (lambda u: np.mean(u) - 2 * u, "that u alone"),
    ],
)
def test_a_function_that_fails_is_bad_input(function, words):
    with pytest.raises(InputError, match=f"reaction: .*{words}"):
        Problem(**SDE, reaction=function)


def test_a_function_s_results_open_and_say_that_they_cannot_be_repeated(tmp_path):
    problem = Problem(**WELL, reaction=lambda u: u - u**3)
    run = {"samples": 200, "workers": 1}
    for found in (
        spdecore.exit_time(problem, **run),
        spdecore.solve(problem, unknown="epsilon", probability=1e-3, **run),
        estimate(problem, **run),
    ):
        loaded = reopened(found, tmp_path)
        assert loaded.to_dict() == found.to_dict()
        assert loaded.to_dict()["format"] == 3
        assert "cannot be repeated" in str(loaded)
    assert len(loaded.plot()) == 4
    assert len(spdecore.plot.race([loaded, found])) > 1
    for again in (lambda: loaded.problem, lambda: estimate(**loaded.settings())):
        with pytest.raises(InputError, match=r"reaction: .*cannot be repeated"):
            again()


@pytest.mark.parametrize(
    "asked",
    [
        {"vary": {"epsilon": [0.1, 0.2]}, "reaction": cubic},
        {"vary": {"reaction": ["u - u^3", np.poly1d([-1, 0, 1, 0])]}},
    ],
)
def test_a_sweep_refuses_a_function_before_it_writes(asked, tmp_path):
    with pytest.raises(InputError, match=r"reaction: .*Give a formula"):
        spdecore.sweep(**WELL, **asked, out=tmp_path / "sweep.jsonl")
    assert not list(tmp_path.iterdir())


def test_with_the_compiler_off_the_engine_is_numpy(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    words = "-m", "spdecore", "estimate", "--modes=2", "--samples=20", "--json"
    assert json.loads(python(*words).stdout)["engine"] == "numpy"
    refused = python(*words, "--engine=numba")
    assert refused.returncode == 2
    assert "NUMBA_DISABLE_JIT" in refused.stderr
