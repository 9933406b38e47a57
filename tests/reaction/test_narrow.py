"""Features of f that fall between the nodes of a valley."""

import numpy as np
import pytest

import spdecore
from spdecore import InputError
from spdecore.job import make_model
from tests.support import codes, estimate

SDE = {"ends": "neumann", "length": 1, "modes": 1, "epsilon": 0.1}
WIDTH = 0.002


def dip(depth, place):
    """−u, and a Gaussian dip of this depth in the energy. Its slope there is −depth/WIDTH²."""
    return f"-u - ({depth / WIDTH**2}) (u - {place}) exp(-((u - {place})/{WIDTH})^2)"


@pytest.mark.parametrize("depth", [0.3, -0.3])
@pytest.mark.parametrize("place", np.linspace(0.59, 0.61, 7).round(4))
def test_the_step_resolves_a_narrow_well_or_wall_wherever_it_lies(depth, place):
    model = make_model({**SDE, "reaction": dip(depth, place), "horizon": 1})
    assert model.step * abs(depth) / WIDTH**2 < 0.5


def test_a_step_that_jumps_over_it_is_warned_of():
    """This step gives 0.009, and the backward equation 0.00025."""
    found = estimate(**SDE, reaction=dip(0.3, 0.6), horizon=3, step=0.025, samples=10)
    assert "coarse-step" in codes(found)


def test_no_exit_rate_is_used_past_a_well_that_the_nodes_miss():
    with pytest.raises(InputError, match=r"narrow feature at the distance 0\.(59|6)"):
        spdecore.exit_time(**SDE, reaction=dip(1.5, 0.6))


@pytest.mark.parametrize("reaction", ["-sin(u)", "1 - exp(5u)", "-u - 1 - sign(u - 0.5)"])
def test_a_smooth_reaction_or_a_jump_hides_nothing(reaction):
    assert not len(make_model({**SDE, "reaction": reaction, "radius": 2}).valley.narrow.nodes)
