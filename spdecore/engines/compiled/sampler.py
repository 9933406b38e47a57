"""What the compiled samplers share: a kernel, and perhaps a control that it calls at each step."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba import types

from ...arrays import Floats
from ..base import Draws, Interrupt
from ..push import Control, FormulaPush
from .jit import callback, kernel, optimised

_controls: dict[tuple[Control, int], int] = {}


class KernelSampler:
    """A compiled sampler. A subclass names its kernel in `function`, and gives `arguments`."""

    function: Callable[..., None]
    push: FormulaPush | None = None
    steer = 0
    """The address of the compiled control, or 0 if there is none."""
    _kernel: Callable[..., None] | None = None

    @property
    def constants(self) -> Floats:
        """The constants of the control, as an array. It is empty if there is no push."""
        return np.array(self.push.constants if self.push else (), dtype=np.float64)

    def arguments(
        self, rng: np.random.Generator, draws: Draws, interrupt: Interrupt
    ) -> tuple[object, ...]:
        """All that the kernel takes for one batch, whose scores it writes to `draws`."""
        raise NotImplementedError

    def compile(self, on_compile: Callable[[], object] = lambda: None) -> Callable[..., None]:
        """Load the machine code. If it has to be compiled first, `on_compile` is told."""
        once = cache(lambda: on_compile())
        if self.push:
            key = self.push.control, len(self.constants)
            if key not in _controls:
                _controls[key] = _compile_control(*key, once)
            self.steer = _controls[key]
        example = self.arguments(np.random.default_rng(0), Draws.blank(0), Interrupt())
        self._kernel = kernel(self.function, example, once)
        return self._kernel

    def draw(self, rng: np.random.Generator, size: int, interrupt: Interrupt) -> Draws:
        """Draw and score `size` paths. The first call loads or compiles the kernel."""
        run = self._kernel or self.compile()
        draws = Draws.blank(size)
        run(*self.arguments(rng, draws, interrupt))
        return draws


def _compile_control(control: Control, constants: int, on_compile: Callable[[], object]) -> int:
    """The control over all lanes. It is compiled apart, so that one kernel serves every scheme."""
    control = optimised(control)

    def steer(
        y: Floats,
        energy: Floats,
        time_left: float,
        packed: Floats,
        gain: Floats,
        offset: Floats,
        width: int,
    ) -> None:
        constants = packed[0]
        for i in range(width):
            gain[i], offset[i] = control(y[i], energy[i], time_left, constants)

    row = types.CPointer(types.float64)
    packed = types.UniTuple(types.float64, constants)
    parameters = row, row, types.float64, types.CPointer(packed), row, row, types.intp
    return callback(steer, parameters, on_compile)
