"""Run by `panel serve dashboard`, before the server opens its port."""

from importlib import import_module

import panel as pn
from spde_dashboard.internals import default_to_localhost
from spde_dashboard.serving import prepare_server

default_to_localhost()
prepare_server()
# --dev reloads only the modules that main.py is the first to import.
if not pn.config.autoreload:
    import_module("spde_dashboard.shell")


def on_server_loaded(server_context: object) -> None:
    import_module("spde_dashboard.shell").start_up()
