"""The table of modes and the builder, through their widgets."""

import panel_material_ui as pmui
import pytest
from spde_dashboard.views.spectrum import ModeTable, OperatorBuilder

from spdecore.frontend import with_ratios


def fields(layout):
    return {field.label: field for field in layout.select(pmui.TextInput)}


@pytest.mark.parametrize(("rate", "k"), [(20, 4), (0.5, 1), (70, 8)])
def test_a_row_keeps_its_mode_when_the_order_changes(state, rate, k):
    layout = ModeTable(state=state).__panel__()
    alpha = fields(layout)["α of mode 2"]
    lam = fields(layout)["λ of mode 2"]
    alpha.value = str(rate)
    assert (alpha.value, lam.label) == (str(rate), f"λ of mode {k}")
    lam.value = "0.3"
    model = state.job.model
    assert model.alpha[model.lam != 1].tolist() == [rate]
    assert model.lam[k - 1] == 0.3
    state.edit(epsilon=0.07)
    assert lam.label == f"λ of mode {k}"
    lam.value = "loud"
    state.use_preset("paper-narrow")
    assert (alpha.label, alpha.value, lam.value) == ("α of mode 2", "2", "1")


def test_a_preset_clears_refused_text_from_a_row_that_it_leaves_as_it_was(state):
    lam = fields(ModeTable(state=state).__panel__())["λ of mode 3"]
    lam.value = "loud"
    assert lam.error_state
    state.use_preset("paper-narrow")
    assert (lam.value, lam.error_state) == ("1", False)


def test_the_builder_waits_for_a_refused_field_that_is_in_use(state):
    builder = OperatorBuilder(state=state)
    layout = builder.__panel__()
    (use,) = layout.select(pmui.Button)
    job = state.job
    fields(layout)["Width"].value = "wide"  # an interval has none
    fields(layout)["Length"].value = "-3"
    use.clicks += 1
    assert state.job is job
    assert "Length" in builder.refusal
    fields(layout)["Length"].value = "3"
    use.clicks += 1
    assert (state.settings["alpha"], builder.refusal) == ("box(3)", None)


@pytest.mark.parametrize(("rho", "ratio"), [(4, 0), (0.96, 0), (0.96, 1.6), (12, -1)])
def test_a_drag_to_any_edge_gives_a_valid_problem(state, rho, ratio):
    assert state.try_edit(**with_ratios(state.job.model, 2, rho, ratio)) is None
