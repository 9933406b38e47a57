"""What a scheme is: its options, what it refuses, its samplers and its warnings."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self

import param

from ..arrays import Floats
from ..caution import Caution
from ..engines.base import Sampler
from ..errors import InputError
from ..model.base import Model
from ..settings import Settings, declared, read
from .subsolution import SoftMinimum

FirstPush = Callable[[Floats, Floats], Floats]
"""(t, x₁) → u₁, on arrays that broadcast together. The drift of mode 1 gains λ₁u₁."""


class Scheme(param.Parameterized):
    """A way to draw paths. A subclass's params are its options, and become settings."""

    label: ClassVar[str]
    latex: ClassVar[str]

    @classmethod
    def options(cls) -> dict[str, param.Parameter]:
        """Return the params that are its options, by name, in order of precedence."""
        return dict(sorted(declared(cls).items(), key=lambda item: item[1].precedence or 0))

    @classmethod
    def options_for(cls, settings: Settings) -> list[str]:
        """Name the options that it would use beside these settings."""
        return list(cls.options())

    @classmethod
    def read(cls, settings: Settings) -> Self:
        """Make the scheme from its options among these settings, or raise `InputError`."""
        return cls(**{name: read(p, settings.get(name)) for name, p in cls.options().items()})

    def meaning(self) -> dict[str, Any]:
        """Return its options in a form that JSON can hold, and that no spelling changes."""
        return {name: getattr(self, name) for name in self.options()}

    def values(self) -> dict[str, Any]:
        """Return its name and its options as settings, as they were given."""
        return {"scheme": self.name, **{name: getattr(self, name) for name in self.options()}}

    def settings(self, model: Model) -> dict[str, Any]:
        """Return `values`, with the options that are chosen for this model filled in.

        One that has no value is left out.
        """
        return {name: value for name, value in self.values().items() if value is not None}

    def in_use(self, model: Model) -> dict[str, Any]:
        """Return `settings`, with the defaults too that a file leaves out."""
        return self.settings(model)

    def check(self, model: Model) -> None:
        """Refuse a model that it cannot draw, by raising `InputError`."""

    def check_values(self, model: Model) -> None:
        """Refuse the model's ε, L or T. A model that only stands in for another is spared this."""

    def sampler(self, model: Model, engine: str) -> Sampler:
        """Return a sampler of the model's paths, on the engine "numpy" or "numba"."""
        raise InputError("scheme", f"{self.name} has no sampler. Give its class that method.")

    def pushed_modes(self, model: Model) -> int:
        """How many of the first modes it pushes."""
        return 0

    def first_push(self, model: Model) -> FirstPush | None:
        """The push in continuous time, or None unless the scheme is a push on mode 1 alone."""
        return None

    @property
    def push_depends_on_time(self) -> bool:
        """Whether `first_push` may change with t."""
        return False

    def soft_minimum(self, model: Model) -> SoftMinimum | None:
        """The subsolution U that gives `first_push`, or None unless it is one of typed pieces."""
        return None

    def refines(self, model: Model) -> bool:
        """Whether it refines time near the exit, so that the step only dates the exits."""
        return False

    def cautions(self, model: Model) -> Iterator[Caution]:
        """Why its estimate for this model may not be trusted, before any path is drawn."""
        return iter(())

    def remark(self, model: Model) -> str | None:
        """Something that would surprise the user on this model, though it is no fault."""
        return None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scheme) and self.values() == other.values()

    def __hash__(self) -> int:
        return hash(self.name)
