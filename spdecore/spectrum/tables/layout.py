"""Where α and λ are in a table."""

from dataclasses import dataclass

from spdecore.spectrum.tables.table import Column


@dataclass(frozen=True)
class Layout:
    alpha: Column
    lam: Column | None = None

    def columns(self) -> list[Column]:
        return [self.alpha] if self.lam is None else [self.alpha, self.lam]

    def sentence(self) -> str:
        count = len(self.alpha.cells)
        modes = "1 mode" if count == 1 else f"{count:,} modes"
        noise = "no λ" if self.lam is None else f"λ from {self.lam.label}"
        return f"{modes}: α from {self.alpha.label}, {noise}."
