"""The steps that Undo and Redo move between, in a form that the browser can keep over a reload."""

import json
from typing import Any

Step = dict[str, Any]
"""All that a visitor had asked for at one time, as values that JSON can hold."""

MOST_STEPS = 1000
MOST_CHARACTERS = 2_000_000
"""Browsers let a tab store little more. Past either limit, the oldest steps are dropped."""


class History:
    """A list of steps, and the place of the present one among them."""

    def __init__(self, first: Step) -> None:
        self.steps = [first]
        self.place = 0

    @property
    def present(self) -> Step:
        """The step that the visitor is at."""
        return self.steps[self.place]

    def add(self, step: Step) -> None:
        """Go on to this step, if it is new. Those that were undone can then not be redone."""
        if step == self.present:
            return
        self.steps = [*self.steps[: self.place + 1], step][-MOST_STEPS:]
        while len(self.steps) > 2 and len(self.to_text()) > MOST_CHARACTERS:
            del self.steps[0]
        self.place = len(self.steps) - 1

    def to_text(self) -> str:
        """Return it as JSON. A step has only what changed, so a long spectrum is written once."""
        changes = [
            {name: value for name, value in step.items() if value != before.get(name)}
            for before, step in zip([{}, *self.steps], self.steps, strict=False)
        ]
        return json.dumps({"place": self.place, "changes": changes})

    @classmethod
    def from_text(cls, text: str, names: list[str]) -> "History":
        """Read what `to_text` wrote for steps with these names, or raise `ValueError`."""
        history = cls({})
        step = dict.fromkeys(names)
        try:
            stored = json.loads(text)
            history.steps = []
            for changes in stored["changes"][:MOST_STEPS]:
                step = {name: changes.get(name, step[name]) for name in names}
                history.steps.append(step)
            history.place = range(len(history.steps))[stored["place"]]
        except (AttributeError, LookupError, TypeError, RecursionError) as error:
            raise ValueError("This is no history.") from error
        return history
