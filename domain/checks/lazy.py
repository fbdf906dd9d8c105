"""An attribute that is worked out when it is first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class lazy(Generic[T]):
    """This is `functools.cached_property` without the lock that it takes before Python 3.12.

    The checks read a dozen such attributes of new objects at every close.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, holder: object, _: type | None = None) -> T:
        value = holder.__dict__[self._name] = self._compute(holder)
        return value
