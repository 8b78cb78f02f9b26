"""How large each kind of value usually is, as a share of its machine's size or mass.

Every length and mass has one of these through its type, so a new key is judged as soon as it
exists. Each range is wide enough for real machines, and too narrow for a wrong unit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import get_args

from pydantic import BaseModel


@dataclass(frozen=True)
class Usual:
    """From `low` to `high` times the machine's own measure of that `kind`.

    A value of at least `enough`, in the solver's units, is never too small.
    """

    kind: str
    low: float
    high: float
    enough: float = float("inf")


MAIN_LENGTH = Usual("length", 1 / 8, 10)  # a stroke, a journal's diameter
PITCH = Usual("length", 1 / 6, 10)  # from one throw to the next
RADIUS = Usual("length", 1 / 14, 8, enough=150)  # of a weight's centre of mass
LENGTH = Usual("length", 1 / 25, 5, enough=25)
DETAIL = Usual("length", 1 / 200, 1 / 2, enough=1)  # a fillet, a keyway, a clearance
PLACE = Usual("place", 0, 25)  # along the shaft, from the machine's middle
MASS = Usual("mass", 1 / 100, 25)
PIN_MASS = Usual("mass", 1 / 100, 5)  # a wrist pin, or the end of the rod that holds it
SMALL_MASS = Usual("mass", 1 / 2000, 1, enough=5e-4)  # rings, shells, oil
ADDED_MASS = Usual("mass", 0, 25)
WHOLE_MASS = Usual("whole mass", 1 / 4000, 1)
UNBALANCE = Usual("unbalance", 0, 25)


@dataclass(frozen=True)
class Measure:
    """A key of `table` as a file spells it, its one or more `values`, and what is usual for it."""

    key: str
    values: tuple[float, ...]
    usual: Usual
    table: BaseModel


def measures(table: BaseModel, prefix: str = "") -> Iterator[Measure]:
    """Every length, mass and unbalance that is given in a table, or in the tables inside it."""
    for name, key, usual in _keys(type(table)):
        value = getattr(table, name)
        if isinstance(value, BaseModel):
            yield from measures(value, f"{prefix}{key}.")
        elif usual and value is not None:
            yield Measure(prefix + key, _numbers(value), usual, table)
        elif isinstance(value, tuple):
            for number, entry in enumerate(value, 1):
                if isinstance(entry, BaseModel):
                    yield from measures(entry, f"{prefix}{key}.{number}.")


@cache
def _keys(model: type[BaseModel]) -> list[tuple[str, str, Usual | None]]:
    return [
        (name, field.serialization_alias or name, _last([field.annotation, *field.metadata]))
        for name, field in model.model_fields.items()
    ]


def _last(annotations: "list[object] | tuple[object, ...]") -> Usual | None:
    """The outermost mark in a type, which overrides those of the types inside it."""
    found = (a if isinstance(a, Usual) else _last(get_args(a)) for a in reversed(annotations))
    return next(filter(None, found), None)


def _numbers(value: object) -> tuple[float, ...]:
    if isinstance(value, tuple):
        return tuple(number for entry in value for number in _numbers(entry))
    return (float(value),) if isinstance(value, int | float) else ()
