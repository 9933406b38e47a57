"""The line that a tab shows while its work is paused, since the sidebar may be closed."""

from ..session.state import State
from .parts import Notice


def paused_notices(state: State, is_paused: bool) -> list[Notice]:
    """Return a notice with a button that resumes the work, or none if it is not paused."""
    if not is_paused:
        return []
    return [Notice("Paused.", False, "Resume", lambda: state.param.update(paused=False))]
