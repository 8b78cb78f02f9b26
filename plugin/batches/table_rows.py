"""From a spreadsheet's cells to rows: its header, its units, and the lines that are no rows."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from cq_balance.files.named import FileReader, file_reader
from cq_balance.files.spreadsheets.cells import (
    Cell,
    Formatted,
    Line,
    Marks,
    Spreadsheet,
    Unreadable,
)
from cq_balance.files.spreadsheets.reading import read_sheet
from cq_balance.output.disk import StrPath
from cq_balance.solver.errors import InputError, mistake, one_line, quoted
from cq_balance.solver.quantities.numerals import plain
from cq_balance.solver.quantities.table import NO_NUMBERS, with_warnings
from cq_balance.solver.quantities.units import is_rpm, split_quantity, unit_sizes

from .rows import Column, Row, columns_of, is_family, known_keys, row_of

_TOTALS = re.compile(
    r"(?i)((grand |sub-?)?totals?|sums?|summe|gesamt|somme|итого|合计|合計|합계) ?:?"
)
_SPLIT = "is a decimal comma splitting a cell?"


def table_rows(base: Mapping[str, Any], path: StrPath, home: Path = Path()) -> list[Row]:
    """One row for each line of the table. A line's own mistakes cost only that row.

    `home` is the machine file's folder.
    """
    sheet = read_sheet(path, _rank)
    try:
        if not sheet:
            raise InputError('no header row has a column called "name"')
        return list(_rows(base, sheet, file_reader(home, Path(path).parent)))
    except InputError as error:
        raise error.within(path) from None


@cache
def _key_start() -> re.Pattern[str]:
    starts = {re.sub(r"\..*", r"\\.", key).replace("_", "[_ -]") for key in known_keys()}
    return re.compile("|".join(starts - {"name"} | {r"mr\b"}))


def _rank(line: Line) -> int:
    """A line with a name and a key is a surer header than one with a name alone."""
    headings = [plain(str(cell)[:200]).lower() for cell in line.cells.values()]
    return 1 + any(map(_key_start().match, headings)) if "name" in headings else 0


def _rows(base: Mapping[str, Any], sheet: Spreadsheet, files: FileReader) -> Iterator[Row]:
    headings = sheet.header.cells
    found = zip(headings, columns_of([str(cell) for cell in headings.values()]), strict=True)
    keyed = {n: column for n, column in found if column}
    naming = next(n for n, column in keyed.items() if column.key == "name")
    del keyed[naming]
    lines = [line for line in sheet.lines if line.cells != headings]
    if lines and (units := _units_line(lines[0], keyed)) is not None:
        keyed = {n: _with_unit(column, units.get(n)) for n, column in keyed.items()}
        del lines[0]
    if not lines:
        raise InputError("it has a header but no rows")
    values = list(_values(lines, keyed, sheet.delimiter, base))
    family, narrowest = is_family(base, list(keyed.values())), min(line.width for line in lines)
    for line, cells in zip(lines, values, strict=True):
        label = line.cells.get(naming, f"row-{line.number}")
        name, problems = one_line(str(label)), list(_unreadable(label, cells))
        if any(n and n not in headings for n in line.cells):
            problems.append(f"it has a value under no heading; {_SPLIT}")
        if line is lines[-1] and _TOTALS.fullmatch(name):
            if _adds_up(cells, values[:-1]):
                return
            problems.append("it looks like a row of totals; delete it, or give it another name")
        warnings = list(sheet.warnings)
        if sheet.delimiter == "," and line.width > max(narrowest, sheet.header.width):
            warnings.append(f"line {line.number} has more commas than the header; {_SPLIT}")
        if problems:
            row = Row(name, None, "; ".join(problems))
        else:
            typed = {keyed[n]: cell for n, cell in line.cells.items() if n in keyed}
            row = row_of(with_warnings(base, warnings), name, cells, family, files)
            shown = (_echoed(typed[column], cells[column], column, base) for column in cells)
            row = replace(row, inputs=dict(zip(row.inputs, shown, strict=True)))
        yield replace(row, problem=f"line {line.number}: {row.problem}") if row.problem else row


def _units_line(line: Line, keyed: Mapping[int, Column]) -> dict[int, str] | None:
    """The units on a line under the header, by column; None if that line is a row."""
    texts = {n: plain(str(cell)).strip("()[] -:") for n, cell in line.cells.items()}
    units = {n: text for n, text in texts.items() if text and n in keyed}
    ruled = not any(texts.values())  # as under the header of a Markdown table
    return units if ruled or (units and all(map(unit_sizes, units.values()))) else None


def _with_unit(column: Column, unit: str | None) -> Column:
    if unit and column.unit and unit_sizes(unit) != unit_sizes(column.unit):
        why = f"its heading says {column.unit}, but the line under it says {unit}"
        raise InputError(f"column {quoted(column.key)}: {why}")
    return replace(column, unit=unit or column.unit)


def _values(
    lines: Sequence[Line], keyed: Mapping[int, Column], delimiter: str, base: Mapping[str, Any]
) -> Iterator[dict[Column, Cell]]:
    """Each line's cells, with their numbers in the table's own style made plain."""
    numeric = {n for n, column in keyed.items() if column.key.split(".")[-1] not in NO_NUMBERS}
    marks = Marks.of((line.cells.get(n) for line in lines for n in numeric), delimiter)
    in_rpm = {n for n, column in keyed.items() if _counts_rpm(column, base)}
    for line in lines:
        cells = ((n, cell) for n, cell in line.cells.items() if n in keyed)
        yield {
            keyed[n]: marks.read(cell, n in in_rpm) if n in numeric else _as_text(cell)
            for n, cell in sorted(cells)
        }


def _echoed(typed: Cell, read: Cell, column: Column, base: Mapping[str, Any]) -> Cell:
    """A cell for the summary: text as typed, and a number bare unless its format changes it."""
    if isinstance(typed, str):
        return typed
    if not isinstance(read, str) or not isinstance(typed, Formatted):
        return read
    try:
        number, unit = split_quantity(read)
    except ValueError:
        return read
    given = base.get("units")
    for kind, size in unit_sizes(unit).items():
        usual = column.unit or (given.get(kind) if isinstance(given, dict) else None)
        if size == (unit_sizes(str(usual)).get(kind) if usual else 1):
            return number
    return read


def _as_text(cell: Cell) -> Cell:
    return cell.shown if isinstance(cell, Formatted) else cell


def _counts_rpm(column: Column, base: Mapping[str, Any]) -> bool:
    units = base.get("units")
    usual = units.get("speed", "rpm") if isinstance(units, dict) else "rpm"
    return column.key == "speed" and is_rpm(column.unit or str(usual))


def _unreadable(label: Cell, cells: Mapping[Column, Cell]) -> Iterator[str]:
    if isinstance(label, Unreadable) and label.shown.startswith(("=", "#")):
        yield mistake("name", label.shown, label.why)
    for column, cell in cells.items():
        if isinstance(cell, Unreadable):
            yield mistake(column.key, cell.shown, cell.why)


def _adds_up(totals: Mapping[Column, Cell], above: Sequence[Mapping[Column, Cell]]) -> bool:
    """Whether each number in a line is the sum of its column."""
    try:
        return bool(totals and above) and all(
            math.isclose(
                split_quantity(str(total))[0],
                sum(split_quantity(str(cells.get(column, 0)))[0] for cells in above),
                rel_tol=1e-3,
            )
            for column, total in totals.items()
        )
    except ValueError:
        return False
