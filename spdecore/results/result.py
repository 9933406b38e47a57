"""Define `Result`, an estimate with its error bar, and put it into words."""

import json
import math
import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..caution import Caution
from ..model.posing import read_model
from ..model.problem import Problem, problem_of
from ..numerals import duration, percent, scientific, short, supported_digits
from ..settings import STOPS, Settings, has_equation, python_marks, storable
from ..spectrum.reactions import read_reaction
from .diagnostics import Diagnostics
from .display import html_table, overview, text_table
from .rate import ExitRate
from .warnings import fitted

if TYPE_CHECKING:
    import pandas

FORMAT = 3
"""The latest. A result has the lowest format that can hold it: see `format_of`."""

# The names that a reader of format 2 does not know in a formula.
_LATER_NAMES = re.compile(
    r"(?<![a-z])(a(rc)?(sin|cos|tan)|tan|sinh|cosh|si?gn|(min|max)(imum)?|pow(er)?|q|then)(?![a-z])",
    re.IGNORECASE,
)

History = tuple[tuple[int, float | None, float | None], ...]

ENDINGS = {
    "samples": "all paths drawn",
    "tolerance": "target error reached",
    "time": "time limit reached",
    "cancelled": "cancelled",
    None: "running",
}


class Histogram(NamedTuple):
    """A histogram has one value between each two neighbouring edges."""

    edges: tuple[float, ...]
    values: tuple[float, ...]


class Trace(NamedTuple):
    """A trace holds what the plots of a run show."""

    history: History
    exit_times: Histogram
    weights: Histogram


class MeanTime(NamedTuple):
    """A run with no horizon finds this mean exit time in the place of θ."""

    log10: float
    log10_interval: tuple[float, float]


class Record(NamedTuple):
    """A record is what a result holds beside its numbers, as it is stored."""

    inputs: dict[str, Any]
    warnings: tuple[Caution, ...]
    trace: Trace | None
    grid: dict[str, Any] | None = None
    """The number of `steps` to the horizon, and whether time was `refined`. Older files lack it."""
    mean_time: MeanTime | None = None


@dataclass(frozen=True, repr=False)
class Result:
    """`estimate` returns this: the mean θ of the weights of K paths, with its error bar.

    Values that need an exit are None when no path exited.

    Attributes:
        log10_probability: log₁₀ θ, which holds where θ itself underflows.
        log10_interval: log₁₀ of the ends of the 95% interval.
        relative_error_per_sample: The weights' deviation over their mean.
        upper_bound: When plain Monte Carlo saw no exit, θ is below this at 95% confidence.
        samples: K.
        hits: How many of the paths scored an exit.
        seconds: Set-up and sampling, without imports or compilation.
        stopped: "samples", "tolerance", "time" or "cancelled"; None while the run goes on.
        diagnostics: Signs that the estimate rests on too few paths.
        exit_rate: At a long horizon, the settled rate that stood for the later times. It has
            `log10_rate`, `settled_after`, `drawn_until` and `error`. Otherwise None.

    >>> result = spdecore.estimate(alpha=[1], epsilon=0.04, horizon=4)
    >>> low, high = result.interval
    >>> low < result.probability < high, result.stopped, result.warnings
    (True, 'tolerance', ())
    """

    log10_probability: float | None
    log10_interval: tuple[float, float] | None
    relative_error_per_sample: float | None
    upper_bound: float | None
    samples: int
    hits: int
    seconds: float
    stopped: str | None
    diagnostics: Diagnostics | None
    _record: Record
    exit_rate: ExitRate | None = None

    @cached_property
    def warnings(self) -> tuple[Caution, ...]:
        """These are reasons for doubt. Each has a `code`, a `message`, and a `fix` of settings."""
        # An earlier release stored fixes that left the old scheme's options in place.
        return tuple(fitted(warning, self._record.inputs) for warning in self._record.warnings)

    @property
    def probability(self) -> float | None:
        """This is the estimate of θ. Below about 1e-308 it is 0.0: use `log10_probability`."""
        return None if self.log10_probability is None else 10**self.log10_probability

    @property
    def relative_error(self) -> float | None:
        """This is the standard error over the estimate."""
        per_sample = self.relative_error_per_sample
        return None if per_sample is None else per_sample / math.sqrt(self.samples)

    @property
    def interval(self) -> tuple[float, float] | None:
        """These are the two ends of the 95% interval of θ."""
        if self.log10_interval is None:
            return None if self.upper_bound is None else (0.0, self.upper_bound)
        return 10 ** self.log10_interval[0], 10 ** self.log10_interval[1]

    @property
    def seed(self) -> int:
        """This is the seed that drew the paths."""
        return int(self._record.inputs["seed"])

    @cached_property
    def problem(self) -> Problem:
        """This is the problem that was solved, with the step that was used."""
        return problem_of(read_model(self._record.inputs))

    @property
    def history(self) -> "pandas.DataFrame":
        """This frame has samples, log10_probability and relative_error as the estimate grew.

        A sweep's cell, or the output of `--json`, has its last row only.

        >>> int(spdecore.estimate(samples=1000).history.samples.iloc[-1])
        1000
        """
        import pandas

        columns = {"samples": int, "log10_probability": float, "relative_error": float}
        return pandas.DataFrame(list(history_of(self)), columns=list(columns)).astype(columns)

    def plot(self) -> Any:
        """Draw the estimate converging, its error, sample paths and the gap, in HoloViews.

        With a nonlinear reaction, the last two are an exiting field and the energy profile.

        >>> len(spdecore.estimate(samples=1000).plot())
        4
        """
        return overview(self)

    def settings(self) -> dict[str, Any]:
        """Return the arguments with which `estimate` gives these very numbers again.

        >>> first = spdecore.estimate(tolerance=0.05, seed=7)
        >>> spdecore.estimate(**first.settings()).probability == first.probability
        True
        """
        kept = {name: value for name, value in self._record.inputs.items() if name not in STOPS}
        return {**kept, "samples": max(self.samples, 1)}

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `spdecore estimate --json` prints.

        >>> spdecore.estimate(samples=100).to_dict()["scheme"]
        'conditional'
        """
        inputs = storable(self._record.inputs)
        inputs["requested_samples"] = inputs.pop("samples")
        return {
            "format": format_of(inputs),
            "probability": self.probability,
            "log10_probability": self.log10_probability,
            "relative_error": self.relative_error,
            "relative_error_per_sample": self.relative_error_per_sample,
            "interval": self.interval and list(self.interval),
            "log10_interval": self.log10_interval and list(self.log10_interval),
            "samples": self.samples,
            "hits": self.hits,
            "seconds": self.seconds,
            "stopped": self.stopped,
            "warnings": [dict(vars(warning)) for warning in self._record.warnings],
            "diagnostics": self.diagnostics and dict(vars(self.diagnostics)),
            "exit_rate": self.exit_rate and dict(vars(self.exit_rate)),
            **({"grid": dict(self._record.grid)} if self._record.grid else {}),
            **inputs,
        }

    def to_json(self) -> str:
        """Return `to_dict` as JSON text, with the data behind the run's plots.

        >>> "trace" in json.loads(spdecore.estimate(samples=100).to_json())
        True
        """
        data = self.to_dict()
        if self._record.trace:
            history, exit_times, weights = self._record.trace
            histograms = {"exit_times": exit_times._asdict(), "weights": weights._asdict()}
            data["trace"] = {"history": history, **histograms}
        return json.dumps(data, allow_nan=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the JSON that `spdecore.load` and the dashboard read.

        >>> spdecore.estimate(samples=100).save("result.json")
        """
        Path(path).write_text(self.to_json() + "\n", encoding="utf-8")

    def __str__(self) -> str:
        return text_table([*describe(self), *(("Warning", str(w)) for w in self.warnings)])

    def __repr__(self) -> str:
        warned = "".join(f", {warning.code}" for warning in self.warnings)
        error = "" if self.relative_error is None else f" ± {percent(self.relative_error)}"
        return f"<Result {headline(self)}{error}, {self.samples:,} paths{warned}>"

    def _repr_html_(self) -> str:
        return html_table([*describe(self), *(("Warning", str(w)) for w in self.warnings)])


def format_of(inputs: Settings) -> int:
    """Return the lowest format that holds these inputs, so that older releases refuse them."""
    inputs = storable(inputs)
    if any(inputs.get(name) is not None for name in ("let", "push", "subsolution", "delta")):
        return 3
    if python_marks(inputs) or _has_later_formula(inputs):
        return 3
    return 2 if has_equation(inputs) or inputs.get("scheme") in ("profile", "splitting") else 1


def _has_later_formula(inputs: Settings) -> bool:
    if any(_LATER_NAMES.search(str(inputs.get(name))) for name in ("alpha", "lam", "reaction")):
        return True
    reaction = str(inputs.get("reaction") or "0")
    return "=" in reaction or read_reaction(reaction).variables != ("u",)


def can_repeat(result: Result) -> bool:
    """Say whether a result holds its whole problem, with no mark for a part made in Python."""
    return not python_marks(record_of(result).inputs)


def record_of(result: Result) -> Record:
    """Return the inputs, warnings and trace that the public class keeps inside."""
    return result._record


def history_of(result: Result) -> History:
    """Return rows of paths, log₁₀ of the estimate and its relative error, up to the last."""
    trace = record_of(result).trace
    last = result.log10_probability, result.relative_error
    return (*(trace.history[:-1] if trace else ()), (result.samples, *last))


def headline(result: Result) -> str:
    """Write the estimate to the digits that its error supports, or say why there is none."""
    if result.log10_probability is None or result.relative_error is None:
        if not result.samples:
            return "No path has finished"
        return f"No path exited in {result.samples:,} tries"
    digits = supported_digits(result.log10_probability, result.relative_error)
    return scientific(result.log10_probability, digits)


def uncertainty(result: Result) -> str:
    """Write the 95% interval in words, or say why there is none."""
    if result.log10_interval and result.log10_probability is not None:
        digits = supported_digits(result.log10_probability, result.relative_error or 0)
        return " to ".join(scientific(end, digits) for end in result.log10_interval)
    if result.upper_bound:
        return f"below {scientific(math.log10(result.upper_bound), 2)}"
    return "none: without an exit this scheme cannot bound the probability"


def describe(result: Result) -> list[tuple[str, str]]:
    """Return the rows of a result's summary, each a label and its text."""
    s = record_of(result).inputs
    rows = [("Probability", headline(result)), ("95% interval", uncertainty(result))]
    if result.relative_error is not None and result.relative_error_per_sample is not None:
        per_sample = short(result.relative_error_per_sample, 2)
        rows.append(("Std. error", f"{percent(result.relative_error)} ({per_sample} per sample)"))
    if result.exit_rate:
        rows.append(("Exit rate", str(result.exit_rate)))
    paths = f"{counts_in_words(s, result.samples, result.hits)}, in {duration(result.seconds)}"
    problem = f"N = {s['modes']}, ε = {s['epsilon']:g}, T = {s['horizon']:g}, L = {s['radius']:g}"
    is_refined = (record_of(result).grid or {}).get("refined")
    step = "time refined near the sphere" if is_refined else f"h = {short(s['step'])}"
    method = f"{s['scheme']}, {s['exit']} exit, {step}, seed {s['seed']}"
    ending = ENDINGS[result.stopped]
    rows += [("Paths", f"{paths} ({ending})"), *equation_rows(s)]
    return [*rows, ("Problem", problem), ("Method", method), *formula_rows(s), *python_rows(s)]


def counts_in_words(inputs: Settings, samples: int, hits: int) -> str:
    """Write how many paths or ensembles were drawn, and how many of them exited."""
    if inputs["scheme"] == "splitting":
        return f"{samples:,} ensembles, of which {hits:,} had an exit"
    return f"{samples:,}, of which {hits:,} exited"


def equation_rows(s: Settings) -> list[tuple[str, str]]:
    """Return the summary's row for the equation, or none if the problem is a spectrum."""
    if not has_equation(s):
        return []
    reaction = " ".join(storable(s)["reaction"].split())
    if "=" not in reaction:  # it may have been typed as f(x) = …
        reaction = f"f(u) = {reaction}"
    space = f"D = {s['diffusion']:g}, ℓ = {s['length']:g}, {s['ends']} ends"
    if s["ends"] == "dirichlet":
        space += f" held at {s['rest']:g}"
    return [("Equation", f"{reaction}, rest {s['rest']:g}, {space}")]


def formula_rows(inputs: Settings) -> list[tuple[str, str]]:
    """Return the summary's rows for the user's own scheme and named numbers, if there are any."""
    given = storable(inputs)
    rows = [("Push", f"u₁ = {given['push']}")] if given.get("push") else []
    if given.get("subsolution"):
        rows.append(("Pieces", given["subsolution"]))
    numbers = {**(given.get("let") or {}), "δ": given.get("delta")}
    values = [f"{name} = {value:g}" for name, value in numbers.items() if value is not None]
    rows += [("Where", ", ".join(values))] if values else []
    return [(label, " ".join(text.split())) for label, text in rows]


def python_rows(inputs: Settings) -> list[tuple[str, str]]:
    """Return the summary's note that a part was made in Python, or no row if none was."""
    parts = " and the ".join(python_marks(storable(inputs)))
    note = f"The {parts} came from Python, so this cannot be repeated from a file."
    return [("Note", note)] if parts else []
