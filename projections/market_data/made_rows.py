"""The objects that are made from a frame's rows, each when it is first asked for."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")

_FEWEST = 100  # rows for which reading columns is quicker than reading each row


class MadeRows(dict[int, T]):
    """This maps the number of a row to its object, and keeps about the `most` latest.

    `one` makes a row's object, and `several` those of many rows, in their order.
    """

    def __init__(
        self, one: Callable[[int], T], several: Callable[[list[int]], Iterable[T]], most: int
    ) -> None:
        self._one, self._several, self._most = one, several, most

    def __missing__(self, row: int) -> T:
        self._make_room()
        made = self[row] = self._one(row)
        return made

    def many(self, rows: Sequence[int]) -> list[T | None]:
        """The object of each row, and None for the row -1."""
        self._make_room()
        missing = list(set(rows).difference(self, [-1]))
        if len(missing) >= _FEWEST:
            missing.sort()
            self.update(list(zip(missing, self._several(missing), strict=True)))
        return [None if row < 0 else self[row] for row in rows]

    def _make_room(self) -> None:
        if len(self) > self._most:
            for row in list(self)[: len(self) // 2]:
                self.pop(row, None)  # a server's other thread may have taken it
