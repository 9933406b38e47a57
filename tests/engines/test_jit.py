"""The cache of machine code, and each thing that `jit` takes from Numba's internals."""

import errno
import gc
import os
import threading
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numba
import numpy as np
import pytest
from numba import types

import spdecore
from spdecore.engines import elementwise
from spdecore.engines.base import Interrupt
from spdecore.engines.compiled import jit, store, vecmath
from spdecore.job import make_model
from spdecore.schemes.forward import ForwardScheme
from tests.support import python

Pair = namedtuple("Pair", "first second")
Swapped = namedtuple("Pair", "second first")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache, on disk and in memory."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "_loaded", {})
    monkeypatch.setattr(jit, "_kernels", {})
    return tmp_path


def forget():
    jit._loaded.clear()
    jit._kernels.clear()


def run(function, *arguments):
    """Whether it had to be compiled."""
    compilations = []
    jit.kernel(function, arguments, lambda: compilations.append(1))(*arguments)
    return bool(compilations)


def afresh(function):
    """As a new process would run it: the answer, and whether it had to be compiled."""
    forget()
    out = np.zeros(1)
    was_compiled = run(function, out)
    return out[0], was_compiled


def define(source, **names):
    """The function f, which has no file."""
    exec(source, names)
    return names["f"]


@jit.inline
def seven(out):
    out[0] = 7.0


def test_a_kernel_is_compiled_once_and_kept_where_numba_is_told(folder):
    assert afresh(seven) == (7, True)
    assert afresh(seven) == (7, False)
    (file,) = folder.rglob("*.kernel")
    file.unlink()
    assert not run(seven, np.zeros(1))
    assert gc.isenabled()


def test_notice_comes_before_the_compilation(folder):
    found = []
    jit.kernel(seven, (np.zeros(1),), lambda: found.append(list(folder.rglob("*.kernel"))))
    assert found == [[]]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
    ids=["empty", "cut short", "zeroed", "one bit"],
)
def test_a_damaged_cache_heals(folder, damage):
    afresh(seven)
    (file,) = folder.rglob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert afresh(seven) == (7, True)
    assert afresh(seven) == (7, False)


def test_a_full_disk_costs_only_time(folder, monkeypatch):
    def fill(path, data):
        path.write_text("the start")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert afresh(seven) == afresh(seven) == (7, True)
    assert not [path for path in folder.rglob("*") if path.is_file()]


def test_no_folder_can_be_written(folder, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "makedirs", refuse)
    assert afresh(seven) == afresh(seven) == (7, True)


def test_the_name_follows_code_constants_and_helpers(folder):
    def outer(inner="x + c", c=1.0):
        helper = jit.inline(define(f"def f(x): return {inner}", c=c))
        return jit.inline(define("def f(out): out[0] = g(2.0)", g=helper))

    assert afresh(outer()) == (3, True)
    assert afresh(outer(c=5.0)) == (7, True)
    assert afresh(outer("x - c")) == (1, True)
    assert afresh(outer("x + c  # a comment")) == (3, False)


def test_a_value_that_changes_in_a_running_process(folder):
    function = jit.inline(define("def f(out): out[0] = c", c=1.0))
    assert afresh(function) == (1, True)
    function.__globals__["c"] = 2.0
    assert afresh(function) == (2, True)


def test_the_name_follows_what_stands_in_for_elementwise(folder, monkeypatch):
    function = jit.inline(define("def f(out): out[0] = module.exp(1e9)", module=elementwise))
    assert afresh(function)[0] == pytest.approx(np.exp(elementwise.EXP_LIMIT))
    monkeypatch.setattr(vecmath, "_LIMIT", 1.0)
    assert afresh(function)[0] == pytest.approx(np.e)


def test_the_name_follows_arrays_closures_and_jitted_functions():
    def names(value):
        jitted = numba.njit(define(f"def f(): return {value}"))
        functions = define("def f(): return g", g=np.full(5000, value)), lambda: value, jitted
        return set(map(store.fingerprint, functions))

    assert names(1.0) == names(1.0)
    assert not names(1.0) & names(1.0 + 1e-15)


def test_the_name_follows_the_order_of_fields(folder):
    function = jit.inline(define("def f(pair): pair.first[0] = 1.0"))
    for kind in (Pair, Swapped):
        pair = kind(np.zeros(1), np.zeros(1))
        forget()
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(globals(), "Pair", kind)  # as after an edit
            assert run(function, pair)
        assert (pair.first[0], pair.second[0]) == (1, 0)


EDITED_AFTER_IMPORT = """
import pathlib, sys
sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])
import mine
pathlib.Path(mine.__file__).write_text("def f(out): out[0] = 2.0")
import numpy as np
from spdecore.engines.compiled import jit
out = np.zeros(1)
jit.kernel(jit.inline(mine.f), (out,), lambda: print("compiling"))(out)
print(out[0], "numba.np.arraymath" in sys.modules)
"""


def test_an_edit_under_a_running_process_and_a_load_without_the_compiler(folder):
    (folder / "mine.py").write_text("def f(out): out[0] = 1.0")
    said = [python("-c", EDITED_AFTER_IMPORT, str(folder)).stdout.split() for _ in range(3)]
    assert said == [["compiling", "1.0", "True"], ["compiling", "2.0", "True"], ["2.0", "False"]]


def test_threads_share_one_compilation(folder):
    with ThreadPoolExecutor(4) as pool:
        outs = np.zeros((4, 1))
        list(pool.map(lambda out: run(seven, out), outs))
    assert (outs == 7).all()
    assert len(jit._loaded) == len(list(folder.rglob("*.kernel"))) == 1


@jit.inline
def index(cube, pair, out):
    row = cube[1, 2]
    out[0], out[1], out[2] = cube[1, 2, 3], cube[1][0, 2], row[np.uint8(1)]
    out[3], out[4], out[5] = len(cube), len(cube[0]), len(row)
    out[6], out[7], out[8], out[9] = row[1:3][1], len(row[1:3]), len(row[1:]), len(row[:99])
    cube[0, 1, 2], pair.first[1] = -1, pair.second


def test_arrays_index_as_in_numpy():
    found, expected = (
        (np.arange(24.0).reshape(2, 3, 4), Pair(np.zeros(2, np.int8), 5), np.zeros(10))
        for _ in range(2)
    )
    run(index, *found)
    index(*expected)
    np.testing.assert_equal(found, expected)


def test_each_kind_of_argument_gets_its_own_kernel(folder):
    function = jit.inline(define("def f(pair, out): out[0] = pair.first[1] + pair.second"))
    fixed = np.array([0.0, 3.0])
    fixed.flags.writeable = False
    for first, second in ((np.array([0, 3]), 1), (fixed, 1), (fixed.copy(), 1), (fixed, 0.5)):
        assert run(function, Pair(first, second), out := np.zeros(1))
        assert out[0] == 3 + second


def test_a_strided_array_is_refused():
    run(seven, np.zeros(4))
    with pytest.raises(Exception, match="C-contiguous"):
        run(seven, np.zeros(4)[::2])


def test_a_kernel_cannot_allocate():
    with pytest.raises(numba.TypingError, match=r"NRT|returning of array"):
        run(jit.inline(define("def f(out): out[0] = len(np.empty(3))", np=np)), np.zeros(1))


@jit.inline
def instructions(words, numbers, lengths):
    for i in range(len(words)):
        numbers[i], lengths[i] = jit.from_bits(words[i]), jit.bit_length(words[i])
        words[i] = jit.to_bits(-numbers[i])


def test_single_instructions():
    given = [0, 1, 2, 255, 2**62, 2**63 + 5]
    words, numbers, lengths = np.array(given, np.uint64), np.zeros(6), np.zeros(6, np.int64)
    run(instructions, words, numbers, lengths)
    assert numbers.view(np.uint64).tolist() == given
    assert lengths.tolist() == [word.bit_length() for word in given]
    assert words.tolist() == [word ^ 2**63 for word in given]


@pytest.mark.parametrize("helper", [jit.inline, jit.optimised, jit.summing, jit.called])
def test_a_long_helper_is_copied_unless_it_is_called(folder, helper):
    terms = " + ".join(f"x[{i}] / x[{i + 1}]" for i in range(60))
    long = helper(define(f"def f(x): return {terms}"))
    out = np.ones(61)
    run(jit.inline(define("def f(x):\n x[0] = g(x)\n x[1] = g(x)", g=long)), out)
    assert out[:2].tolist() == [60, 119]
    (loaded,) = jit._loaded.values()
    lines = loaded.owner.library.get_llvm_str().splitlines()
    calls = [line for line in lines if " call " in line and "1fB" in line]
    assert bool(calls) == (helper is jit.called)


@jit.inline
def call_back(address, out):
    jit.call(address, (out, 3.0))


def test_callbacks_of_one_name_keep_their_own_code(folder):
    def address(factor):
        function = define("def f(out, x): out[1] = factor * x", factor=factor, __name__=__name__)
        return jit.callback(function, (types.CPointer(types.float64), types.float64), lambda: None)

    for _ in ("compiled", "loaded"):
        forget()
        for factor in (2.0, 5.0):
            run(call_back, address(factor), out := np.zeros(2))
            assert out.tolist() == [0, 3 * factor]


@jit.inline
def wait_for_python(flags):
    flags[0] = 1
    for _ in range(2_000_000_000):
        if flags[1] or not flags[2]:
            flags[3] = 1
            return
        jit.call(flags[2], (flags,))  # so that the flag is read again


def test_a_kernel_releases_the_gil():
    idle = define("def f(flags): pass", __name__=__name__)
    address = jit.callback(idle, (types.CPointer(types.int64),), lambda: None)
    flags = np.array([0, 0, address, 0])
    waiting = jit.kernel(wait_for_python, (flags,), lambda: None)
    thread = threading.Thread(target=waiting, args=(flags,))
    thread.start()
    while not flags[0]:
        thread.join(0.001)
    flags[1] = 1
    thread.join()
    assert flags[3]


@pytest.mark.parametrize(
    ("numbers", "gain"), [((), "1"), ((1, 0.5), "where(left > c[0], c[1], exp(-y * y))")]
)
def test_a_control_with_no_file_compiles_only_itself(numbers, gain, request):
    @dataclass(frozen=True)
    class Mine(ForwardScheme):
        forced: int = 1
        source = f"def f(y, energy, left, c, offset=0.1): return {gain}, offset"
        control = staticmethod(define(source, where=elementwise.where, exp=elementwise.exp))

        def constants(self, problem):
            return numbers

    problem, size = make_model({"modes": 2, "epsilon": 0.3, "horizon": 2, "step": 0.05}), 20_000
    spdecore.schemes.Standard().sampler(problem, "numba").compile()
    kept = dict(jit._kernels)
    folder = request.getfixturevalue("folder")
    jit._kernels.update(kept)
    notices, fast = [], Mine().sampler(problem, "numba")
    for _ in range(2):
        fast.compile(lambda: notices.append(1))
    assert len(notices) == len(list(folder.rglob("*.kernel"))) == 1

    # Any control gives the same θ. The share of paths that exit tells which one ran.
    samplers = fast, Mine().sampler(problem, "numpy")
    draws = [sampler.draw(np.random.default_rng(1), size, Interrupt()) for sampler in samplers]
    one, other = (np.mean(each.exit_steps > 0) for each in draws)
    assert abs(one - other) < 4 * np.sqrt(2 * other * (1 - other) / size)
