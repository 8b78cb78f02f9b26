"""A table that users write, and how a document is read into one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, Self, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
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

from cq_balance.solver.errors import InputError, choose, mistake

from .misreadings import misreadings
from .units import UNITS, bare_sizes, unit_size
from .wording import UnknownKey, explain, shortened

_MAX_ENTRIES = 2000  # of a list that states no limit of its own
NOTICES = "#notices"  # the key under which a document carries what was noticed in reading it
# The solver opens no file and knows no CAD. The package lends it a reader for each key that may.
READERS: dict[str, Callable[[object], object]] = {}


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


def read_outside(key: str, source: object) -> object:
    """What a file or a CAD object holds, as the value of `key`."""
    if key not in READERS:
        raise ValueError("only the classes of cq_balance itself can read this")
    try:
        return READERS[key](source)
    except InputError as error:
        raise ValueError("; ".join(error.args)) from None


def bare_size(info: ValidationInfo, kind: str) -> float:
    """What a number with no unit means, in the document that is being read."""
    return float((info.context or {}).get(kind, 1.0))


TableT = TypeVar("TableT", bound=Table)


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
