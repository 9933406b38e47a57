"""Run once by `panel serve dashboard`, before the server opens its port."""

from bokeh.server.server import _ServerOpts

from .shell import start_up

# Panel listens on every interface unless it is given --address, and an app has no public way to
# say otherwise. This changes the default only, so the flag still wins.
_ServerOpts.address.property._default = "localhost"


def on_server_loaded(server_context: object) -> None:
    start_up()
