"""The links that 0.1.0 wrote open whole."""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from spde_dashboard.session import links
from spde_dashboard.session.service import Limits
from spde_dashboard.session.state import State

WRITTEN = (Path(__file__).parent / "files" / "links.txt").read_text("utf-8").split()
EVERY_OTHER_KEY = (
    "?format=1&alpha=k%5E2&lam=1&modes=7&epsilon=0.05&horizon=4&radius=2&start=0.1,-0.2&exit=grid"
    "&step=0.002&scheme=scheme1&kappa=0.5&M=3&z=1.5&max-seconds=5&seed=3&engine=numpy&tab=learn"
    "&across=3&race-seconds=0.5&table=7&table-seed=4&lesson=spectral-gap&stage=2"
)


@pytest.mark.parametrize("link", [*WRITTEN, EVERY_OTHER_KEY])
def test_a_link_opens_to_a_state_that_writes_every_key_again(link):
    links.read(state := State(Limits()), link)
    assert state.news == []
    assert dict(parse_qsl(link[1:])).items() <= dict(parse_qsl(links.write(state)[0])).items()


def test_a_spectrum_that_is_now_refused_keeps_its_meaning():
    links.read(state := State(Limits()), "?format=1&lam=%5B1%200.5%3B%200.5%201%5D")
    assert state.job.model.lam.tolist() == [1, 0.5, 0.5, 1]
    assert state.news == ["The link's ambiguous 'lam' was read as '1, 0.5, 0.5, 1'."]


def test_a_link_means_the_same_job():
    links.read(state := State(Limits()), WRITTEN[0])
    job = state.job
    assert job.model.alpha[:4].tolist() == [1, 2, 9, 16]
    assert (job.model.steps, job.scheme.M, job.samples, job.tolerance) == (304, 4, 5000, None)
    assert (state.theme, state.up) == ("dark", 3)
