"""The kinds of value that a table's keys take, how each is read, and tables that take a "?"."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    model_validator,
)

from cq_balance.solver.errors import InputError, choose, mistake, one_line

from .materials import density_of
from .proportions import DETAIL, LENGTH, MAIN_LENGTH, MASS, PLACE, RADIUS, SMALL_MASS, UNBALANCE
from .table import Table, bare_size
from .units import UNKNOWN, is_unknown, quantity

_T = TypeVar("_T")
Value = float | str  # a number in the usual unit, or text with a unit of its own

FORMAT = 1  # of machine files, and of the JSON that is written
MAX_PLANES = 64
SAME_PLANE = 1e-6  # mm


def measured(kind: str, low: float, high: float, unit: str = "") -> BeforeValidator:
    """Reads a quantity of `kind`, and holds it between limits given in the solver's `unit`."""

    def read(value: object, info: ValidationInfo) -> float:
        number = quantity(value, kind, bare_size(info, kind))
        if number <= 0 < low:
            raise ValueError("must be greater than zero")
        if number < 0 == low:
            raise ValueError("must not be negative")
        if not low <= number <= high:
            raise ValueError(f"must lie between {low:g} and {high:g} {unit}".strip())
        return number

    return BeforeValidator(read)


def whole(low: int, high: int) -> BeforeValidator:
    """Reads a whole number between limits."""

    def read(value: object) -> int:
        number = quantity(value, "ratio")
        if number != round(number) or not low <= number <= high:
            raise ValueError(f"must be a whole number from {low} to {high}")
        return round(number)

    return BeforeValidator(read)


def named(choices: Iterable[str], what: str) -> BeforeValidator:
    """Reads one of a set of names, in any letter case."""
    names = list(choices)
    return BeforeValidator(lambda value: choose(value, names, what))


def _material(value: object, info: ValidationInfo) -> float:
    return density_of(value, bare_size(info, "density"))


def _slugs(value: object, info: ValidationInfo) -> float | None:
    if value is None or str(value).lower() in ("false", "no"):
        return None
    return _material("tungsten" if str(value).lower() in ("true", "yes") else value, info)


def listed(value: object) -> object:
    if isinstance(value, str):
        return re.split(";" if ";" in value else r",\s", value, maxsplit=1000)
    return [value] if isinstance(value, int | float) else value


def _apart(planes: tuple[float, ...]) -> tuple[float, ...]:
    if any(b - a < SAME_PLANE for a, b in pairwise(sorted(planes))):
        raise ValueError("two planes are in one place")
    return planes


def _text(value: object) -> object:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return value
    return one_line(str(value))


def _format(value: object) -> int:
    if value != FORMAT:
        raise ValueError(f"this release reads format {FORMAT}")
    return FORMAT


def _grade(value: object) -> object:
    return value.strip().lstrip("Gg").removesuffix("mm/s") if isinstance(value, str) else value


Format = Annotated[int, BeforeValidator(_format)]
Coordinate = Annotated[float, measured("length", -1e6, 1e6, "mm"), PLACE]
Length = Annotated[float, measured("length", 1e-3, 1e6, "mm"), LENGTH]
LengthOrZero = Annotated[float, measured("length", 0, 1e6, "mm"), LENGTH]
Kilograms = Annotated[float, measured("mass", 0, 1e7, "kg"), MASS]
SomeKilograms = Annotated[float, measured("mass", 1e-9, 1e7, "kg"), MASS]
MainLength = Annotated[Length, MAIN_LENGTH]
Radius = Annotated[Length, RADIUS]
Detail = Annotated[Length, DETAIL]
DetailOrZero = Annotated[LengthOrZero, DETAIL]
SmallMass = Annotated[Kilograms, SMALL_MASS]
Angle = Annotated[float, measured("angle", -1e6, 1e6, "degrees")]
Speed = Annotated[float, measured("speed", 1e-3, 1e7, "rpm")]
MassRadius = Annotated[float, measured("unbalance", 0, 1e12, "kg·mm"), UNBALANCE]
Inertia = Annotated[float, measured("inertia", 0, 1e18, "kg·mm²")]
Force = Annotated[float, measured("force", 1e-6, 1e12, "N")]
Stress = Annotated[float, measured("stress", 1, 1e4, "MPa")]
Power = Annotated[float, measured("power", 1e-6, 1e6, "kW")]
Share = Annotated[float, measured("ratio", 0, 1)]
Grade = Annotated[float, measured("ratio", 1e-3, 1e5), BeforeValidator(_grade)]
Material = Annotated[float, BeforeValidator(_material)]
SlugMaterial = Annotated[float | None, BeforeValidator(_slugs)]
Name = Annotated[str, Field(max_length=200), BeforeValidator(_text)]
AxisPosition = Annotated[tuple[Coordinate, Coordinate], MAIN_LENGTH]
Listed = BeforeValidator(listed)
Planes = Annotated[
    tuple[Coordinate, ...],
    Field(min_length=1, max_length=MAX_PLANES),
    Listed,
    AfterValidator(_apart),
]
TwoPlanes = Annotated[tuple[Coordinate, Coordinate], AfterValidator(_apart)]


def checked(key: str, value: object, read: Callable[[Any], _T]) -> _T:
    """`read(value)` for a lone argument, its failure worded like that of a key in a file."""
    try:
        return read(value)
    except ValueError as error:
        raise InputError(mistake(key, value, str(error))) from None


def read_angle(key: str, value: Value) -> float:
    """An argument in degrees."""
    return checked(key, value, lambda given: quantity(given, "angle"))


class OpenTable(Table):
    """Each key in `STAND_INS` may be "?". The table is checked with its stand-in there, and then
    holds the "?" itself, so that it cannot be taken for a number."""

    STAND_INS: ClassVar[Mapping[str, float]] = {}

    @model_validator(mode="wrap")
    @classmethod
    def _with_unknowns(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        given = data if isinstance(data, dict) else {}
        keys = [key for key, value in given.items() if key in cls.STAND_INS and is_unknown(value)]
        if not keys:
            return handler(data)
        table = handler(given | {key: cls.STAND_INS[key] for key in keys})
        vars(table).update(dict.fromkeys(keys, UNKNOWN))  # a copy would be lost by __init__
        return table

    @property
    def unknowns(self) -> list[str]:
        return [key for key in self.STAND_INS if getattr(self, key) == UNKNOWN]

    def standing_in(self, number: int) -> Self:
        """The table with stand-ins that differ by its `number`, so that no two share a place."""
        values = {key: self.STAND_INS[key] * (1 + number / 1000) for key in self.unknowns}
        return self.model_copy(update=values)
