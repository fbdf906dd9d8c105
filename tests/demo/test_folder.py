"""A demo replaces an earlier one, and nothing else."""

import time

import pytest

from indexledger import LedgerError
from indexledger.engine.demo.folder import cleared


def demo(folder):
    with cleared(folder):
        (folder / "us").mkdir(exist_ok=True)
        for name in ("us/prices-2031.csv", "demo.db"):
            (folder / name).write_text("the demo's")


def test_an_untouched_demo_makes_way(tmp_path):
    demo(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    with cleared(tmp_path):
        assert {p.name for p in tmp_path.rglob("*")} == {".demo", "notes.txt", "us"}


@pytest.mark.parametrize("name", ["demo.db", "us/prices-2031.csv", "us/mine.csv"])
def test_a_file_changed_or_added_since_is_kept(tmp_path, name):
    demo(tmp_path)
    time.sleep(0.05)  # past the tick of the file system's clock
    (tmp_path / name).write_text("mine")
    with pytest.raises(LedgerError, match=f"{name} is not as a demo left it"):
        demo(tmp_path)
    assert (tmp_path / name).read_text() == "mine"
