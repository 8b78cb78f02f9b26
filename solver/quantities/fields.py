"""The building blocks of every table that users write."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import core_schema

from cq_balance.solver.errors import InputError, choose, mistake, one_line

from .materials import density_of
from .misreadings import misreadings
from .proportions import DETAIL, LENGTH, MAIN_LENGTH, MASS, PLACE, RADIUS, SMALL_MASS, UNBALANCE
from .units import UNITS, bare_sizes, quantity, unit_size
from .wording import UnknownKey, explain, shortened

Value = float | str  # a number in the usual unit, or text with a unit of its own

FORMAT = 1  # of machine files, and of the JSON that is written
MAX_PLANES = 64
SAME_PLANE = 1e-6  # mm
_MAX_ENTRIES = 2000  # of a list that states no limit of its own
NOTICES = "#notices"  # the key under which a document carries what was noticed in reading it


class Table(BaseModel):
    """A frozen table that refuses keys it does not know."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", validate_by_name=True, allow_inf_nan=False, defer_build=True
    )
    _notices: tuple[str, ...] = PrivateAttr(())

    @property
    def notices(self) -> tuple[str, ...]:
        """Warnings about how the table, and the file that held it, were read."""
        return self._notices

    @classmethod
    def file_keys(cls) -> list[str]:
        """The table's keys as a file spells them."""
        return [field.serialization_alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="wrap")
    @classmethod
    def _read(
        cls, data: object, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        if not isinstance(data, dict):
            return handler(data)
        for key, most in _longest_lists(cls).items():  # before their entries, which takes long
            if isinstance(entries := data.get(key), list | tuple) and len(entries) > most:
                raise InputError(f"{key} has {len(entries)} entries, more than the {most} allowed")
        keys = cls.file_keys()
        known = {*keys, *cls.model_fields}
        table = handler({k: v if k in known else UnknownKey(v, keys) for k, v in data.items()})
        if info.context is None:  # it was made in code, and not by read_table
            table._notices = tuple(misreadings(data))
        return table

    def refuse_both(self, first: str, second: str) -> None:
        """Raise if two keys that say the same thing are both given."""
        if getattr(self, first) is not None and getattr(self, second) is not None:
            why = f"give {first} or {second}, not both"
            raise InputError(mistake(second, getattr(self, second), why))


@cache
def _longest_lists(model: type[Table]) -> dict[str, int]:
    fields = zip(model.file_keys(), model.model_fields.values(), strict=True)
    return {
        key: max(_max_lengths(field), default=_MAX_ENTRIES)
        for key, field in fields
        if _is_list(field.annotation)
    }


def _max_lengths(hint: Any) -> Iterator[int]:
    if most := getattr(hint, "max_length", None):
        yield most
    within = (hint.annotation, *hint.metadata) if isinstance(hint, FieldInfo) else get_args(hint)
    for inner in within:
        yield from _max_lengths(inner)


def list_keys(annotation: object) -> set[str]:
    """The keys that take a list, in a table and in those within it."""
    if not (isinstance(annotation, type) and issubclass(annotation, Table)):
        return {key for inner in get_args(annotation) for key in list_keys(inner)}
    fields = dict(zip(annotation.file_keys(), annotation.model_fields.values(), strict=True))
    own = {key for key, field in fields.items() if _is_list(field.annotation)}
    return own.union(*(list_keys(field.annotation) for field in fields.values()))


def _is_list(annotation: object) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))


def tables(key: str, most: int) -> Any:
    """A list that a file writes as `[[key]]` tables."""
    return Field(default=(), validation_alias=key, serialization_alias=key, max_length=most)


def seldom(table: type[Table]) -> GetPydanticSchema:
    """Marks an optional table that few files have. Its validator is then built only for those,
    since building it takes some milliseconds of every start-up."""

    def read(value: object, info: ValidationInfo) -> Table | None:
        return None if value is None else table.model_validate(value, context=info.context)

    def written(value: Table) -> Table:
        type(value).model_rebuild()  # a table that was unpickled has no serializer yet
        return value

    writer = core_schema.plain_serializer_function_ser_schema(written, when_used="unless-none")
    anything = core_schema.any_schema(serialization=writer)
    return GetPydanticSchema(
        lambda *_: core_schema.with_info_before_validator_function(read, anything)
    )


def bare_size(info: ValidationInfo, kind: str) -> float:
    """What a number with no unit means, in the document that is being read."""
    return float((info.context or {}).get(kind, 1.0))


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
Point = Annotated[tuple[Coordinate, Coordinate], MAIN_LENGTH]
Listed = BeforeValidator(listed)
Planes = Annotated[
    tuple[Coordinate, ...],
    Field(min_length=1, max_length=MAX_PLANES),
    Listed,
    AfterValidator(_apart),
]
TwoPlanes = Annotated[tuple[Coordinate, Coordinate], AfterValidator(_apart)]

T = TypeVar("T")
TableT = TypeVar("TableT", bound=Table)


def checked(key: str, value: object, read: Callable[[Any], T]) -> T:
    """`read(value)` for a lone argument, its failure worded like that of a key in a file."""
    try:
        return read(value)
    except ValueError as error:
        raise InputError(mistake(key, value, str(error))) from None


def read_angle(key: str, value: Value) -> float:
    """An argument in degrees."""
    return checked(key, value, lambda given: quantity(given, "angle"))


def read_table(model: type[TableT], document: Mapping[str, Any]) -> TableT:
    """Validate a document, honouring its `[units]` table and reporting every mistake at once."""
    data = dict(document)
    sizes, problems = _read_units(data.pop("units", {}))
    notices = [*data.pop(NOTICES, ()), *misreadings(data, sizes.get("speed", 1) == 1)]
    try:
        table = model.model_validate(data, context=sizes)
    except ValidationError as error:
        problems += explain(error.errors(include_url=False))
    if problems:
        raise InputError(*shortened(problems))
    table._notices = tuple(shortened(notices))
    return table


def noted(document: Mapping[str, Any], notices: Iterable[str]) -> dict[str, Any]:
    """A document that carries more notices, for `read_table` to hand on."""
    carried = [*document.get(NOTICES, ()), *notices]
    return {**document, NOTICES: carried} if carried else dict(document)


def _read_units(table: object) -> tuple[dict[str, float], list[str]]:
    if not isinstance(table, dict):
        return {}, [mistake("units", table, 'must be a table, such as [units] length = "in"')]
    if len(table) > 100:
        return {}, [mistake("units", list(table), f"there are only {len(UNITS) - 1} keys")]
    chosen, problems = {}, []
    for key, unit in table.items():
        try:
            kind = choose(key, [kind for kind in UNITS if kind != "ratio"], "key")
            chosen[kind] = unit_size(str(unit), kind)
        except ValueError as error:
            problems.append(mistake(f"units.{key}", unit, str(error)))
    return bare_sizes(chosen), problems
