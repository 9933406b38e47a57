"""Buttons that hand text to the visitor, as a file or on the clipboard.

The text is made on the server when the button is pressed. That is after whatever was typed before
the press has been taken in, however slow the network.
"""

import logging
from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import Child, JSComponent

from spdecore import InputError

from ..resources import asset
from ..session.work import NotReadyError
from .parts import button

_RETRY_MILLISECONDS = 200
_FAILED = "This could not be made. The server's log says why."


class Delivery(JSComponent):
    """Wraps a button, whose press asks for `content()`. Any failure is shown under the button."""

    button = Child()
    filename = param.String(doc="The file to save the text as. With none, it is copied.")
    is_link = param.Boolean(doc="Whether the text is a query, which goes after the page's address.")
    copied = param.Event()

    _esm = asset("delivery.js")

    def __init__(self, content: Callable[[], str], **params: Any) -> None:
        look = {"margin": 0, "align": ("start", "center"), "stylesheets": [asset("text.css")]}
        super().__init__(**look, **params)
        self._content = content

    def reply(self) -> dict[str, Any]:
        """Return the text, or why there is none, or that it is worth waiting for."""
        try:
            return {"text": self._content()}
        except NotReadyError:
            return {"waiting": True}
        except InputError as error:
            return {"fault": error.message}
        except Exception:
            logging.getLogger(__name__).exception("A download or a copy failed.")
            return {"fault": _FAILED}

    def _handle_msg(self, message: object) -> None:
        if message == "copied":
            self.param.trigger("copied")
        else:
            self._answer()

    def _answer(self) -> None:
        reply = self.reply()
        self._send_msg(reply)
        if "waiting" in reply:
            pn.state.curdoc.add_timeout_callback(self._answer, _RETRY_MILLISECONDS)


def download(label: str, filename: str, content: Callable[[], str], **options: Any) -> Delivery:
    """Return a button that saves the text that `content` returns when it is pressed.

    `content` may raise `InputError` to refuse, or `NotReadyError` to be asked again soon.
    """
    return Delivery(content, filename=filename, button=button(label, icon="download", **options))


def copy_button(
    label: str,
    content: Callable[[], str],
    then: Callable[[], object],
    is_link: bool = False,
    **options: Any,
) -> Delivery:
    """Return a button that copies the text that `content` returns, and then calls `then`."""
    copier = Delivery(content, is_link=is_link, button=button(label, **options))
    copier.param.watch(lambda _: then(), "copied")
    return copier
