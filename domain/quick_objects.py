"""Making and copying frozen objects several times faster than `attrs` does.

A frozen class sets each field through a call, and a review makes some 200,000 such objects. Here an
object is filled as one of a subclass that can be written to, and then given its own, frozen class.
As `attrs` does, this compiles a few lines for each class.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

__all__ = ["all_replaced", "column_of", "quickly_made", "replaced"]

T = TypeVar("T")

_WRITABLE = {"__slots__": (), "__setattr__": object.__setattr__, "__delattr__": object.__delattr__}
_SOURCE = """
def __init__(self, {parameters}):
    _become(self, _writable)
    {stores}
    self.__class__ = _kind

def writable_copy(self):
    new = _new(_writable)
    {copies}
    return new
"""
_writable_copy: dict[type, Callable[[Any], Any]] = {}


def quickly_made(kind: type[T]) -> type[T]:
    """Gives a `@frozen` class a faster constructor that takes the same arguments.

    The class must have slots and no subclasses, and must neither convert nor validate.
    """
    names: dict[str, Any] = {
        "_kind": kind,
        "_writable": type(kind.__name__, (kind,), _WRITABLE),
        "_become": vars(object)["__class__"].__set__,
        "_new": object.__new__,
        "_unset": attrs.NOTHING,
    }
    assert not hasattr(kind, "__attrs_post_init__")
    parameters, stores, copies = [], [], []
    for field in attrs.fields(kind):  # type: ignore[arg-type]
        assert field.init
        assert not (field.converter or field.validator or field.kw_only)
        name, value, default = field.name, field.name, f"_default_{field.name}"
        names[default] = field.default
        if hasattr(field.default, "factory"):
            default, value = "_unset", f"{default}.factory() if {name} is _unset else {name}"
        parameters.append(name if field.default is attrs.NOTHING else f"{name}={default}")
        stores.append(f"self.{name} = {value}")
        copies.append(f"new.{name} = self.{name}")
    source = _SOURCE.format(
        parameters=", ".join(parameters), stores="; ".join(stores), copies="; ".join(copies)
    )
    exec(compile(source, f"<quickly made {kind.__name__}>", "exec"), names)
    names["__init__"].__qualname__ = f"{kind.__name__}.__init__"
    kind.__init__, _writable_copy[kind] = names["__init__"], names["writable_copy"]  # type: ignore[method-assign]
    return kind


@cache
def _reader(name: str) -> Callable[[Sequence[Any]], list[Any]]:
    assert name.isidentifier()
    return eval(f"lambda objects: [each.{name} for each in objects]")  # type: ignore[no-any-return]


def column_of(objects: Sequence[Any], name: str) -> list[Any]:
    """One attribute of each object, as `column_of(members, "shares")`, quicker than `getattr`."""
    return _reader(name)(objects)


def all_replaced(objects: Sequence[T], **columns: Iterable[Any]) -> list[T]:
    """Copies of some quickly made objects of one class, each with its own values of some fields.

    `all_replaced(members, shares=[200, 300])` is two members with those counts.
    """
    if not objects:
        return []
    kind = type(objects[0])
    copies = list(map(_writable_copy[kind], objects))
    for name, values in columns.items():
        for copy, value in zip(copies, values, strict=True):
            setattr(copy, name, value)
    for copy in copies:
        copy.__class__ = kind
    return copies


if TYPE_CHECKING:  # mypy checks the fields in a call of `evolve`, whatever its name
    from attrs import evolve as replaced
else:

    def replaced(original, /, **changes):
        """The same as `attrs.evolve`: `replaced(member, shares=200)` is a copy with that count."""
        kind = type(original)
        if kind not in _writable_copy:
            return attrs.evolve(original, **changes)
        new = _writable_copy[kind](original)
        for name in changes:
            setattr(new, name, changes[name])
        new.__class__ = kind
        return new
