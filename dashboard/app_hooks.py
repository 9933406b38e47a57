"""Prepares the server for `panel serve dashboard`, which runs this before it opens its port."""

from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

import panel as pn
from spde_dashboard.internals import default_to_localhost
from spde_dashboard.launch import add_lessons
from spde_dashboard.serving import prepare_server

default_to_localhost()
prepare_server()
# While this file runs, sys.argv holds what follows --args.
_parser = ArgumentParser(prog="panel serve dashboard --args")
_parser.add_argument("--lessons", type=Path, action="append", metavar="DIR")
if _folders := _parser.parse_known_args()[0].lessons:
    add_lessons(_folders)
# --dev reloads only the modules that main.py is the first to import.
if not pn.config.autoreload:
    import_module("spde_dashboard.shell")


def on_server_loaded(server_context: object) -> None:
    """Get the engine ready. Bokeh calls this once, before the first visitor."""
    import_module("spde_dashboard.shell").start_up()
