"""Telling a workbook from a CSV file by its bytes, and reading a CSV with any delimiter."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from cq_balance.files.text import read_bytes, typed_text
from cq_balance.output.disk import StrPath
from cq_balance.solver.errors import InputError, quoted

from .cells import (
    BLANKS,
    HEADER_WITHIN,
    MAX_ROWS,
    HeaderRank,
    Line,
    Spreadsheet,
    best_header,
    require_columns,
    require_rows,
)

_MAX_MEGABYTES = 20
_MAX_LINES = 1_100_000  # with blank ones; a spreadsheet may save all of its 1,048,576
_HEAD = 130_000  # characters in which the header is looked for; the longest cell has more
_DELIMITERS = ",;\t|；，"

_CsvRow = tuple[int, int, list[str]]  # the numbers of its first and last lines, and its cells


def read_sheet(path: StrPath, rank: HeaderRank, spaces: bool = False) -> Spreadsheet | None:
    """A file's table, if it has one. `rank` finds the header, and so the delimiter or the sheet.

    With `spaces`, a text file's cells may be separated by those, if by nothing else.
    """
    try:
        data = read_bytes(path, _MAX_MEGABYTES)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            why = "the old .xls format, or a workbook with a password, cannot be read"
            raise InputError(f"{why}; save it as plain .xlsx or CSV")
        if re.match(rb"(?i)\W{0,9}<(\?xml|html|!doctype|table)", data):
            raise InputError("it is a web page or XML; save it as .xlsx or CSV")
        if data.startswith(b"PK\x03\x04"):
            from .workbook import xlsx_sheet

            return xlsx_sheet(data, rank)
        return _csv_sheet(data, rank, spaces)
    except InputError as error:
        raise error.within(path) from None


def _csv_sheet(data: bytes, rank: HeaderRank, spaces: bool) -> Spreadsheet | None:
    """The table, split at the delimiter that gives the best header and then the widest."""
    if (count := data.count(b"\n") or data.count(b"\r")) > _MAX_LINES:
        require_rows(count)
    text, warnings = typed_text(data)
    text = re.sub(r'\A"?sep=.?"?[,;]*\n', "\n", text)

    def header(delimiter: str) -> tuple[int, int, int]:
        records = islice(_records(text[:_HEAD], delimiter), HEADER_WITHIN)
        head = [_line(first, cells) for first, _, cells in records]
        require_columns(max((len(line.cells) for line in head), default=0))
        best, top = best_header(head, rank)
        return best, head[top].width if best else 0, top

    headers = {delimiter: header(delimiter) for delimiter in _DELIMITERS}
    if spaces and not any(best for best, _, _ in headers.values()):
        text = text.replace("\t", " ")
        headers = {" ": header(" ")}
    delimiter = max(headers, key=lambda mark: headers[mark][:2])
    best, _, top = headers[delimiter]
    if not best:
        _refuse_lone_quote(text[:_HEAD])
        return None
    require_rows(sum(1 for _ in islice(_records(text, delimiter), top + 1, top + MAX_ROWS + 2)))
    source, lines = text.split("\n"), []
    # A quote that is still open at the end takes in the line that is added, and so shows itself.
    for first, last, cells in _records(text + "\n\n", delimiter):
        if first < last:
            _require_one_record(source[first - 1 : last], first, cells, delimiter)
        lines.append(_line(first, cells))
    above, lines = ([line for line in part if line.cells] for part in (lines[:top], lines[top:]))
    return Spreadsheet(lines[0], lines[1:], warnings, delimiter, above)


def _records(text: str, delimiter: str) -> Iterator[_CsvRow]:
    """Those that are not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    last = 0
    try:
        for cells in reader:
            first, last = last + 1, reader.line_num
            if any(map(str.strip, filter(None, cells))) or first < last:
                yield first, last, cells
    except csv.Error:
        limit = f"the limit of {csv.field_size_limit()} characters"
        raise InputError(
            f"line {last + 1}: a quote is not closed, or a cell passes {limit}"
        ) from None


def _line(number: int, cells: list[str]) -> Line:
    filled = {n: text for n, cell in enumerate(cells) if (text := cell.strip(BLANKS))}
    return Line(number, dict(filled), len(cells))


def _lone_quote(number: int, line: str) -> InputError:
    why = (
        'a quote is not closed, and takes in the lines below; delete it, or write "" within quotes'
    )
    return InputError(f"line {number}: {quoted(line)}: {why}")


def _refuse_lone_quote(text: str) -> None:
    """Raise if a quote that opens a cell may be what hides the header."""
    for number, line in enumerate(text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN], 1):
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t]) *"[^"]*$', line[:1000]):
            raise _lone_quote(number, line)


def _require_one_record(source: list[str], number: int, cells: list[str], delimiter: str) -> None:
    """A cell may hold line breaks, but not the rows that lie between two stray quotes."""
    tidy = re.sub(rf'" +(?=[{delimiter}]|$)', '"', "\n".join(source))
    try:
        list(csv.reader([tidy], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise _lone_quote(number, source[0]) from None
    for column, cell in enumerate(cells):
        first, *others = cell.split("\n")
        # Split as rows, those lines would have a cell before the quote's column, and numbers.
        rows = [other.split(delimiter) for other in others if other.count(delimiter) >= column]
        numbers = (
            re.fullmatch(r" *[-+]?[\d.,]+ *[^\W\d]{0,3}", c) for row in rows for c in row[1:]
        )
        if any(numbers) or (any(row[1:] for row in rows) and not first.partition(delimiter)[0]):
            raise _lone_quote(number, source[0])
