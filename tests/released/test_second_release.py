"""What the second release added: its files open whole and repeat, and its names stay."""

import math
import shutil
from urllib.parse import parse_qsl

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.service import Limits
from spde_dashboard.session.state import State

import spdecore
from tests.released.names import names
from tests.released.support import (
    FILES,
    WORDING,
    assert_holds,
    assert_repeats,
    command,
    lines,
    rows,
    stored,
    strict_json,
)

FOLDER = FILES / "second"
RESULTS = ["reaction", "splitting", "linear-equation", "stiff", "long-horizon", "long-reaction"]
EXIT_TIMES = ["exit-time", "exit-time-reaction"]
SOLUTIONS = ["solution", "solution-reaction"]
LINKS = (FOLDER / "links.txt").read_text(encoding="utf-8").split()
# fmt: off
SWEEPS = {
    "sweep-reaction": {
        "vary": {"reaction": ["-u^3", "-sin(u)", "-u"], "epsilon": [0.1, 0.2]},
        "modes": 2, "horizon": 2, "samples": 200,
    },
    "sweep-methods": {
        "vary": {"scheme": ["profile", "splitting"], "step": [0.01, 0.02]},
        "preset": "double-well", "epsilon": 0.1, "samples": 64,
    },
    "sweep-long": {
        "vary": {"horizon": [3, 1e6]},
        "alpha": [1, 1e4], "lam": [1, 50], "epsilon": 0.05, "samples": 200,
    },
}
# fmt: on


def without_formats(saved):
    """A later release may write a later format."""
    kept = {key: value for key, value in saved.items() if key != "format"}
    return {**kept, "result": without_formats(kept["result"])} if "result" in kept else kept


def test_every_name_argument_and_flag_stays():
    assert_holds(names(), stored("second/names.json"))


@pytest.mark.parametrize("name", [*RESULTS, *EXIT_TIMES, *SOLUTIONS])
def test_every_stored_key_survives(name, tmp_path):
    found = spdecore.load(FOLDER / f"{name}.json")
    found.save(tmp_path / "again.json")
    again = strict_json((tmp_path / "again.json").read_text(encoding="utf-8"))
    assert_holds(again, without_formats(stored(f"second/{name}.json")))
    assert "<table" in found._repr_html_()


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_repeats_with_its_own_step(name):
    saved, result = stored(f"second/{name}.json"), spdecore.load(FOLDER / f"{name}.json")
    assert result.problem.step == saved["step"]
    again = spdecore.estimate(**result.settings())
    assert_repeats(again, saved)
    assert again.settings() == result.settings()
    assert (again.exit_rate is None) == (saved["exit_rate"] is None)
    assert strict_json(again.to_json()).keys() >= saved.keys()


@pytest.mark.parametrize("name", EXIT_TIMES)
def test_an_exit_time_repeats(name):
    saved = spdecore.load(FOLDER / f"{name}.json")
    again = spdecore.exit_time(**saved.settings())
    error = math.hypot(again.relative_error, saved.relative_error)
    assert abs(math.log(again.mean_exit_time / saved.mean_exit_time)) < 4 * error
    assert again.to_dict().keys() >= stored(f"second/{name}.json").keys()


@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_solution_is_found_again(name):
    saved = spdecore.load(FOLDER / f"{name}.json")
    settings = {**saved.result.settings(), "samples": None, "step": None, "tolerance": 0.03}
    again = spdecore.solve(unknown=saved.unknown, probability=saved.target, **settings)
    # A 95% interval is about four standard errors wide.
    widths = (high - low for low, high in (saved.interval, again.interval))
    assert abs(again.value - saved.value) < math.hypot(*widths)
    assert again.to_dict().keys() >= stored(f"second/{name}.json").keys()


def test_the_gap_of_a_reaction():
    printed = command("gap", "--json", preset="allen-cahn-short").json()
    assert_holds(printed, stored("second/gap-reaction.json"), reworded=WORDING, rel=1e-9)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_opens_whole(name):
    found = spdecore.load_sweep(FOLDER / f"{name}.jsonl")
    for result, line in zip(found, lines(FOLDER / f"{name}.jsonl").values(), strict=True):
        del line["sweep"]
        assert_holds(result.to_dict(), without_formats(line))
    assert_holds(rows(found.to_csv()), rows((FOLDER / f"{name}.csv").read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep_resumes_with_the_released_seeds(name, tmp_path):
    out = shutil.copyfile(FOLDER / f"{name}.jsonl", tmp_path / "copy.jsonl")
    saved = lines(out)
    first = out.read_bytes().splitlines(keepends=True)[0]
    out.write_bytes(first)
    found = spdecore.sweep(**SWEEPS[name], out=out, progress=False)
    assert out.read_bytes().startswith(first)
    assert [result.seed for result in found] == [line["seed"] for line in saved.values()]
    assert {line["sweep"]["id"] for line in lines(out).values()} == {saved[0]["sweep"]["id"]}


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_to_a_state_that_writes_every_key_again(link):
    state = State(Limits())
    links.read(state, link)
    assert not state.rejected
    assert not [sentence for sentence in state.news if "ignored" in sentence]
    assert dict(parse_qsl(link[1:])).items() <= dict(parse_qsl(links.write(state)[0])).items()


def test_the_step_of_a_stiff_file_or_link_still_means_that_time_is_refined():
    """Equal steps of that length would be warned of as coarse."""
    again = spdecore.estimate(**spdecore.load(FOLDER / "stiff.json").settings())
    assert "coarse-step" not in {warning.code for warning in again.warnings}
    state = State(Limits())
    links.read(state, LINKS[2])
    assert state.job.refines


def test_the_paths_into_an_overview_stay():
    assert spdecore.gap(alpha=[1, 4]).plot().keys()[:2] == [("Overlay", "I"), ("Overlay", "II")]
