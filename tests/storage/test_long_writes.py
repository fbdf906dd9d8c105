"""A write of many rows is stored in groups on another thread, and is still all or nothing."""

import random
import subprocess
import sys
from contextlib import closing

import pytest

from indexledger.domain.errors import StorageError
from indexledger.engine.store.database import row_queue
from indexledger.engine.store.database.address import open_database
from indexledger.engine.store.database.compressing import compressed
from indexledger.projections.daily.packing import Uncompressed, decompress

STORED = "SELECT number, base, data FROM holdings ORDER BY number"


@pytest.fixture
def database(place):
    with closing(open_database(place)) as opened:
        with opened.write(create=True):
            pass
        yield opened


@pytest.fixture
def groups(monkeypatch):
    """The work that was handed to another thread."""
    started, start = [], row_queue.in_background
    monkeypatch.setattr(
        row_queue, "in_background", lambda *work: started.append(start(*work)) or started[-1]
    )
    return started


def add(transaction, number, data=b"small"):
    transaction.insert("holdings", {"number": number, "base": -number, "data": Uncompressed(data)})


def test_rows_stored_in_groups_are_those_stored_at_once(database, groups):
    chance = random.Random(1)
    sizes = [0, 200, 700_000, *[6] * 5000, 2_400_000, 5, 13_000_000, 300]
    contents = [chance.randbytes(size // 2) * 2 for size in sizes]
    with database.write() as transaction:
        for number, data in enumerate(contents):
            add(transaction, number, data)
        assert transaction.rows("SELECT COUNT(*) FROM holdings")[0][0] == 5007
        assert not database.rows(STORED)
    rows = database.rows(STORED)
    assert [(n, base, decompress(data)) for n, base, data in rows] == [
        (n, -n, data) for n, data in enumerate(contents)
    ]
    assert rows[2][2] == compressed({"data": Uncompressed(contents[2])})["data"]
    assert len(groups) >= 2


def test_a_short_write_starts_no_thread(database, groups):
    with database.write() as transaction:
        add(transaction, 1, bytes(1_000_000))
    assert (len(database.rows(STORED)), groups) == (1, [])


def test_a_row_that_a_group_cannot_store_fails_the_whole_write(database, groups):
    def write():
        with database.write() as transaction:
            add(transaction, 1)
            add(transaction, 1, bytes(5_000_000))
            add(transaction, 2)

    with pytest.raises(StorageError, match="holdings already has a row"):
        write()
    assert (database.rows(STORED), len(groups)) == ([], 1)


def test_a_group_under_way_adds_nothing_to_a_write_that_was_interrupted(database, groups):
    def write():
        with database.write() as transaction:
            add(transaction, 1, random.Random(1).randbytes(20_000_000))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write()
    with database.write() as transaction:
        groups[0].exception()
        add(transaction, 2)
    assert [row[0] for row in database.rows(STORED)] == [2]


def test_a_change_of_tables_is_undone_with_its_write(database):
    def write():
        with database.write() as transaction:
            add(transaction, 1)
            transaction.restore_table("levels")
            raise KeyboardInterrupt

    with database.write() as transaction:
        transaction.execute("DROP TABLE levels")
    with pytest.raises(KeyboardInterrupt):
        write()
    assert "levels" not in database.tables()
    assert not database.rows(STORED)


def test_running_an_index_in_a_file_does_not_import_sqlalchemy(file):
    code = (
        "import sys, indexledger\n"
        "indexledger.Ledger(sys.argv[1]).run('2030-05-06', carry_gaps=True)\n"
        "assert 'sqlalchemy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, file], check=True)
