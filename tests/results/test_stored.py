"""Results survive a file, and a damaged file is refused with a message."""

import json

import pytest

import spdecore
from spdecore.results.stored import read_result
from tests.support import command, estimate


@pytest.fixture(scope="module")
def saved():
    return estimate(preset="no-gap", scheme="scheme2", samples=2000).to_json()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"scheme": "scheme1", "start": [0.1, 0.2], "modes": 4},
        {"scheme": "unmollified", "forced": "all", "alpha": [1, 1]},
        {"scheme": "standard", "horizon": 1},
        {"scheme": "scheme2", "horizon": 0.1},
        {"epsilon": 0.001},
    ],
)
def test_round_trip(tmp_path, settings):
    result = estimate(**settings, samples=500)
    result.save(tmp_path / "run.json")
    loaded = spdecore.load(tmp_path / "run.json")
    assert loaded == result
    assert (str(loaded), loaded.problem) == (str(result), result.problem)
    assert estimate(**loaded.settings()).log10_probability == result.log10_probability


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_command_lines_output_loads(tmp_path, encoding):
    text = command("estimate", "--json", samples=300).stdout
    (tmp_path / "run.json").write_text(text, encoding=encoding)
    assert spdecore.load(tmp_path / "run.json").to_dict() == json.loads(text)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "JSON"),
        (b'{"format": 1, "samp', "JSON"),
        (b"\x89PNG\xff\xfe", "JSON"),
        (b"[" * 100_000, "JSON"),
        (b"[1]", "format"),
        (b'{"format": 2}', "Upgrade"),
        (b'{"format": 1}', "missing"),
        (b" " * 10_000_001, "10 MB"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_other_files(data, words):
    with pytest.raises(spdecore.InputError, match=words):
        read_result(data)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "none.json", tmp_path):
        with pytest.raises(spdecore.InputError, match="cannot be read"):
            spdecore.load(path)


def places(value, path=()):
    """The path to every value in a JSON object. Of a list, only to its first item."""
    if path:
        yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:1]:
            yield from places(value[key], (*path, key))


@pytest.mark.parametrize("junk", [None, "x", -1, 0, 1e308, float("nan"), [], {}, [[]], True])
def test_any_damaged_value_is_refused_or_harmless(saved, junk):
    refused = 0
    for *parents, last in places(json.loads(saved)):
        part = data = json.loads(saved)
        for key in parents:
            part = part[key]
        part[last] = junk
        try:
            result = read_result(json.dumps(data))
        except spdecore.InputError:
            refused += 1
        else:
            for show in (str, repr, type(result).to_json, type(result)._repr_html_):
                show(result)
    assert refused > 10


def test_a_notebook_never_gets_a_files_markup(saved):
    data = json.loads(saved)
    data["warnings"][0]["message"] = "<b>bold</b>"
    assert "&lt;b&gt;bold" in read_result(json.dumps(data))._repr_html_()
