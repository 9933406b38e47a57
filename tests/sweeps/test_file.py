"""The sweep file: resumed exactly, refused when it is not ours, and read with suspicion."""

import json
from pathlib import Path

import filelock
import pytest

import spdecore
from spdecore import InputError
from spdecore.sweeps import journal
from spdecore.sweeps.journal import Journal
from spdecore.sweeps.store import read_sweep, to_text
from spdecore.sweeps.sweep import plan_of

VARY = {"epsilon": [0.2, 0.1], "horizon": [1, 2]}
SETTINGS = {"modes": 2, "scheme": "scheme2", "step": 0.05, "samples": 200, "workers": 1}


def run(path, vary=VARY, **changes):
    return spdecore.sweep(vary=vary, out=path, progress=False, **{**SETTINGS, **changes})


def numbers(found):
    return [{**result.to_dict(), "seconds": None} for result in found]


@pytest.fixture
def path(tmp_path):
    run(tmp_path / "run.jsonl")
    return tmp_path / "run.jsonl"


def test_each_line_is_a_result_and_its_place(path):
    found = spdecore.load_sweep(path)
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    marks = [line.pop("sweep") for line in lines]
    assert lines == [result.to_dict() for result in found]
    assert [(mark["format"], mark["cell"]) for mark in marks] == [(1, i) for i in range(4)]
    assert to_text(found) == path.read_text()
    assert list(path.parent.iterdir()) == [path]


def test_a_finished_sweep_computes_nothing_however_it_is_spelled(path):
    before = path.read_bytes()
    again = run(path, {"epsilon": "0.20,1e-1", "horizon": "1,2"}, seed=1, alpha="k**2", workers=2)
    assert path.read_bytes() == before
    assert list(again) == list(spdecore.load_sweep(path))


def test_a_file_cut_anywhere_keeps_its_whole_cells(path):
    data, expected = path.read_bytes(), numbers(spdecore.load_sweep(path))
    ends = [i + 1 for i, byte in enumerate(data) if byte == ord("\n")]
    for cut in {0, 1, 20, 300, *(end + shift for end in ends for shift in (-2, -1, 0, 1, 99))}:
        path.write_bytes(data[:cut])
        assert numbers(run(path)) == expected
        whole = max((end for end in ends if end - 1 <= cut), default=0)
        assert path.read_bytes()[:whole] == data[:whole]
        assert len([json.loads(line) for line in path.read_bytes().splitlines()]) == 4


@pytest.mark.parametrize("tail", [b"\0" * 500, b'{"format": 1, "prob', b'{"swe\n', b"\n\n"])
def test_a_damaged_end_is_dropped(path, tail):
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(lines[2] + lines[0] + tail)
    assert [r.problem.epsilon for r in spdecore.load_sweep(path)] == [0.2, 0.1]
    assert len(run(path)) == 4
    assert path.read_bytes().startswith(lines[2] + lines[0] + b'{"sweep"')


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"seed": 2}, "differs in seed"),
        ({"samples": 201}, "differs in samples"),
        ({"engine": "numpy"}, "differs in engine"),
        ({"vary": {**VARY, "horizon": [1, 2, 3]}}, "differs in horizon"),
        ({"vary": dict(reversed(VARY.items()))}, "order of the axes"),
    ],
)
def test_a_different_sweep_is_refused_untouched(path, changes, words):
    path.write_bytes(before := path.read_bytes()[:-30])
    with pytest.raises(InputError, match=f"out: This holds a different sweep .*{words}"):
        run(path, **changes)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "content",
    [
        b"notes",
        b"a,b\n1,2\n",
        b'{"format": 1}\n',
        b"\xff\xfe{\0",
        b'{"sweep": {"format": 1, "id": "x',
    ],
)
def test_any_other_file_is_refused_untouched(tmp_path, content):
    (path := tmp_path / "other").write_bytes(content)
    with pytest.raises(InputError, match=r"out: .*unchanged"):
        run(path)
    assert path.read_bytes() == content


def test_a_file_in_use_is_refused_under_any_name(path):
    path.write_bytes(before := path.read_bytes().splitlines(keepends=True)[0])
    (link := path.with_name("link")).hardlink_to(path)
    with (
        Journal(path, plan_of(spdecore.load_sweep(path))),
        pytest.raises(InputError, match="Another"),
    ):
        run(link)
    assert path.read_bytes() == before
    assert len(run(link)) == 4


@pytest.mark.parametrize("name", [".", "missing/run.jsonl"])
def test_a_place_that_cannot_hold_the_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"^out: "):
        run(tmp_path / name)


def test_a_long_plan_is_written_once_and_mended_if_lost(tmp_path):
    path, vary = tmp_path / "run.jsonl", {"seed": range(10**15, 10**15 + 120)}
    run(path, vary, samples=1, horizon=0.1)
    lines = path.read_text().splitlines(keepends=True)
    assert ["plan" in json.loads(line)["sweep"] for line in lines] == [True] + [False] * 119
    assert len(plan_of(read_sweep(lines[0].encode()))) == 120
    path.write_text("".join(lines[1:]))
    with pytest.raises(InputError, match="plan is missing"):
        spdecore.load_sweep(path)
    run(path, vary, samples=1, horizon=0.1)
    assert len(spdecore.load_sweep(path)) == 120


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_saved_again_on_windows_is_read(path, encoding):
    data = path.read_text().replace("\n", "\r\n").encode(encoding)
    assert list(read_sweep(data)) == list(spdecore.load_sweep(path))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('{"format": 1, "id"', '{"format": 2, "id"', "Upgrade spdecore"),
        ('"cell": 0', '"cell": 1', "Line 1 is not the cell"),
        ('"cell": 0', '"cell": -4', "Line 1 is not the cell"),
        ('"cell": 0', '"cell": "0"', "which cell"),
        ('"id": "', '"id": "x', "different sweep"),
        ('"hits": ', '"hit": ', "Line 1: .*'hits' is missing"),
        ('"axes": [', '"axes": [3, ', "plan on line 1"),
        ('"settings": {', '"settings": {"spectrum": "rates.csv", ', "plan on line 1"),
        ('"settings": {', '"tables": [99], "settings": {', "from 1 to 13"),
        ("[0.2, 0.1]", "[0.2, NaN]", "Must be a positive"),
        ("\n", "\nnot JSON\n", "Line 2 is not one JSON object"),
        ("\n", "\n[]\n", "Line 2 is not a cell"),
    ],
)
def test_damage_is_named(path, old, new, words):
    with pytest.raises(InputError, match=words):
        read_sweep(path.read_text().replace(old, new, 1).encode())


@pytest.mark.parametrize("data", [b"", b"\xff\xfe\0", b"\x89PNG\r\n\x1a\n\0", b"[" * 100_000])
def test_content_that_is_no_sweep_is_refused(data):
    with pytest.raises(InputError, match=r"^sweep: "):
        read_sweep(data)


def test_a_last_line_spoilt_by_hand_is_not_taken_for_a_torn_one(path):
    with pytest.raises(InputError, match="Line 4 is not one JSON object"):
        read_sweep(path.read_bytes().removesuffix(b"}\n") + b",}\n")


def test_a_reader_can_refuse_a_grid(path):
    def admit(settings, axes):
        raise InputError("vary", f"Too many: {sum(map(len, axes.values()))} values.")

    with pytest.raises(InputError, match="Too many: 4 values"):
        read_sweep(path.read_bytes(), admit)


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(journal, "_IS_WINDOWS", True)


def test_on_windows_the_lock_bars_writers_and_not_readers(path, windows):
    found = spdecore.load_sweep(path)
    with Journal(path, plan_of(found)):
        with path.open("rb") as reader:
            assert filelock.lock_descriptor(reader.fileno(), blocking=False)
        assert list(spdecore.load_sweep(path)) == list(found)
        with pytest.raises(InputError, match="Another process"):
            run(path)
    assert list(run(path)) == list(found)


def test_on_windows_an_unused_file_is_closed_before_it_is_removed(path, windows, monkeypatch):
    new, files, opener, unlink = path.with_name("new.jsonl"), [], Path.open, Path.unlink
    plan = plan_of(spdecore.load_sweep(path))

    def noted(*arguments, **options):
        files.append(opener(*arguments, **options))
        return files[-1]

    def refuse_if_open(file, **options):
        if file == new and not files[0].closed:
            raise PermissionError
        unlink(file, **options)

    monkeypatch.setattr(Path, "open", noted)
    monkeypatch.setattr(Path, "unlink", refuse_if_open)
    with Journal(new, plan):
        assert new.exists()
    assert not new.exists()
