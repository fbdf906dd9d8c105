"""Running one long library call on a second core, where the library lets other threads run."""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

T = TypeVar("T")


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """The thread pool of one process. A forked process has no threads yet, so gets its own."""
    return ThreadPoolExecutor(2, "indexledger")


def in_background(work: Callable[..., T], *arguments: object) -> Future[T]:
    """Start some work on another thread. It must not read the database: only a `RowQueue` may
    use its own session there.
    """
    return _pool(os.getpid()).submit(work, *arguments)
