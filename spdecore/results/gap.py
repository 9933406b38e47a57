"""Define `Gap`, the analysis of the spectral gap as users get it."""

from functools import lru_cache
from typing import Any

from ..analysis.costs import is_short_horizon
from ..analysis.gap import GapAnalysis
from ..analysis.verdict import conditions, verdict
from ..model.linear.model import LinearModel
from ..model.problem import Problem, model_of
from ..schemes.scheme2 import Scheme2
from ..settings import EQUATION, storable
from .display import html_table, overview
from .true_error import error_text, rough_true_error

FORMAT = 1

# Up to this true error per sample, 250,000 paths give 1%.
_EFFICIENT = 5
# In operations.
_ONE_FRAME = 2e7


class Gap:
    """`gap` returns this. It says whether pushing the first mode is enough, for a start at 0.

        S_k = α_k L² / (λ_k² (1 − e^(−2α_k T))),      ψ_k = (S₁ − S_k)/L² + α₁/λ₁²

    Attributes:
        problem: The problem.
        regime: "gap" if every ψ_k < 0, "no-gap" if some S_k ≤ S₁, and otherwise "weak-gap".
        exit_costs: S_k for k = 1…N.
        action: The least of them, which is the limit of −ε log θ.
        exit_mode: The k that has it.
        psi: ψ_k for k = 2…N.
        critical_noise_ratios: For k = 2…N, the λ_k/λ₁ below which mode k never competes.
        critical_horizon: T₀, past which the gap holds. None if it fails at long horizons.
        verdict: The answer in plain words.
        conditions: The paper's sufficient conditions, each with the first mode that breaks it.
        suggested_scheme: The name of the scheme to use.

    >>> spdecore.gap(alpha="k^2").verdict
    'There is a spectral gap at T = 8. Pushing mode 1 alone is enough. The gap holds at every horizon.'
    """  # noqa: E501

    def __init__(self, problem: Problem) -> None:
        found = GapAnalysis(model_of(problem))
        self._analysis = found
        self.problem = problem
        self.regime = found.regime
        self.exit_costs = found.exit_costs
        self.psi = found.psi
        self.action = found.action
        self.exit_mode = found.exit_mode
        self.critical_noise_ratios = found.ratios.critical
        self.critical_horizon = found.critical_horizon
        self.verdict = " ".join(verdict(found))
        self.conditions = conditions(found)
        self.suggested_scheme, self._advice = suggestion(found)

    def crossings(self, k: int) -> list[float]:
        """Return the horizons at which ψ_k = 0, ascending, for a k from 2 to N.

        >>> len(spdecore.gap(preset="reopening").crossings(2))
        2
        """
        if not 2 <= k <= self.problem.modes:
            raise IndexError(f"k must be from 2 to {self.problem.modes}.")
        return self._analysis.crossings(k)

    def plot(self) -> Any:
        """Draw the curves ψ_k(T), the phase diagram and the costs, as a HoloViews layout.

        >>> figure = spdecore.gap(preset="reopening").plot()
        """
        return overview(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `spdecore gap --json` prints.

        >>> spdecore.gap(preset="no-gap").to_dict()["exit_mode"]
        2
        """
        inputs = storable(self._analysis.linear.arguments() | self._analysis.model.arguments())
        found = "regime", "exit_mode", "action", "critical_horizon", "verdict", "suggested_scheme"
        rows = zip(self.psi.tolist(), self.critical_noise_ratios.tolist(), strict=True)
        return {
            "format": FORMAT,
            **{name: getattr(self, name) for name in found},
            "conditions": [condition._asdict() for condition in self.conditions],
            **{name: inputs[name] for name in ("alpha", "lam", "epsilon", "horizon", "radius")},
            **{name: inputs[name] for name in (*EQUATION, "let") if name in inputs},
            "modes": [
                {"k": k, "psi": psi, "crossings": self.crossings(k), "critical_noise_ratio": ratio}
                for k, (psi, ratio) in enumerate(rows, 2)
            ],
        }

    def _rows(self) -> list[tuple[str, str]]:
        met = (("Condition", str(condition)) for condition in self.conditions)
        return [("Verdict", self.verdict), ("Scheme", self._advice), *met]

    def __str__(self) -> str:
        return "\n".join(f"{name:<11}{text}" for name, text in self._rows())

    def __repr__(self) -> str:
        return f"<Gap {self.regime}: {self.verdict}>"

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def analysis_of(gap: Gap) -> GapAnalysis:
    """Return the analysis that the public class keeps inside."""
    return gap._analysis


def suggestion(gap: GapAnalysis) -> tuple[str, str]:
    """Return the name of the scheme to use, and a sentence that says why."""
    model = gap.model
    if not isinstance(model, LinearModel):
        name = model.default_scheme
        return name, f"Use {name}, which follows the reaction. The paper's schemes do not."
    if gap.regime != "gap":
        return "conditional", "Use the conditional sampler, which needs no gap."
    if is_short_horizon(model):
        return "conditional", "Use the conditional sampler: T is too short for the paper's pushes."
    if model.start[1:].any():
        return "conditional", "Use the conditional sampler, which allows for the start."
    if Scheme2().broken_condition(model):
        return (
            "conditional",
            "Use the conditional sampler: ε is too large for Scheme 2's guarantee.",
        )
    error = _scheme2_error(gap)
    if error is None:
        return "conditional", "Use the conditional sampler: Scheme 2 may not be efficient here."
    size = f"error per sample is {error_text(error)}"
    if error > _EFFICIENT:
        return "conditional", f"Use the conditional sampler: Scheme 2's {size} here."
    return "scheme2", f"Scheme 2 is efficient here: its {size}. The conditional sampler works too."


@lru_cache(maxsize=1)
def _scheme2_error(gap: GapAnalysis) -> float | None:
    """Several views ask for the suggestion on each frame of a drag."""
    return rough_true_error(gap.model, Scheme2(), _ONE_FRAME, may_keep_two=False)
