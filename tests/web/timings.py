"""Times the explorer in this process: python -m tests.web.timings LEDGER INDEX TICKER TICKER."""

import sys
import time
from statistics import median

from tests.web.site import client_of

PAGES = "/ /index /review /watch /style /compare"
CALLS = "constituents levels rankings changes pending styles moments preview announce findings"


def timed(client, address):
    """Milliseconds on the clock, and of CPU."""
    wall, cpu = time.perf_counter(), time.process_time()
    client.get(address).raise_for_status()
    return (time.perf_counter() - wall) * 1000, (time.process_time() - cpu) * 1000


def main(db, index, *tickers):
    addresses = [
        *(f"{page}?index={index}" for page in PAGES.split()),
        *(f"/security?index={index}&security={ticker}" for ticker in tickers),
        *(f"/api/{call}?index={index}" for call in CALLS.split()),
        *(f"/api/{call}" for call in ("indices", "files", "rulebooks")),
    ]
    print(f"{'':40}{'first':>7}{'CPU':>7}{'warm':>7}{'CPU':>7}{'worst':>7}")
    with client_of(db) as client:
        for address in addresses:
            first = timed(client, address)
            walls, cpus = zip(*(timed(client, address) for _ in range(7)), strict=True)
            figures = *first, median(walls), median(cpus), max(walls)
            print(f"{address:40}" + "".join(f"{figure:7.0f}" for figure in figures), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
