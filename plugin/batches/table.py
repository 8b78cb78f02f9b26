"""Reading a table of rows from CSV or xlsx, as spreadsheets save them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..solver.errors import InputError, mistake
from ..text import StrPath, decode, read_bytes
from .rows import MAX_ROWS, Column, Row, columns_of, is_family, row_of

MAX_MEGABYTES = 20
_HEADER_WITHIN = 50  # rows
_GROUPED = r"[-+]?[1-9]\d{{0,2}}{}\d{{3}}(?![\d.,])"  # 1,250 or 1.250: thousands, or a decimal?


@dataclass(frozen=True)
class _Unreadable:
    """A cell that must not be guessed at."""

    shown: str
    why: str


Cell = str | float | bool | _Unreadable
Grid = list[list[Cell]]


def table_rows(base: Mapping[str, Any], path: StrPath) -> list[Row]:
    """One row for each line of the table. A line's own mistakes cost only that row."""
    data = read_bytes(path, MAX_MEGABYTES)
    try:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("the old .xls format cannot be read; save it as .xlsx or CSV")
        grid = _xlsx(data) if data.startswith(b"PK\x03\x04") else _csv(decode(data, "the table"))
        return list(_rows(base, grid))
    except InputError as error:
        raise error.within(path) from None


def _header_row(grid: Sequence[Sequence[Cell]]) -> int | None:
    named = [
        n for n, row in enumerate(grid[:_HEADER_WITHIN]) if "name" in (str(c).lower() for c in row)
    ]
    keyed = [
        n for n in named if any(re.search(r"^mr\b|^speed|\w\.\w", str(c).lower()) for c in grid[n])
    ]
    return next(iter(keyed or named), None)


def _rows(base: Mapping[str, Any], grid: Grid) -> Iterator[Row]:
    top = _header_row(grid)
    if top is None:
        raise InputError('no header row has a column called "name"')
    if len(grid) - top > MAX_ROWS + 1:
        raise InputError(f"more than the limit of {MAX_ROWS} rows")
    header = [str(cell) for cell in grid[top]]
    columns = columns_of(header)
    family, found = is_family(base, columns), 0
    for number, line in enumerate(grid[top + 1 :], top + 2):
        filled = [(n, cell) for n, cell in enumerate(line) if cell != ""]
        if not filled or list(map(str, line)) == header:
            continue
        cells = {column: cell for n, cell in filled if n < len(columns) and (column := columns[n])}
        name = _name(cells.pop(Column("name"), f"row-{number}"))
        problems = [
            mistake(c.key, v.shown, v.why) for c, v in cells.items() if isinstance(v, _Unreadable)
        ]
        if filled[-1][0] >= len(header) or any(n and not header[n] for n, _ in filled):
            problems.append("it has a value under no heading; is a decimal comma splitting a cell?")
        row = (
            Row(name, None, "; ".join(problems)) if problems else row_of(base, name, cells, family)
        )
        found += 1
        yield replace(row, problem=f"line {number}: {row.problem}") if row.problem else row
    if not found:
        raise InputError("it has a header but no rows")


def _name(cell: Cell) -> str:
    text = cell.shown if isinstance(cell, _Unreadable) else str(cell)
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _csv(text: str) -> Grid:
    text = re.sub(r'\A"?sep=.?"?\n', "\n", text)

    def split(delimiter: str) -> list[list[str]]:
        lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        return [[cell.strip(" \t\xa0\u200b\ufeff") for cell in line] for line in lines]

    def width(delimiter: str) -> int:
        grid = split(delimiter)
        return 0 if (top := _header_row(grid)) is None else len(grid[top])

    try:
        delimiter = max(",;\t|", key=width)
        grid = split(delimiter)
    except csv.Error as error:
        raise InputError(f"it is not a readable CSV file: {error}") from None
    top = _header_row(grid) or 0
    names = [n for n, cell in enumerate(grid[top] if grid else []) if cell.lower() == "name"]
    numbers = [cell for line in grid[top + 1 :] for n, cell in enumerate(line) if n not in names]
    commas, points = (
        any(
            re.match(rf"[-+]?\d+{mark}\d", c) and not re.match(_GROUPED.format(mark), c)
            for c in numbers
        )
        for mark in (",", r"\.")
    )
    decimal_comma = (delimiter == ";" or commas) and not points
    return [
        [
            _decimal_comma(c) if decimal_comma and row > top and n not in names else c
            for n, c in enumerate(line)
        ]
        for row, line in enumerate(grid)
    ]


def _decimal_comma(cell: str) -> Cell:
    """In a table with decimal commas, 1,250 is a decimal, and it is 1.250 that is in doubt."""
    if re.match(_GROUPED.format(r"\."), cell):
        forms = f"{cell.replace('.', '', 1)} or {cell.replace('.', ',', 1)}"
        return _Unreadable(
            cell, f"the point is ambiguous in a table with decimal commas; write {forms}"
        )
    return cell.replace(",", ".", 1) if re.match(_GROUPED.format(","), cell) else cell


def _xlsx(data: bytes) -> Grid:
    """The first visible sheet that has a header row."""
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2e8:
            raise InputError("it unpacks to more than the limit of 200 MB")
        with warnings.catch_warnings(action="ignore"):  # about styles that openpyxl does not keep
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), data_only=d) for d in (True, False)
            )
    except InputError:
        raise
    except Exception:  # openpyxl raises whatever its parser happens to meet
        raise InputError("it is not a readable .xlsx workbook") from None
    for sheet in (sheet for sheet in values.worksheets if sheet.sheet_state == "visible"):
        rows: dict[int, dict[int, Cell]] = {}
        for (row, column), cell in sheet._cells.items():  # iter_rows would fill in a million blanks
            source = formulas[sheet.title].cell(row, column)
            if (value := _xlsx_cell(cell, source)) != "":
                rows.setdefault(row, {})[column] = value
        lines = (rows.get(row, {}) for row in range(1, max(rows, default=0) + 1))
        grid = [[line.get(n, "") for n in range(1, max(line, default=0) + 1)] for line in lines]
        if _header_row(grid) is not None:
            return grid
    return []


def _xlsx_cell(cell: Any, source: Any) -> Cell:
    value = cell.value
    if value is None:
        if source.data_type == "f" and cell.data_type not in ("s", "str"):
            return _Unreadable(
                str(source.value), "this formula has no saved value; open and save the workbook"
            )
        return ""
    if cell.is_date:
        return _Unreadable(
            str(value), "the spreadsheet has made a date of it; format the cell as text"
        )
    if isinstance(value, int | float) and "%" in cell.number_format:
        return f"{100 * value:.12g} %"
    return value if isinstance(value, int | float) else str(value).strip(" \t\n\xa0\u200b\ufeff")
