"""Reads a spectrum from the visitor's file into the state."""

import param

from spdecore.frontend import SpectrumFile, file_settings, linearised, quoted, read_spectrum

from .work import Controller, Task


class Upload(Controller):
    """The controller that reads an uploaded spectrum off the page's thread, and applies it."""

    report = param.String(doc="What was read from where.")
    failure = param.String(None)

    _reading: tuple[str, Task[SpectrumFile]] | None = None

    def receive(self, data: bytes, name: str) -> None:
        """Start to read a file with this content and name."""
        self._reading = name, Task(self.service, read_spectrum, data, name)

    def poll(self, is_watched: bool) -> bool:
        """Once the file is read, apply its spectrum or publish why it was not used."""
        if self._reading and not self._reading[1].busy:
            name, task = self._reading
            self._reading = None
            found = task.value
            refusal = task.refusal
            if found:
                changes = {"lam": "1", **file_settings(found), "modes": len(found.alpha)}
                refusal = self.state.try_edit(**changes)
            self.param.update(
                failure=refusal and f"{quoted(name)} was not used. {refusal}",
                report=self._describe(found) if found else "",
            )
        return self._reading is not None

    def _describe(self, found: SpectrumFile) -> str:
        model = self.state.job.model
        firsts = (
            f"{symbol} = {', '.join(f'{v:.6g}' for v in values[:4])}{', …' * (len(values) > 4)}"
            for symbol, values in (("α", linearised(model).alpha), ("λ", linearised(model).lam))
        )
        return " ".join([f"Read {found.layout}", *found.notes, "; ".join(firsts)])
