"""Tells the options that a user has set from those that a picture came with."""

from typing import Any, NamedTuple


class Given(NamedTuple):
    """The options that a part came with, for each backend.

    It is a hook that does nothing, because options are all that HoloViews keeps through every
    clone. Both backends hold it, so it outlives a user's own hooks for one of them.
    """

    bokeh: dict[str, Any]
    matplotlib: dict[str, Any]

    def __call__(self, plot: Any, element: Any) -> None:
        """Leave the plot as it is."""


def note_given(part: Any) -> None:
    """Make a part remember its present options as those that it came with."""
    given = Given(*(_options(part, backend) for backend in Given._fields))
    for backend, options in given._asdict().items():
        part.opts(backend=backend, hooks=[*options.get("hooks", ()), given])


def given_to(part: Any) -> Given:
    """Return the options that a part came with. One that the user made came with none."""
    hooks = (hook for name in Given._fields for hook in _options(part, name).get("hooks", ()))
    return next((hook for hook in hooks if isinstance(hook, Given)), Given({}, {}))


def changes(part: Any, backend: str) -> dict[str, Any]:
    """Return the options that the user has set on a part for a backend, apart from hooks."""
    given = getattr(given_to(part), backend)
    return {
        name: value
        for name, value in _options(part, backend).items()
        # Arrays and `hv.dim` expressions do not answer == with a truth value.
        if name != "hooks" and (name not in given or repr(value) != repr(given[name]))
    }


def _options(part: Any, backend: str) -> dict[str, Any]:
    return part.opts.get(backend=backend, defaults=False).kwargs
