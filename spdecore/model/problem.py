"""Define `Problem`, the public class round a `Model`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..arrays import Floats
from ..errors import InputError
from ..settings import EQUATION, NAMED, PROBLEM, overridden, refuse_unused_numbers
from .base import Model
from .posing import BallModel, linearised, read_model

Values = str | float | Sequence[float] | Floats
Function = str | Callable[..., Any]
Let = str | Mapping[str, float | str]


class Problem:
    """A `Problem` is a question about an exit, checked once and immutable.

        dX_k = −α_k X_k dt + √ε λ_k dW_k,   k = 1…N,      θ = P(‖X(t)‖ ≥ L for some t ≤ T)

    Args:
        alpha: The decay rates α_k: a formula in k, a sequence, or text such as "1, 2, k^2".
        lam: The noise strengths λ_k, in the same forms, or one number for all. With an equation,
            a formula may use the wave number q.
        modes: N. By default the length of a list, or else 100.
        epsilon: The noise level ε.
        horizon: T.
        radius: L.
        start: X(0), padded with zeros.
        exit: "continuous", or "grid" to look at the time steps only.
        step: The longest time step. By default it is chosen.
        reaction: f, as a formula in u or a function. With the next four it takes the place of
            `alpha`: the modes are then those of u − rest, where
            ∂u/∂t = D ∂²u/∂ξ² + f(u) + √ε noise.
        rest: The constant rest state, a stable zero of f. For any other value that is no zero, the
            nearest stable one is used.
        diffusion: D.
        length: The length ℓ of the interval.
        ends: "dirichlet", "neumann" or "periodic".
        let: Values for names in the formulas, as in {"a": 0.3}.

    An argument that is left out has the default of `estimate`, and bad input raises `InputError`.
    Each is an attribute too, with arrays for `alpha`, `lam` and `start`. `reaction` and the next
    four are None without an equation; with one, `alpha` holds the decay rates of its linearisation.

    >>> Problem(alpha="k^2", lam=1, modes=4, epsilon=0.04, horizon=8).alpha
    array([ 1.,  4.,  9., 16.])
    >>> Problem(reaction="u - u^3", rest=-1, ends="neumann", modes=3).alpha
    array([2., 3., 6.])
    """

    alpha: Floats
    lam: Floats
    modes: int
    epsilon: float
    horizon: float
    radius: float
    start: Floats
    exit: str
    reaction: Function | None
    rest: float | None
    diffusion: float | None
    length: float | None
    ends: str | None
    let: dict[str, float] | None
    _model: Model

    def __init__(
        self,
        *,
        alpha: Values | None = None,
        lam: Values | None = None,
        modes: int | str | None = None,
        epsilon: float | str | None = None,
        horizon: float | str | None = None,
        radius: float | str | None = None,
        start: Values | None = None,
        exit: str | None = None,
        step: float | str | None = None,
        reaction: Function | None = None,
        rest: float | str | None = None,
        diffusion: float | str | None = None,
        length: float | str | None = None,
        ends: str | None = None,
        let: Let | None = None,
    ) -> None:
        _fill(self, read_model(locals()))
        refuse_unused_numbers({"let": let}, (alpha, lam, reaction))

    @property
    def steps(self) -> int:
        """This is the number of time steps to the horizon."""
        return self._model.steps

    @property
    def step(self) -> float:
        """This is the length of each time step."""
        return self._model.step

    def settings(self) -> dict[str, Any]:
        """Return the arguments that make this problem again, with the step that is used.

        >>> Problem(horizon=1, step=0.3).settings()["step"]
        0.25
        """
        return self._model.settings()

    def replace(self, **changes: Values | Function | Let | None) -> "Problem":
        """Return a copy with some arguments changed. A step not given is chosen afresh.

        >>> Problem(epsilon=0.04).replace(horizon="2pi").horizon
        6.283185307179586
        """
        return Problem(**overridden(self._model.arguments(), changes))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Problem cannot be changed. Use problem.replace({name}=...).")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._model == model_of(other)

    def __hash__(self) -> int:
        return hash(self._model)

    def __repr__(self) -> str:
        shown = {name: repr(value) for name, value in self.settings().items()}
        cut = (
            f"{name}={text if len(text) < 60 else text[:50] + '…'}" for name, text in shown.items()
        )
        return f"Problem({', '.join(cut)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._model.arguments(),)


def model_of(problem: Problem) -> Model:
    """Return the model inside a `Problem`, or raise `InputError` for anything else."""
    if not isinstance(problem, Problem):
        raise InputError("problem", "Must be a Problem. Give settings by name, as in epsilon=0.04.")
    return problem._model


def problem_of(model: Model) -> Problem:
    """Wrap a model in the public class `Problem`."""
    return _fill(Problem.__new__(Problem), model)


def _fill(problem: Problem, model: Model) -> Problem:
    given = model.arguments()
    shown = {name: given.get(name) for name in (*PROBLEM, *EQUATION, *NAMED) if name != "step"}
    alpha = linearised(model).alpha if isinstance(model, BallModel) else None
    shown |= {"alpha": alpha, "lam": model.dynamics.lam, "start": model.start}
    vars(problem).update(shown, _model=model)
    return problem


def _rebuild(arguments: dict[str, Any]) -> Problem:
    """Pickles refer to this by name."""
    return Problem(**arguments)
