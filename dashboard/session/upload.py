"""Reads a spectrum from the visitor's file into the state."""

import param

from spdecore.frontend import SpectrumFile, file_settings, linearised, quoted, read_spectrum

from .edits import SPECTRA
from .work import Controller, Task


class Upload(Controller):
    """The controller that reads an uploaded spectrum off the page's thread, and applies it."""

    report = param.String(doc="What was read from where.")
    failure = param.String(None)

    _reading: tuple[str, Task[SpectrumFile]] | None = None
    _spectra: tuple[object, ...] = ()
    """The page's spectra when the last file was read. Its report goes when they change."""

    def receive(self, data: bytes, name: str) -> None:
        """Start to read a file with this content and name."""
        self._reading = name, Task(self.service, read_spectrum, data, name)

    def poll(self, is_watched: bool) -> bool:
        """Once the file is read, apply its spectrum or publish why it was not used."""
        if self._reading and not self._reading[1].busy:
            name, task = self._reading
            self._reading = None
            found = task.value
            refusal = self._use(found) if found else task.refusal
            self._spectra = self._present_spectra()
            self.param.update(
                failure=refusal and f"{quoted(name)} was not used. {refusal}",
                report=self._describe(found) if found and not refusal else "",
            )
        elif self._spectra != self._present_spectra():
            self.param.update(failure=None, report="")
        return self._reading is not None

    def _present_spectra(self) -> tuple[object, ...]:
        return tuple(self.state.settings[name] for name in (*SPECTRA, "modes"))

    def _use(self, found: SpectrumFile) -> str | None:
        """Apply the file, or return why not. One with no λ keeps the page's, if that fits it."""
        state = self.state
        changes = {**file_settings(found), "modes": len(found.alpha)}
        noise = state.settings["lam"]
        refusal = state.try_edit(**changes)
        if refusal and found.lam is None:
            refusal = state.try_edit(**changes, lam="1")
            if not refusal:
                lost = f"The noise strengths {quoted(noise)} do not fit this file, so λ is now 1."
                state.news = [*state.news, lost]
        return refusal

    def _describe(self, found: SpectrumFile) -> str:
        model = linearised(self.state.job.model)
        firsts = (
            f"{symbol} = {', '.join(f'{v:.6g}' for v in values[:4])}{', …' * (len(values) > 4)}"
            for symbol, values in (("α", model.alpha), ("λ", model.lam))
        )
        return " ".join([f"Read {found.layout}", *found.notes, "; ".join(firsts)])
