"""Reading a table of rows from CSV or xlsx, as spreadsheets save them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cq_balance.files.text import StrPath, decode, read_bytes
from cq_balance.solver.errors import InputError, mistake, one_line

from .rows import MAX_ROWS, Column, Row, columns_of, is_family, is_unit, row_of

MAX_MEGABYTES = 20
_HEADER_WITHIN = 50  # rows
_BLANKS = " \t\n\xa0\u200b\ufeff"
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
        if data.startswith(b"PK\x03\x04"):
            return list(_rows(base, _xlsx(data), semicolons=False))
        return list(_rows(base, *_csv(decode(data, "the table"))))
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


def _rows(base: Mapping[str, Any], grid: Grid, semicolons: bool) -> Iterator[Row]:
    top = _header_row(grid)
    if top is None:
        raise InputError('no header row has a column called "name"')
    if len(grid) - top > MAX_ROWS + 1:
        raise InputError(f"more than the limit of {MAX_ROWS} rows")
    header = [str(cell) for cell in grid[top]]
    columns = columns_of(header)
    lines = [
        (number, {n: cell for n, cell in enumerate(line) if cell != ""})
        for number, line in enumerate(grid[top + 1 :], top + 2)
        if any(cell != "" for cell in line) and list(map(str, line)) != header
    ]
    if lines and (units := _units_line(lines[0][1], columns)):
        columns = [c and replace(c, unit=units.get(n, c.unit)) for n, c in enumerate(columns)]
        del lines[0]
    if not lines:
        raise InputError("it has a header but no rows")
    keyed = {n: column for n, column in enumerate(columns) if column and column.key != "name"}
    comma = _has_decimal_commas([line.get(n, "") for _, line in lines for n in keyed], semicolons)
    family, naming = is_family(base, columns), columns.index(Column("name"))
    for number, line in lines:
        label = line.get(naming, f"row-{number}")
        name = one_line(label.shown if isinstance(label, _Unreadable) else str(label))
        cells = {
            c: _decimal_comma(line[n]) if comma else line[n] for n, c in keyed.items() if n in line
        }
        problems = [
            mistake(c.key, v.shown, v.why) for c, v in cells.items() if isinstance(v, _Unreadable)
        ]
        if any(n >= len(header) or (n and not header[n]) for n in line):
            problems.append("it has a value under no heading; is a decimal comma splitting a cell?")
        if number == lines[-1][0] and name.lower().rstrip(":s") in ("total", "sum"):
            problems.append("it looks like a row of totals; delete it, or give it another name")
        row = (
            Row(name, None, "; ".join(problems)) if problems else row_of(base, name, cells, family)
        )
        yield replace(row, problem=f"line {number}: {row.problem}") if row.problem else row


def _units_line(line: Mapping[int, Cell], columns: Sequence[Column | None]) -> dict[int, str]:
    """The units on a line under the header, by column; nothing if that line is a row."""
    cells = {n: str(cell).strip("()[] -") for n, cell in line.items() if n < len(columns)}
    units = {
        n: text for n, text in cells.items() if text and columns[n] not in (None, Column("name"))
    }
    return units if all(map(is_unit, units.values())) else {}


def _csv(text: str) -> tuple[Grid, bool]:
    """The cells, and whether semicolons part them."""
    text = re.sub(r'\A"?sep=.?"?\n', "\n", text)

    def split(delimiter: str) -> Grid:
        lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        return [[cell.strip(_BLANKS) for cell in line] for line in lines]

    def width(delimiter: str) -> int:
        grid = split(delimiter)
        return 0 if (top := _header_row(grid)) is None else len(grid[top])

    try:
        delimiter = max(",;\t|", key=width)
        return split(delimiter), delimiter == ";"
    except csv.Error as error:
        raise InputError(f"it is not a readable CSV file: {error}") from None


def _has_decimal_commas(cells: Sequence[Cell], semicolons: bool) -> bool:
    """Judged by the numbers that can be read only one way, or else by the semicolons."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    commas, points = (
        any(
            re.match(rf"[-+]?[\d.]*\d{mark}\d+(?![\d.,])", t)
            and not re.match(_GROUPED.format(mark), t)
            for t in texts
        )
        for mark in (",", r"\.")
    )
    return (semicolons or commas) and not points


def _decimal_comma(cell: Cell) -> Cell:
    """In a table with decimal commas, 1,250 is a decimal, and it is 1.250 that is in doubt."""
    if not isinstance(cell, str):
        return cell
    if re.match(_GROUPED.format(r"\."), cell):
        forms = f"{cell.replace('.', '', 1)} or {cell.replace('.', ',', 1)}"
        return _Unreadable(cell, f"the point is ambiguous among decimal commas; write {forms}")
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
    return value if isinstance(value, int | float) else str(value).strip(_BLANKS)
