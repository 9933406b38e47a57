"""A scheme that someone adds gets the sampler that it asks for, or an error."""

import param
import pytest

from spdecore import InputError
from spdecore.engines import walking_sampler
from spdecore.job import SETTINGS
from spdecore.schemes import SCHEMES, Scheme, unmollified
from spdecore.schemes.forward import ForwardScheme
from tests.support import estimate

SMALL = {"modes": 3, "epsilon": 0.15, "horizon": 2, "step": 0.02, "samples": 500}
pytestmark = pytest.mark.parametrize("engine", ["numba", "numpy"])


@pytest.fixture
def run(monkeypatch, engine):
    def listed_and_run(kind):
        monkeypatch.setitem(SCHEMES, kind.name, kind)
        choice = param.Selector(objects=list(SCHEMES))
        monkeypatch.setitem(SETTINGS, "scheme", choice)
        return estimate(**SMALL, scheme=kind.name, engine=engine)

    return listed_and_run


def test_one_with_no_sampler_is_refused(run):
    class Splitting(Scheme):
        name = param.String("splitting")

    with pytest.raises(InputError, match="scheme: splitting has no sampler"):
        run(Splitting)


def test_one_with_its_own_sampler_uses_it(run, engine):
    class Counting(Scheme):
        name = param.String("counting")

        def sampler(self, model, engine):
            return walking_sampler(model, engine)

    plain = estimate(**SMALL, scheme="standard", engine=engine)
    assert plain.hits
    assert run(Counting).probability == plain.probability


def test_a_forward_scheme_with_no_choice_of_modes_pushes_the_first(run, engine):
    class Outwards(ForwardScheme):
        name = param.String("outwards")
        control = staticmethod(unmollified.control)

    none, one, two = (
        estimate(**SMALL, **scheme, engine=engine).probability
        for scheme in (
            {"scheme": "standard"},
            *({"scheme": "unmollified", "forced": m} for m in (1, 2)),
        )
    )
    assert run(Outwards).probability == one not in (none, two)
