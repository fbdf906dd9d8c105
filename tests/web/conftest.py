import pytest

from tests.web.site import client_of, tiny_market


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """Shared by every test that only reads."""
    market = tiny_market(tmp_path_factory.mktemp("explorer"))
    yield market
    market.ledger.close()


@pytest.fixture(scope="session")
def client(tiny):
    with client_of(tiny.db) as opened:
        yield opened
