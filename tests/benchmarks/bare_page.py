"""The yardstick for the page's opening: its shell, served its way, round four one-curve plots."""

import sys

import holoviews as hv
import numpy as np
import panel as pn
from spde_dashboard.serving import prepare_page, prepare_server
from spde_dashboard.session.service import Limits
from spde_dashboard.session.state import State
from spde_dashboard.views.base import grid
from spde_dashboard.views.browser import Browser
from spde_dashboard.views.frame import frame
from spde_dashboard.views.sidebar import Sidebar


def page():
    prepare_page(pn.state.curdoc)
    state, x = State(Limits()), np.linspace(0, 1, 100)
    curves = (hv.Curve((x, x**n)).opts(responsive=True, height=290) for n in range(1, 5))
    plots = grid(*(pn.pane.HoloViews(curve, linked_axes=False) for curve in curves))
    side = pn.Column() if pn.state.session_args.get("bare") == [b"er"] else Sidebar(state=state)
    return frame(state, Browser(state), side, plots, print)


if __name__ == "__main__":
    hv.renderer("bokeh").webgl = False
    prepare_server()
    pn.serve(page, port=int(sys.argv[-1]), address="localhost", show=False)
