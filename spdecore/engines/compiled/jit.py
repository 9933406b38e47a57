"""From plain functions to machine code. Every use of Numba's internals is in this module.

`numba.njit` would do the job, but slowly. It optimises each helper and makes machine code for it,
only to do both again in every caller, and it sets up its whole compiler before it reads its cache.
Here a helper is only translated, a kernel is optimised once, and loading it needs no compiler.

The gain: kernels run at 2.4 to 3.3 times the speed of an untuned port to plain Numba, and about a
quarter of a warm start is saved. The price is a dialect, narrower than Numba's.

A kernel and its helpers may use:

- Numbers, tuples, named tuples and C-contiguous arrays, as arguments and as local values.
- Loops, branches, arithmetic, `math`, and `min`, `max` and `abs` of numbers.
- Of an array: `len(a)`, `a[i]`, `a[i, j]`, a row `a[i]`, and assignment to one element. An array
  of one dimension also has the slice `a[i:j]`, which is a view. Its end is cut to the length.
- Functions marked `inline`, `called`, `summing` or `optimised`, a `callback` through `call`, and
  the single instructions at the end of this module.
- Global constants, whose values are compiled in.

They may not use:

- Anything that allocates, such as a new array, a list or a dictionary. The caller passes in the
  scratch space and the arrays for the results, and a kernel returns nothing.
- Whole arrays in NumPy's functions or in arithmetic, an array's attributes such as `shape`, a loop
  straight over an array, a slice with a step, or assignment to a row or a slice.
- Keyword arguments in a call of a helper, or recursion.
- A negative index, or one past the end. Nothing checks it, so it reaches other memory.

Division by zero gives an infinity or NaN, as in NumPy. A product and a sum may be fused, and the
sign of a zero may be lost. Only `summing` lets the terms of a sum be reordered.
"""

import gc
import operator
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import caching, cgutils, codegen, compiler, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from . import store

Function = TypeVar("Function", bound=Callable[..., object])
Flag = NDArray[np.int8]
"""An `Interrupt`, as a kernel watches it."""
# Numba's types and contexts, and LLVM's builders and values, have no annotations.
Opaque = Any

# These fast-math flags keep infinities and the order of evaluation.
_FAST = {"contract", "nsz"}
_OPTIONS = {
    "nopython": True,
    "error_model": "numpy",
    "fastmath": _FAST,
    "_nrt": False,  # kernels allocate nothing, so they need no reference counts
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_CONTEXT = cpu_target.target_context
_TOOLCHAIN = store.fingerprint(
    (
        sys._getframe().f_code,  # this module, as it was imported
        (numba.__version__, llvmlite.__version__, np.__version__),
        _CONTEXT.codegen().magic_tuple(),  # the processor
    )
)


class _Helper(NamedTuple):
    body: Callable[..., object]
    options: Mapping[str, object]


class _Loaded(NamedTuple):
    run: Callable[..., None]
    address: int
    owner: Opaque


_helpers: dict[object, _Helper] = {}
_translated: dict[object, Opaque] = {}
_loaded: dict[str, _Loaded] = {}
_kernels: dict[object, _Loaded] = {}


def _compile(
    function: Callable[..., object],
    arguments: Opaque,
    options: Mapping[str, object],
    helper_library: Opaque = None,
) -> Opaque:
    flags = cpu_target.options.parse_as_flags(compiler.Flags(), {**_OPTIONS, **options})
    flags.no_compile = helper_library is not None
    return compiler.compile_extra(
        cpu_target.typing_context, _CONTEXT, function, arguments, None, flags, {}, helper_library
    )


# Helpers


class _HelperLibrary(codegen.JITCodeLibrary):
    """Leaves the costly passes, and the machine code, to the kernel that links it."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _helper_key(function: object) -> str:
    return store.fingerprint(function, _helpers)


def _translate(function: object, arguments: Opaque) -> Opaque:
    key = _helper_key(function), tuple(map(types.unliteral, arguments))
    if key not in _translated:
        body, options = _helpers[function]
        library = _HelperLibrary(_CONTEXT.codegen(), body.__name__)
        _translated[key] = _compile(body, key[1], options, library)
    return _translated[key]


def _helper(
    function: Function,
    body: Callable[..., object] | None = None,
    **options: object,
) -> Function:
    """Let compiled code call `function`. What it then runs is `body`, if that is given."""

    @wraps(function)
    def signature(*arguments: Opaque) -> Opaque:
        return _translate(function, arguments).signature

    def emit(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> Opaque:
        helper = _translate(function, signature.args)
        context.add_linking_libs([helper.library])
        return context.call_internal(builder, helper.fndesc, signature, values)

    _helpers[function] = _Helper(body or function, options)
    type_callable(function)(lambda context: signature)
    lower_builtin(function, types.VarArg(types.Any))(emit)
    return function


def inline(function: Function, body: Callable[..., object] | None = None) -> Function:
    """Mark a helper that is copied into its callers, so that their loops can be vectorised.

    If `body` is given, compiled code runs that wherever it calls `function`.
    """
    return _helper(function, body, forceinline=True)


def optimised(function: Function) -> Function:
    """An inline copy, which is first optimised alone. That pays for a long formula."""
    return numba.jit(forceinline=True, **_OPTIONS)(function)


def called(function: Function) -> Function:
    """Mark a helper that is too long to copy into its callers."""
    return _helper(function, forceinline=False)


def summing(function: Function) -> Function:
    """Mark an inline helper whose sums may be reordered, which lets them be vectorised."""
    return _helper(function, forceinline=True, fastmath={*_FAST, "reassoc"})


# Kernels


def kernel(
    function: Callable[..., None], example: tuple[object, ...], on_compile: Callable[[], object]
) -> Callable[..., None]:
    """Machine code for a helper, which releases the GIL and takes arguments like `example` only."""

    def entry(arguments: tuple[object, ...]) -> None:
        function(*_as_spans(arguments))

    key = function, _outline(example)
    if key not in _kernels:
        kind = numba.typeof(example)
        options = {"nogil": True, "no_cpython_wrapper": False}
        _kernels[key] = _load(function.__name__, entry, (kind,), on_compile, options)
    run = _kernels[key].run
    return lambda *arguments: run(arguments)


def _outline(value: object) -> object:
    """What decides Numba's type. Asking Numba would take longer than a small run."""
    if isinstance(value, tuple):
        return type(value), *map(_outline, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)


def callback(
    function: Callable[..., None], parameters: Opaque, on_compile: Callable[[], object]
) -> int:
    """The address of machine code that a kernel can `call`. Its arrays arrive as pointers."""
    options = {"no_cfunc_wrapper": False}
    return _load(function.__name__, function, parameters, on_compile, options).address


def _load(
    name: str,
    function: Callable[..., None],
    arguments: Opaque,
    on_compile: Callable[[], object],
    options: Mapping[str, object],
) -> _Loaded:
    """From memory, else from the disk, else from the compiler."""
    key = store.fingerprint((_TOOLCHAIN, function, _layout(arguments)), _helpers)
    if key in _loaded:
        return _loaded[key]
    # Two kernels with one symbol would share their machine code.
    function.__qualname__ = f"{name}_{key}"
    path = _cache_file(function.__qualname__)
    stored = store.read(path) if path else None
    if stored is None:
        on_compile()
    with global_compiler_lock:
        if key in _loaded:  # by another thread, meanwhile
            return _loaded[key]
        if stored is not None:
            made = compiler.CompileResult._rebuild(_CONTEXT, *pickle.loads(stored))
        else:
            _helper_key.cache_clear()  # a value that a helper reads may have changed
            with _no_collections():
                made = _compile(function, arguments, options)
            if path and not made.library.has_dynamic_globals:
                store.write(path, serialize.dumps(made._reduce()))
        address = made.library.get_pointer_to_function(made.fndesc.llvm_cfunc_wrapper_name)
        _loaded[key] = _Loaded(made.entry_point, address, made)
    return _loaded[key]


@contextmanager
def _no_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for cycles slows it down."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _layout(kinds: Opaque) -> tuple[object, ...]:
    """Numba's name for a named tuple leaves out its fields, whose order matters."""
    return tuple(
        (getattr(kind, "fields", ()), str(getattr(kind, "instance_class", "")), _layout(kind))
        if isinstance(kind, types.BaseTuple)
        else str(kind)
        for kind in kinds
    )


def _cache_file(name: str) -> Path | None:
    """In the folder that Numba would choose, so that NUMBA_CACHE_DIR holds."""
    try:
        return Path(caching.FunctionCache(_load).cache_path) / f"{name}.kernel"
    except (OSError, RuntimeError):  # no folder can be written
        return None


# Arrays


class _Span(types.Buffer):
    """An array as a kernel sees it: an address and a shape, which halves the code to compile.

    It has `len`, indices and, in one dimension, slices. Nothing counts from the end.
    """


@register_model(_Span)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Opaque, span: Opaque) -> None:
        sizes = [(f"size{axis}", types.intp) for axis in range(span.ndim)]
        super().__init__(manager, span, [("data", types.CPointer(span.dtype)), *sizes])


def _pack(context: Opaque, builder: Opaque, kind: Opaque, members: list[Opaque]) -> Opaque:
    value = context.get_value_type(kind)(ir.Undefined)
    for place, member in enumerate(members):
        value = builder.insert_value(value, member, place)
    return value


def _unpack(builder: Opaque, value: Opaque) -> list[Opaque]:
    return [builder.extract_value(value, place) for place in range(len(value.type))]


def _with_spans(kind: Opaque) -> Opaque:
    if isinstance(kind, types.BaseTuple):
        members = [_with_spans(member) for member in kind]
        return types.BaseTuple.from_types(members, getattr(kind, "instance_class", None))
    if not isinstance(kind, types.Array):
        return kind
    if kind.layout != "C":
        raise TypeError("A kernel takes only C-contiguous arrays.")
    return _Span(kind.dtype, kind.ndim, "C")


@intrinsic
def _as_spans(typing_context: Opaque, arguments: Opaque) -> Opaque:
    def convert(context: Opaque, builder: Opaque, kind: Opaque, value: Opaque) -> Opaque:
        if isinstance(kind, types.BaseTuple):
            members = list(map(partial(convert, context, builder), kind, _unpack(builder, value)))
        elif isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder, value)
            members = [array.data, *_unpack(builder, array.shape)]
        else:
            return value
        return _pack(context, builder, _with_spans(kind), members)

    def emit(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> Opaque:
        return convert(context, builder, arguments, values[0])

    return _with_spans(arguments)(arguments), emit


def _locate(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> list[Opaque]:
    """The address of span[index], and the sizes of the axes that are left."""
    data, *shape = _unpack(builder, values[0])
    kind = signature.args[1]
    is_tuple = isinstance(kind, types.BaseTuple)
    kinds, indices = (kind, _unpack(builder, values[1])) if is_tuple else ([kind], [values[1]])
    offset = None
    for axis, size in enumerate(shape):
        offset = offset and builder.mul(offset, size, flags=["nsw"])
        if axis < len(indices):
            index = context.cast(builder, indices[axis], kinds[axis], types.intp)
            offset = builder.add(offset, index, flags=["nsw"]) if offset else index
    return [builder.gep(data, [offset], inbounds=True), *shape[len(indices) :]]


@lower_builtin(operator.getitem, _Span, types.Integer)
@lower_builtin(operator.getitem, _Span, types.BaseTuple)
def _get(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> Opaque:
    data, *shape = found = _locate(context, builder, signature, values)
    return _pack(context, builder, signature.return_type, found) if shape else builder.load(data)


@lower_builtin(operator.setitem, _Span, types.Any, types.Any)
def _set(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> None:
    (data,) = _locate(context, builder, signature, values)
    span, _, kind = signature.args
    builder.store(context.cast(builder, values[2], kind, span.dtype), data)


@lower_builtin(operator.getitem, _Span, types.slice2_type)
def _slice(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> Opaque:
    data, size = _unpack(builder, values[0])
    start, stop, _ = _unpack(builder, values[1])
    stop = builder.select(builder.icmp_signed("<", stop, size), stop, size)
    members = [builder.gep(data, [start], inbounds=True), builder.sub(stop, start)]
    return _pack(context, builder, signature.return_type, members)


@lower_builtin(len, _Span)
def _length(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> Opaque:
    return builder.extract_value(values[0], 1)


# Single instructions


@intrinsic
def call(typing_context: Opaque, address: Opaque, arguments: Opaque) -> Opaque:
    """Run a `callback` on a tuple of arguments. Nothing checks them against its parameters."""

    def emit(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> None:
        passed = [
            builder.extract_value(value, 0) if isinstance(kind, _Span) else value
            for kind, value in zip(arguments, _unpack(builder, values[1]), strict=True)
        ]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), passed)

    return types.none(types.intp, arguments), emit


TILE_ROWS = 4
TILE_COLUMNS = 8


@intrinsic
def multiply_tile(
    typing_context: Opaque, left: Opaque, right: Opaque, product: Opaque, corner: Opaque
) -> Opaque:
    """One tile of product = left @ right, summed in registers, which no plain loop achieves.

    `corner` holds the tile's first row, and its first column in `right` and in `product`.
    """

    def emit(context: Opaque, builder: Opaque, signature: Opaque, values: Opaque) -> None:
        vector = ir.VectorType(ir.DoubleType(), TILE_COLUMNS)
        zero = vector([0.0] * TILE_COLUMNS)
        first = ir.IntType(32)(0)
        everywhere = ir.VectorType(first.type, TILE_COLUMNS)([0] * TILE_COLUMNS)
        top, source, target = _unpack(builder, values[3])
        rows = [builder.add(top, top.type(n)) for n in range(TILE_ROWS)]
        sums = [cgutils.alloca_once_value(builder, zero) for _ in rows]

        def at(span: Opaque, row: Opaque, column: Opaque, kind: Opaque = vector) -> Opaque:
            data, _, width = _unpack(builder, span)
            address = builder.gep(data, [builder.add(builder.mul(row, width), column)])
            return builder.bitcast(address, kind.as_pointer())

        with cgutils.for_range(builder, builder.extract_value(values[0], 2)) as loop:
            strip = builder.load(at(values[1], loop.index, source), align=8)
            for row, total in zip(rows, sums, strict=True):
                factor = builder.load(at(values[0], row, loop.index, ir.DoubleType()))
                factors = builder.insert_element(zero, factor, first)
                factors = builder.shuffle_vector(factors, zero, everywhere)
                term = builder.fmul(factors, strip, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
        for row, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), at(values[2], row, target), align=8)

    return types.none(left, right, product, types.UniTuple(types.intp, 3)), emit


def _instruction(signature: Opaque, emit: Callable[[Opaque, Opaque], Opaque]) -> Opaque:
    def typed(typing_context: Opaque, value: Opaque) -> Opaque:
        return signature, lambda context, builder, _, values: emit(builder, values[0])

    return intrinsic(typed)


_WORD = ir.IntType(64)
to_bits = _instruction(types.uint64(types.float64), lambda b, x: b.bitcast(x, _WORD))
from_bits = _instruction(types.float64(types.uint64), lambda b, x: b.bitcast(x, ir.DoubleType()))
bit_length = _instruction(
    types.int64(types.uint64), lambda b, x: b.sub(_WORD(64), b.ctlz(x, ir.IntType(1)(0)))
)
