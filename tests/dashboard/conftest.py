import pytest
from spde_dashboard.session.service import Limits, Service
from spde_dashboard.session.state import State


@pytest.fixture
def state():
    return State(Limits())


@pytest.fixture
def control():
    """Makes a controller of some kind, on a state with these edits."""
    made = []

    def make(kind, limits=None, **edits):
        service = Service(limits or Limits(), workers=2)
        made.append(kind(State(service.limits), service))
        made[-1].state.edit(**edits)
        assert not made[-1].state.rejected
        return made[-1]

    yield make
    for controller in made:
        controller.close()
        controller.service.pool.close()
