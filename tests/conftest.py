import subprocess
import sys
from pathlib import Path

import pytest

from tests.scenario import Scenario


@pytest.fixture
def market(tmp_path):
    scenario = Scenario(tmp_path)
    yield scenario
    scenario.ledger.close()


@pytest.fixture
def cli(tmp_path):
    """Runs the command in a process of its own, in the test's folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "indexledger.engine.cli", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)

    return run


@pytest.fixture(scope="session")
def real_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real market data is not beside the checkout")
    return folder
