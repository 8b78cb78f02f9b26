"""A table that users write: how a document is read into one, how its mistakes are worded, and the
warnings about values that may have been misread."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Self, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from cq_balance.solver.errors import InputError, choose, mistake, nearest

from .materials import ALLOYS
from .numerals import EITHER_WAY, MAX_CHARACTERS, decimal_mark, plain
from .units import UNITS, bare_sizes, is_rpm, unit_size

WARNINGS_KEY = "#warnings"  # under which a document carries the warnings from reading it
# The solver opens no file and knows no CAD. The package lends it a reader for each key that may.
READERS: dict[str, Callable[[object], object]] = {}
NO_NUMBERS = ("name", "firing_order", "trace", "outline")  # keys whose text is not a number
TableT = TypeVar("TableT", bound="Table")

_MAX_ENTRIES = 2000  # of a list that states no limit of its own
_MAX_PROBLEMS = 40
_MATERIALS = ("material", "density", "slugs", "slug")
_LISTS = ("planes", "other_pistons")  # that may also be one value
_DEEPEST = 6  # levels of a document that are searched for misread values
_WORDING = {
    "model_type": "must be a table",
    "model_attributes_type": "must be a table",
    "tuple_type": "must be a list; a list of tables is written with [[double brackets]]",
    "too_long": "has more than the {max_length} entries allowed",
    "too_short": "needs at least {min_length}",
    "string_type": "must be text in quotes",
    "string_too_long": "is longer than {max_length} characters",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
}


class Table(BaseModel):
    """A frozen table that refuses keys it does not know."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", validate_by_name=True, allow_inf_nan=False, defer_build=True
    )
    _warnings: tuple[str, ...] = PrivateAttr(())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Warnings about how the table, and the file that held it, were read."""
        return self._warnings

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
            table._warnings = tuple(misreadings(data))
        return table

    def refuse_both(self, first: str, second: str) -> None:
        """Raise if two keys that say the same thing are both given."""
        if getattr(self, first) is not None and getattr(self, second) is not None:
            why = f"give {first} or {second}, not both"
            raise InputError(mistake(second, getattr(self, second), why))


def read_table(model: type[TableT], document: Mapping[str, Any]) -> TableT:
    """Validate a document, honouring its `[units]` table and reporting every mistake at once."""
    data = dict(document)
    sizes, problems = _read_units(data.pop("units", {}))
    warnings = [*data.pop(WARNINGS_KEY, ()), *misreadings(data, sizes.get("speed", 1) == 1)]
    try:
        table = model.model_validate(data, context=sizes)
    except ValidationError as error:
        problems += _explain(error.errors(include_url=False))
    if problems:
        raise InputError(*shortened(problems))
    table._warnings = tuple(shortened(warnings))
    return table


def with_warnings(document: Mapping[str, Any], warnings: Iterable[str]) -> dict[str, Any]:
    """A document that carries more warnings, for `read_table` to hand on."""
    carried = [*document.get(WARNINGS_KEY, ()), *warnings]
    return {**document, WARNINGS_KEY: carried} if carried else dict(document)


@cache
def _longest_lists(model: type[Table]) -> dict[str, int]:
    """The most entries that each of a table's own lists may have."""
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
    within = (list_keys(field.annotation) for field in annotation.model_fields.values())
    return set(_longest_lists(annotation)).union(*within)


def _is_list(annotation: object) -> bool:
    return get_origin(annotation) is tuple or any(map(_is_list, get_args(annotation)))


def tables(key: str, most: int) -> Any:
    """A list that a file writes as `[[key]]` tables."""
    return Field(default=(), validation_alias=key, serialization_alias=key, max_length=most)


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


@dataclass(frozen=True)
class UnknownKey:
    """The value of an unknown key, carried through validation with the keys that its table has."""

    value: object
    keys: list[str]


def _explain(errors: list[ErrorDetails]) -> list[str]:
    """One line for each mistake, with its key and its value."""
    problems = []
    unknown = [e for e in errors if isinstance(e["input"], UnknownKey)]
    guesses = {  # only for those that will be shown, since guessing is slow
        e["loc"]: nearest(str(e["loc"][-1]), e["input"].keys) for e in unknown[:_MAX_PROBLEMS]
    }
    meant = {(*place[:-1], guess) for place, guess in guesses.items()}
    parents = {e["loc"][:-1] for e in errors}
    for error in errors:
        key, value, context = _key(error["loc"]), error["input"], error.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, InputError):
            problems += [f"{key}.{line}" if key else line for line in cause.args]
        elif isinstance(value, UnknownKey):
            guess = guesses.get(error["loc"])
            hint = f'; did you mean "{guess}"?' if guess else ""
            problems.append(mistake(key, value.value, "unknown key" + hint))
        elif error["type"] == "missing":
            problems += [] if error["loc"] in meant else [f"{key} is missing"]
        elif error["type"] == "too_short" and error["loc"] in parents:
            continue  # the list is short only because an entry was refused
        elif error["type"] in _WORDING:
            problems.append(mistake(key, value, _WORDING[error["type"]].format(**context)))
        else:
            problems.append(mistake(key, value, str(cause or error["msg"])))
    return problems


def shortened(lines: list[str]) -> list[str]:
    """As many lines as anyone will read, and a count of the rest."""
    rest = len(lines) - _MAX_PROBLEMS
    return [*lines[:_MAX_PROBLEMS], f"and {rest} more"] if rest > 0 else lines


def _key(location: tuple[int | str, ...]) -> str:
    """A place in a document as users count it: `balancer.1.factor`."""
    if location[:1] in (("balancer",), ("balancers",)):
        location = location[:2] + location[3:]  # pydantic puts the balancer's type third
    return ".".join(str(part + 1) if isinstance(part, int) else part for part in location)


def misreadings(document: Mapping[str, Any], bare_rpm: bool = True) -> Iterator[str]:
    """A warning for each doubtful value. `bare_rpm` is whether a speed with no unit is in rpm."""
    texts = dict(_texts(document, ()))
    commas = any(decimal_mark(text) == "," for text in texts.values())
    for path, text in texts.items():
        key, ambiguous = ".".join(path), EITHER_WAY.match(text)
        if ambiguous and ambiguous["mark"] == ".":
            unit = text[ambiguous.end() :].strip()
            counted = is_rpm(unit) or unit == "N" or (key == "speed" and bare_rpm and not unit)
            if counted or commas:
                grouped = text.replace(".", "", 1)
                fix = f'if the point marks thousands, write "{grouped}"'
                yield mistake(key, text, f"was read as {float(ambiguous[0]):g}; {fix}")
        if path[-1] in _LISTS and (pair := re.fullmatch(r"(-?\d+),(\d+)", text)):
            yield mistake(
                key, text, f"was read as one value; for two, write [{pair[1]}, {pair[2]}]"
            )
        if path[-1] == "mr" and re.search(r"\d\s*gm\.?$", text, re.IGNORECASE):
            why = 'was read as gram-metres, better written "g m"; for grams, give mass and radius'
            yield mistake(key, text, why)
        if path[-1] in _MATERIALS and text in ALLOYS:
            why = f'was read as a density in kg/m³; for the alloy, write "{ALLOYS[text]}"'
            yield mistake(key, int(text), why)


def _texts(node: object, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(node, str) or (isinstance(node, int) and 0 < node < 1e4):
        yield path, plain(str(node)[:MAX_CHARACTERS])
    elif isinstance(node, dict | list | tuple) and len(path) < _DEEPEST:
        for step, item in node.items() if isinstance(node, dict) else enumerate(node, 1):
            if step not in NO_NUMBERS:
                yield from _texts(item, (*path, str(step)))
