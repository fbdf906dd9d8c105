import pytest

from indexledger import Ledger
from scripts.accuracy import build


@pytest.fixture(scope="session")
def real(real_data, tmp_path_factory):
    """`us` and `sp` on the 2024 data, run to the year's end. Tests only read it."""
    with Ledger(tmp_path_factory.mktemp("real") / "real.db") as ledger:
        build(ledger, real_data)
        yield ledger
