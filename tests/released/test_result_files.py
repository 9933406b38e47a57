"""Results saved by 0.1.0 open whole, and repeat."""

import json
import pickle

import pytest

import spdecore
from tests.released.support import (
    ESTIMATE,
    FILES,
    PROBLEM,
    assert_holds,
    assert_repeats,
    codes,
    stored,
    strict_json,
)

each_file = pytest.mark.parametrize("name", ["conditional.json", "warned.json", "no-exit.json"])


@each_file
def test_every_stored_key_survives(name, tmp_path):
    saved, result = stored(name), spdecore.load(FILES / name)
    del saved["format"]  # a later release may write a later one
    assert_holds(strict_json(result.to_json()), saved)
    result.save(path=tmp_path / name)
    assert_holds(strict_json((tmp_path / name).read_text(encoding="utf-8")), saved)
    assert spdecore.load(path=str(tmp_path / name)) == result
    del saved["trace"]
    assert_holds(result.to_dict(), saved)
    assert "trace" not in result.to_dict()
    assert result.to_dict()["format"] >= 1


@each_file
def test_attributes_are_the_stored_values(name):
    saved, result = stored(name), spdecore.load(FILES / name)
    assert isinstance(result, spdecore.Result)
    for key in (*ESTIMATE, "seed"):
        assert_holds(getattr(result, key), saved[key], where=key)
    for warning, expected in zip(result.warnings, saved["warnings"], strict=True):
        found = {key: getattr(warning, key) for key in expected}
        # A fix now also clears the options that its scheme does not use.
        cleared = dict.fromkeys(warning.fix.keys() - expected["fix"].keys())
        assert found == {**expected, "fix": {**expected["fix"], **cleared}}
        assert warning.message in str(warning)
        assert warning.message in str(result)
    if saved["hits"]:
        for key, value in saved["diagnostics"].items():
            assert getattr(result.diagnostics, key) == value
        assert result.upper_bound is None
    else:
        assert result.diagnostics is None
        assert result.upper_bound == pytest.approx(1 - 0.05 ** (1 / 500))
    assert result.problem == spdecore.Problem(**{key: saved[key] for key in PROBLEM})
    assert "<table" in result._repr_html_()


@each_file
def test_settings_repeat_the_run(name):
    saved, settings = stored(name), spdecore.load(FILES / name).settings()
    keys = (*PROBLEM, "scheme", "kappa", "forced", "seed", "engine", "samples")
    inputs = {key: saved[key] for key in keys if key in saved}
    assert_holds(settings, inputs)
    again = spdecore.estimate(**settings)
    assert_holds(again.to_dict(), inputs)
    assert strict_json(again.to_json()).keys() >= saved.keys()
    if saved["hits"]:
        assert_repeats(again, saved)
    else:
        assert (again.hits, again.probability) == (0, None)
        assert_holds(again.interval, saved["interval"])
    assert {warning["code"] for warning in saved["warnings"][:1]} <= set(codes(again))


def test_a_new_result_has_the_released_trace_and_diagnostics():
    saved = stored("conditional.json")
    result = spdecore.estimate(**spdecore.load(FILES / "conditional.json").settings())
    data = strict_json(result.to_json())
    assert data["diagnostics"].keys() >= saved["diagnostics"].keys()
    size = result.samples / (1 + result.relative_error_per_sample**2)
    assert data["diagnostics"]["effective_sample_size"] == pytest.approx(size, rel=0.01)
    trace = data["trace"]
    assert_holds(trace["history"][-1], [4000, result.log10_probability, result.relative_error])
    for name, total in (("exit_times", 1), ("weights", result.hits)):
        assert len(trace[name]["edges"]) == len(trace[name]["values"]) + 1
        assert sum(trace[name]["values"]) == pytest.approx(total)


@each_file
def test_equality_and_pickling(name):
    result = spdecore.load(FILES / name)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert copy.to_json() == result.to_json()
    assert (result == spdecore.load(FILES / "warned.json")) == (name == "warned.json")
    with pytest.raises(AttributeError):
        result.samples = 1


@pytest.mark.parametrize("text", ["", "[]", json.dumps({**stored("warned.json"), "format": 999})])
def test_anything_else_is_refused(text, tmp_path):
    (tmp_path / "other.json").write_text(text, encoding="utf-8")
    with pytest.raises(spdecore.InputError):
        spdecore.load(tmp_path / "other.json")
