"""The two engines compared in full, with more paths. Name this file to pytest to run it."""

import pytest

from tests.engines.test_engines import EXITS, PROBLEMS, RARE, assert_same_law, mild, rare
from tests.support import LINEAR_SCHEMES


@pytest.mark.parametrize("exit", EXITS)
@pytest.mark.parametrize("scheme", LINEAR_SCHEMES)
@pytest.mark.parametrize("name", PROBLEMS)
def test_mild_exits(name, scheme, exit):
    assert_same_law(mild(name, scheme, exit), 20_000)


@pytest.mark.parametrize("exit", EXITS)
@pytest.mark.parametrize("settings", RARE)
def test_rare_exits(settings, exit):
    assert_same_law(rare(settings, exit), 12_000)
