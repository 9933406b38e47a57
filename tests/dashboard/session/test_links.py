import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spde_dashboard.session import links
from spde_dashboard.session.service import Limits
from spde_dashboard.session.state import State

from spdecore.job import SETTINGS


def opened(query):
    state = State(Limits())
    links.read(state, query)
    return state


@pytest.mark.parametrize(
    "edits",
    [{}, {"alpha": "1, 2, k^2 + 1", "start": "0.1, -0.2"}, {"alpha": "[2]", "tolerance": None},
     {"scheme": "scheme1", "M": "3", "samples": "500", "max_seconds": "9"}, {"scheme": "scheme1"},
     {"exit": "continuous", "seed": 2**53 - 1}, {"forced": "all", "modes": "3"}],
)  # fmt: skip
def test_a_link_holds_the_whole_state(edits):
    state = State(Limits())
    state.edit(**edits)
    state.param.update(tab="gap", up=3, present=True, rivals="scheme1;scheme2:kappa=0.3")
    query, _ = links.write(state)
    again = opened(query)
    assert (again.job.settings(), again.news) == (state.job.settings(), [])
    assert links.write(again)[0] == query
    for each in (state, again):
        each.edit(epsilon="0.02")
    assert again.job.settings() == state.job.settings()


def test_an_automatic_step_is_recorded_and_stays_automatic():
    state = State(Limits())
    state.edit(exit="continuous")
    query, _ = links.write(state)
    assert f"step={state.job.model.step}&" in query
    assert opened(query).settings["step"] is None


@pytest.mark.parametrize(
    "bad",
    ["epsilon=true", "epsilon=Infinity", "modes=1e9", "tab=x", "up=0", "present=maybe", "M=3",
     "spectrum=pyproject.toml", "workers=99", "preset=x", "alpha=__import__('os')", "stage=9",
     "race-seconds=nan", "start=5", "table=14", "lesson=x",
     "rivals=scheme2", "rivals=standard:M=1;x"],
)  # fmt: skip
def test_a_bad_key_is_reported_and_the_others_apply(bad):
    state = opened(f"horizon=4&{bad}&seed=3")
    assert (state.job.model.horizon, state.job.seed) == (4, 3)
    (news,) = state.news
    assert f"'{bad.partition('=')[0]}' was ignored" in news


def test_a_long_spectrum_is_left_out_and_the_reader_is_told():
    state = State(Limits())
    state.edit(alpha=[k**2.1 for k in range(1, 1000)], horizon=3)
    query, full = links.write(state)
    assert len(query) <= links.LONGEST
    assert opened(full).job.settings() == state.job.settings()
    assert opened(query).job.model.horizon == 3
    assert "too long" in opened(query).news[0]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.dictionaries(
        st.sampled_from([*SETTINGS, *State.param, "format", "auto"]),
        st.sampled_from(
            ["1", "0", "-1", "0.5", "3", "1e-30", "1e30", "k", "1,2", "all", "grid", "x"]
        ),
    )
)
def test_any_link_opens_to_a_state_that_can_be_linked_again(pairs):
    state = opened("&".join(f"{key}={value}" for key, value in pairs.items()))
    assert opened(links.write(state)[0]).job.settings() == state.job.settings()
