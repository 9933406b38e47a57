"""Define `Assessment`, the true error of a scheme, and make one for a job."""

import json
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..analysis.moments import (
    FINE,
    Effort,
    Reduction,
    TwoMoments,
    check_horizon,
    reduce_modes,
    solve_reduced,
)
from ..caution import Caution
from ..errors import InputError
from ..job import GROUPS, Job, make_job
from ..model.base import Model
from ..model.linear.model import LinearModel
from ..model.posing import in_ball, read_model
from ..model.problem import Problem, problem_of
from ..numerals import percent, scientific, short, supported_digits
from ..schemes.standard import Standard
from ..settings import Settings, overridden, storable
from .display import html_table, overview, text_table
from .result import equation_rows, formula_rows, python_rows
from .true_error import error_text

KIND = "assessment"
FORMAT = 3
ASSESSED = [*GROUPS["Problem"], *GROUPS["Scheme"]]
"""The settings that `assess` takes."""

# A change in the last refinement above this earns a warning.
_UNSETTLED = 0.01
# From this doubt on, the modes that are left out earn a warning.
_ROUGH = 0.15
_NAMES_A_SCHEME = "scheme", "push", "subsolution"


@dataclass(frozen=True, repr=False)
class Assessment:
    """`assess` returns this: θ, and the true error per sample of a scheme, with no sampling.

    Each input, such as `epsilon` or `scheme`, is an attribute too.

    Attributes:
        exact: Whether the numbers are right to `accuracy`. They are for one or two modes, unless
            a warning says otherwise. With more modes they are approximate.
        log10_probability: log₁₀ θ.
        relative_error_per_sample: √(Q/θ² − 1), in the limit of short steps. It is infinite if all
            that is known is that it is over 10⁶.
        log10_second_moment: log₁₀ Q, the mean squared weight, or None if the error is infinite.
        accuracy: The relative change of θ and of the error in the solver's last refinement.
        kept_modes: The modes k that were solved for. Others count by their energy.
        warnings: Why the numbers may be far from those of a run, or from the truth.

    >>> found = spdecore.assess(alpha=[1, 1.5], scheme="scheme2")
    >>> found.exact, round(found.relative_error_per_sample)
    (True, 189)
    """

    exact: bool
    log10_probability: float
    relative_error_per_sample: float
    log10_second_moment: float | None
    accuracy: float
    kept_modes: tuple[int, ...]
    warnings: tuple[Caution, ...]
    _inputs: dict[str, Any]

    format = FORMAT
    kind = KIND

    def __getattr__(self, name: str) -> Any:
        inputs = vars(self).get("_inputs", {})
        if name not in inputs:
            raise AttributeError(f"'Assessment' object has no attribute {name!r}")
        return inputs[name]

    @property
    def probability(self) -> float:
        """This is θ. Below about 1e-308 it loses digits: use `log10_probability`."""
        return 10**self.log10_probability

    @cached_property
    def problem(self) -> Problem:
        """This is the problem that was assessed."""
        return problem_of(read_model(self._inputs))

    def settings(self) -> dict[str, Any]:
        """Return the arguments with which `assess` gives this again, and `estimate` samples it.

        >>> spdecore.assess(alpha=[1]).settings()["scheme"]
        'scheme2'
        """
        return dict(self._inputs)

    def plot(self) -> Any:
        """Draw the push, where its variance is made, its subsolution and −ε log Q, as a layout.

        >>> figure = spdecore.assess(alpha=[1], push="2x tanh(8x^2)").plot()
        """
        return overview(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `spdecore assess --json` prints. An infinite error is None.

        >>> spdecore.assess(alpha=[1]).to_dict()["kind"]
        'assessment'
        """
        error = self.relative_error_per_sample
        return {
            "format": self.format,
            "kind": self.kind,
            "exact": self.exact,
            "probability": self.probability,
            "log10_probability": self.log10_probability,
            "relative_error_per_sample": error if error < math.inf else None,
            "log10_second_moment": self.log10_second_moment,
            "accuracy": self.accuracy,
            "kept_modes": list(self.kept_modes),
            "warnings": [dict(vars(warning)) for warning in self.warnings],
            **storable(self._inputs),
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON that `spdecore.load` reads.

        >>> spdecore.assess(alpha=[1]).save("assessment.json")
        """
        Path(path).write_text(json.dumps(self.to_dict(), allow_nan=False) + "\n", encoding="utf-8")

    def _rows(self) -> list[tuple[str, str]]:
        s = self._inputs
        error = self.relative_error_per_sample
        size = f"N = {s['modes']}, ε = {s['epsilon']:g}, T = {s['horizon']:g}, L = {s['radius']:g}"
        method = "the backward equation"
        if s["modes"] > len(self.kept_modes):
            kept = " and ".join(map(str, self.kept_modes))
            method += f" of modes {kept}, with the others' mean energy"
        paths = scientific(math.log10(max(error / 0.01, 1) ** 2), 2) if error < math.inf else None
        return [
            ("True error", f"{error_in_words(self)} per sample, at a short step"),
            ("Paths for 1%", paths or "over 10¹⁶"),
            ("Probability", scientific(self.log10_probability, self._digits)),
            *equation_rows(s),
            ("Problem", size),
            ("Scheme", s["scheme"]),
            ("Method", f"{'exact' if self.exact else 'approximate'}: {method}"),
            *formula_rows(s),
            *python_rows(s),
            *(("Warning", str(warning)) for warning in self.warnings),
        ]

    @property
    def _digits(self) -> int:
        return min(3, supported_digits(0, self.accuracy)) if self.exact else 2

    def __str__(self) -> str:
        return text_table(self._rows())

    def __repr__(self) -> str:
        probability = scientific(self.log10_probability, self._digits)
        notes = ["exact" if self.exact else "approximate", *(w.code for w in self.warnings)]
        numbers = f"{error_in_words(self)} per sample, θ = {probability}"
        return f"<Assessment {numbers}, {', '.join(notes)}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def error_in_words(found: Assessment) -> str:
    """Write the error per sample to the digits that are supported."""
    return error_text(found.relative_error_per_sample, found.exact)


def make_assessed_job(settings: Settings, base: Model | None = None) -> Job:
    """Make the job to assess. With no scheme named it has scheme2, or profile for a reaction."""
    if any(settings.get(name) is not None for name in _NAMES_A_SCHEME):
        return make_job(settings, base)
    job = make_job({**settings, "scheme": "scheme2"}, base)
    if isinstance(job.model, LinearModel):
        return job
    return make_job({**settings, "scheme": "profile"}, base)


def assess_job(job: Job, effort: Effort = FINE, most: int = 2) -> Assessment:
    """Assess the job's scheme on at `most` so many modes, or raise `InputError` to say why not."""
    model = in_ball(job.model, "assess")
    scheme = job.scheme
    few = reduce_modes(model, most)
    if scheme.push_depends_on_time:
        check_horizon(few.problem)
    push = scheme.first_push(model)
    if push is None and scheme.pushed_modes(model) > 1:
        raise InputError("forced", "assess is for a push on mode 1 alone. Push 1 mode.")
    if push is None:
        raise InputError(
            "scheme",
            f"assess is for a push on mode 1, and {scheme.name} is none. Use scheme2, scheme1, "
            f"unmollified, profile, standard or your own push. For {scheme.name}, use estimate.",
        )
    pushed = None if isinstance(scheme, Standard) else push
    found = solve_reduced(few, pushed, scheme.push_depends_on_time, effort)
    doubts = tuple(_doubts(model, few, found, effort))
    return Assessment(
        exact=model.modes <= most and not doubts,
        log10_probability=found.log_probability / math.log(10),
        relative_error_per_sample=found.error_per_sample,
        log10_second_moment=(
            found.log_second / math.log(10) if found.log_second < math.inf else None
        ),
        accuracy=found.change,
        kept_modes=few.kept,
        warnings=(*doubts, *_about_windows(model)),
        _inputs=overridden(model.arguments(), scheme.settings(model)),
    )


def _doubts(model: Model, few: Reduction, found: TwoMoments, effort: Effort) -> Iterator[Caution]:
    if found.change > max(_UNSETTLED, effort.tolerance):
        message = f"The values still moved by {percent(found.change)} on the finest mesh."
        yield Caution("unconverged", message)
    if few.doubt > _ROUGH:
        message = (
            f"Modes other than {' and '.join(map(str, few.kept))} matter here, and count only by "
            "their mean energy. The probability and the error may be far off. Check with estimate."
        )
        yield Caution("many-modes", message)
    if model.exit == "grid":
        message = (
            "These values are the limit of short steps, in which the grid misses no exit. A run "
            "with exit=grid has a smaller probability."
        )
        yield Caution("grid-exit", message, "Count exits between steps", {"exit": "continuous"})


def _about_windows(model: Model) -> Iterator[Caution]:
    if model.windows:
        drawn = float(f"{model.drawn[0].horizon:.3g}")
        message = (
            f"This is the error of paths that run until T. A run draws them until {short(drawn)} "
            "only, and uses the exit rate from there on, so its error is another."
        )
        yield Caution("long-horizon", message, f"Assess T = {short(drawn)}", {"horizon": drawn})
