"""From a table or a sweep to one machine for each row."""

import itertools
import re
import tomllib
import typing
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from cq_balance.files.named import FILE_KEYS, FileReader, file_reader, with_files
from cq_balance.files.spreadsheets.cells import MAX_ROWS
from cq_balance.second_process import meanwhile, second_process
from cq_balance.solver.errors import InputError, mistake, nearest, one_line, quoted
from cq_balance.solver.model.machine import Machine, changed
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.quantities.numerals import settled
from cq_balance.solver.quantities.table import Table, read_table
from cq_balance.solver.quantities.units import is_unit, quantity, split_quantity

from .worker import packed

_READ_ALONE = 2000  # rows; fewer take no longer than starting a process to share them
_COMMENTS = ("note", "notes", "comment", "comments", "remark", "remarks")
_HEADING = re.compile(r"(?P<key>.+?)(?:\s*[(\[](?P<inside>[^)\]]*)[)\]]|\s*[,/]\s*(?P<after>.+))?")
# A family of counterweights is one rotor mass for each row, and the weight that cancels it.
_FAMILY = {key: f"mass.1.{key}" for key in ("mr", "angle", "z")} | {
    key: f"balancer.1.{key}"
    for key in Counterweight.file_keys()
    if key not in ("name", "type", "mr")
}


@dataclass(frozen=True)
class Row:
    """A machine to build, or the `problem` that stands in its place. `inputs` are its cells.

    The machine is held as the JSON of its `document`, which takes a tenth of the memory.
    """

    name: str
    document: str | None
    problem: str = ""
    inputs: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Column:
    key: str
    unit: str = ""

    def value(self, cell: object) -> object:
        """A cell as a machine file would hold it, with the header's unit unless it has its own."""
        if isinstance(cell, str) and cell.startswith("["):
            try:
                cell = tomllib.loads(f"cell = {cell}")["cell"]
            except (ValueError, RecursionError):
                raise InputError(mistake(self.key, cell, "write a list as [0, 200]")) from None
        if isinstance(cell, list):
            return [self.value(item) for item in cell]
        try:
            bare = self.unit and not split_quantity(str(cell))[1]
        except ValueError:
            return cell
        number = cell if isinstance(cell, str) else settled(str(cell))
        return f"{number} {self.unit}" if bare else cell


def _tables_in(annotation: object) -> Iterator[type[Table]]:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _tables_in(argument)


def _keys_of(model: type[Table], prefix: str) -> Iterator[str]:
    for key, info in zip(model.file_keys(), model.model_fields.values(), strict=True):
        inner = list(_tables_in(info.annotation))
        step = (
            f"{prefix}{key}.1."
            if typing.get_origin(info.annotation) is tuple
            else f"{prefix}{key}."
        )
        yield from (
            (found for table in inner for found in _keys_of(table, step))
            if inner
            else [prefix + key]
        )


@cache
def known_keys() -> frozenset[str]:
    """Every key of a machine file, dotted as in a heading."""
    return frozenset(_keys_of(Machine, ""))


def columns_of(headings: Sequence[str]) -> list[Column | None]:
    """The column under each heading; None for a comment. Raises InputError with every mistake."""
    columns: list[Column | None] = []
    for heading in headings:
        match = _HEADING.fullmatch(one_line(unicodedata.normalize("NFKC", heading)))
        key = re.sub(r"[ -]", "_", match["key"].lower()) if match else ""
        unit = (match["inside"] or match["after"] or "").strip() if match else ""
        skipped = not key or key.startswith("#") or key in _COMMENTS
        columns.append(None if skipped else Column(key, "" if unit == "-" else unit))
    keys = [column.key for column in columns if column]
    known = known_keys() | (set(_FAMILY) if "mr" in keys else set())
    problems = []
    for heading, column in zip(headings, columns, strict=True):
        if not column:
            continue
        pattern = re.sub(r"\.\d+", ".1", re.sub(r"(\.\d+)+$", "", column.key))
        if pattern not in known:
            endings = [key for key in sorted(known) if key.endswith(f".{pattern}")]
            guess = (
                max(endings, key=lambda k: k.startswith("engine"))
                if endings
                else nearest(pattern, known)
            )
            hint = f'; did you mean "{guess}"?' if guess else "; start it with # to have it skipped"
            problems.append(f"column {quoted(heading)}: unknown key{hint}")
        elif keys.count(column.key) > 1:
            problems.append(f"column {quoted(heading)}: it is there twice")
        elif column.unit and not is_unit(column.unit):
            problems.append(f"column {quoted(heading)}: unknown unit")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return columns


def row_of(
    base: Mapping[str, Any],
    name: str,
    cells: Mapping[Column, object],
    family: bool,
    files: FileReader,
) -> Row:
    """The machine that `cells` make of `base`, or the reason that they make none."""
    inputs = {
        " ".join(filter(None, (c.key, c.unit and f"({c.unit})"))): v for c, v in cells.items()
    }
    try:
        changes = {column.key: column.value(cell) for column, cell in cells.items()}
        if family:
            base = {"speed": 1000, "balancer": [{"type": "counterweight"}]} | dict(base)
            changes = {_FAMILY.get(key, key): value for key, value in changes.items()}
        machine = read_table(Machine, with_files(changed(base, changes | {"name": name}), files))
    except InputError as error:
        return Row(name, None, "; ".join(error.args), inputs)
    if family and (unknowns := machine.unknowns):
        return Row(name, None, mistake(unknowns[0], "?", "a family has nothing to find"), inputs)
    if family:  # the table gives the weight's angle, and the mass lies opposite
        opposite = machine.masses[0].model_copy(update={"angle": machine.masses[0].angle + 180})
        machine = machine.model_copy(update={"masses": (opposite, *machine.masses[1:])})
    return Row(name, packed(machine), "", inputs)


def is_family(base: Mapping[str, Any], columns: Sequence[Column | None]) -> bool:
    """Whether the columns give plain m·r values."""
    family = any(column and column.key == "mr" for column in columns)
    if family and {"engine", "cylinder", "mass"} & set(base):
        raise InputError('column "mr": a family of counterweights takes no engine and no masses')
    if not family and not base:
        raise InputError("give a machine file too, or a column named mr")
    return family


def sweep_rows(base: Mapping[str, Any], sweeps: Sequence[str], home: Path = Path()) -> list[Row]:
    """Every combination of sweeps written as KEY=FROM:TO:COUNT or KEY=A,B,C.

    `home` is the machine file's folder.
    """
    for sweep in sweeps:
        if not all(map(str.strip, sweep.partition("="))):
            raise InputError(mistake("--sweep", sweep, "write KEY=FROM:TO:COUNT or KEY=A,B,C"))
    found = columns_of([sweep.partition("=")[0] for sweep in sweeps])
    columns, family = [column for column in found if column], is_family(base, found)
    ranges = [_values(sweep) for sweep, column in zip(sweeps, found, strict=True) if column]
    combinations = list(itertools.islice(itertools.product(*ranges), MAX_ROWS + 1))
    if len(combinations) > MAX_ROWS:
        raise InputError(f"--sweep: more than the limit of {MAX_ROWS} rows")
    read, half = partial(_swept, base, columns, family, home), len(combinations) // 2
    with second_process(len(combinations) > _READ_ALONE):
        later = meanwhile(read, combinations[half:])
        return read(combinations[:half]) + later()


def _swept(
    base: Mapping[str, Any],
    columns: Sequence[Column],
    family: bool,
    home: Path,
    combinations: Sequence[Sequence[tuple[str, str]]],
) -> list[Row]:
    rows, files = [], file_reader(home, Path())
    for values in combinations:
        shown, read = ({c: v[n] for c, v in zip(columns, values, strict=True)} for n in (0, 1))
        name = "_".join(f"{column.key.split('.')[-1]}-{value}" for column, value in shown.items())
        row = row_of(base, name.replace(" ", ""), read, family, files)
        rows.append(replace(row, inputs=dict(zip(row.inputs, shown.values(), strict=True))))
    return rows


def _values(sweep: str) -> list[tuple[str, str]]:
    """Each value as it is shown, and as it is read: only what was typed can be a misreading."""
    key, _, text = sweep.partition("=")
    if ":" not in text or key.strip().lower().split(".")[-1] in FILE_KEYS:  # a path's drive
        return [(value.strip(), value.strip()) for value in text.split(",")]
    try:
        first, last, count = text.split(":")
        (start, unit), (stop, other) = split_quantity(first), split_quantity(last)
        steps = quantity(count, "ratio") - 1
    except ValueError:
        raise InputError(mistake("--sweep", sweep, "a range is FROM:TO:COUNT")) from None
    if (unit and other and unit != other) or steps != round(steps) or not 1 <= steps < MAX_ROWS:
        why = f"FROM and TO need one unit, and COUNT is a whole number from 2 to {MAX_ROWS}"
        raise InputError(mistake("--sweep", sweep, why))
    numbers = (round(start + (stop - start) * n / steps, 12) for n in range(round(steps) + 1))
    shown = [f"{number:.8g} {unit or other}".strip() for number in numbers]
    read = list(map(settled, shown))
    read[0], read[-1] = (
        (typed if own else f"{typed} {unit or other}").strip()
        for typed, own in ((first, unit), (last, other))
    )
    return list(zip(shown, read, strict=True))
