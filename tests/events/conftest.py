import pytest

from tests.events.ladder import climb


@pytest.fixture
def ladder(market):
    return climb(market)
