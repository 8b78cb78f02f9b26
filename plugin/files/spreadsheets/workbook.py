"""A workbook's table as its user sees it: with merged cells, number formats and formulas."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_excel

from cq_balance.solver.errors import InputError, quoted

from .cells import (
    BLANKS,
    HEADER_WITHIN,
    MAX_COLUMNS,
    MAX_ROWS,
    Cell,
    HeaderRank,
    Line,
    Spreadsheet,
    Unreadable,
    best_header,
    require_columns,
    require_rows,
)
from .number_formats import formatted, is_date
from .xlsx_parts import Package, XmlFile, text_of

_NOT_CALCULATED = (
    "this formula has no saved value; open and save the workbook (in LibreOffice, recalculate it)"
)
_DATE = "the spreadsheet has made a date of it; format the cell as text"


@dataclass(frozen=True)
class _Span:
    """Cells that show one value. Rows count from 1, and columns from 0."""

    rows: range
    columns: range

    @classmethod
    def of(cls, reference: str) -> "_Span":
        left, top, right, bottom = range_boundaries(reference)
        return cls(range(top, bottom + 1), range(left - 1, right))


def xlsx_sheet(data: bytes, rank: HeaderRank) -> Spreadsheet | None:
    """Of the visible sheets with the best header, the first."""
    try:
        book = Package(data)
        found = [(*_header(book, part, rank), name, part) for name, part in book.visible_sheets()]
        best = max((ranked for ranked, *_ in found), default=0)
        tables = [
            (line, name, part) for ranked, line, name, part in found if line and ranked == best
        ]
        if not tables:
            require_columns(
                max((p.values_in(row) for *_, p in found for row in _head(p)), default=0)
            )
            return None
        (header, name, part), *others = tables
        warnings = [
            f"sheet {quoted(other)} has a table too, but only {quoted(name)} was read"
            for _, other, _ in others[:3]
        ]
        return _sheet(book, part, header, warnings)
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and each look-up fail in ways of their own
        raise InputError("it is not a readable .xlsx workbook") from None


def _head(part: XmlFile) -> Iterator[slice]:
    return islice(part.filled_rows(), HEADER_WITHIN)


def _header(book: Package, part: XmlFile, rank: HeaderRank) -> tuple[int, Line | None]:
    """A heading that is merged downwards counts on each of its rows."""
    narrow = takewhile(lambda row: part.values_in(row) <= MAX_COLUMNS, _head(part))
    head = list(_lines(book, part, list(narrow), []))
    last = head[-1].number if head else 0
    for span in islice(_merged(part), 5000):
        if span.rows[0] < last:
            _fill(head, span, [span.columns[0]])
    best, top = best_header(head, rank)
    return best, head[top] if best else None


def _sheet(book: Package, part: XmlFile, header: Line, warnings: list[str]) -> Spreadsheet:
    places = list(islice(part.filled_rows(), HEADER_WITHIN + MAX_ROWS + 1))
    require_rows(len(places) - HEADER_WITHIN)
    require_columns(part.values_in(max(places, key=lambda row: row.stop - row.start)))
    head = list(_lines(book, part, places[:HEADER_WITHIN], []))
    require_rows(len(places) - sum(line.number <= header.number for line in head))
    spans = [span for span in _merged(part) if span.rows[0] > header.number]
    lines = [line for line in _lines(book, part, places, spans) if line.number > header.number]
    titles = {span.rows[0] for span in spans if _is_title(lines, span, header)}
    for span in spans:
        _fill(lines, span, {span.columns[0], *(n for n in header.cells if n in span.columns)})
    for hidden in (tag for tag in part.tags(b"col") if tag.get("hidden") in ("1", "true")):
        columns = range(int(hidden.attrib["min"]) - 1, int(hidden.attrib["max"]))
        warnings += [
            f"column {quoted(str(heading))} is hidden, but was read"
            for n, heading in header.cells.items()
            if n in columns and not str(heading).startswith("#")
        ]
    rows = [line for line in lines if line.cells and line.number not in titles]
    above = [line for line in head if line.cells and line.number < header.number]
    return Spreadsheet(header, rows, warnings, above=above)


def _merged(part: XmlFile) -> Iterator[_Span]:
    for tag in part.tags(b"mergeCell", part.xml.rindex(b"sheetData")):
        yield _Span.of(tag.attrib["ref"])


def _within(lines: Sequence[Line], span: _Span) -> Sequence[Line]:
    start = bisect_left(lines, span.rows[0], key=lambda line: line.number)
    return lines[start : bisect_right(lines, span.rows[-1], key=lambda line: line.number)]


def _is_title(lines: Sequence[Line], span: _Span, header: Line) -> bool:
    """Whether a span is a line of text across the table, such as one that heads a group."""
    first, *others = sorted(header.cells)
    across = first in span.columns and any(n in span.columns for n in others)
    return across and [len(line.cells) for line in _within(lines, span)] == [1]


def _fill(lines: Sequence[Line], span: _Span, columns: Collection[int]) -> None:
    """Put the value of a span's first cell in its `columns`, over any that they hide."""
    covered = _within(lines, span)
    shown = covered and covered[0].number == span.rows[0]
    value = covered[0].cells.get(span.columns[0]) if shown else None
    for line in covered:
        for column in columns:
            line.cells.pop(column, None)
        if value is not None:
            line.cells.update(dict.fromkeys(columns, value))


def _lines(book: Package, part: XmlFile, places: list[slice], spans: list[_Span]) -> Iterator[Line]:
    """The range of an array formula that has no value is added to `spans`."""
    number = 0
    for place in places:
        row, column, cells = part.parse(part.xml[place]), -1, {}
        number = int(row.get("r", number + 1))
        for cell in row.iterfind("c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            if len(cell) and (value := _cell(book, cell)) != "":
                cells[column] = value
                array = cell.find("f[@t='array']") if isinstance(value, Unreadable) else None
                spans += [] if array is None else [_Span.of(array.attrib["ref"])]
        yield Line(number, cells)


def _cell(book: Package, cell: Element) -> Cell:
    kind, text, formula = cell.get("t", "n"), cell.findtext("v") or "", cell.find("f")
    if formula is not None:
        stand_in = book.never_calculated and text in ("", "0")
        if stand_in or (not text and kind not in ("str", "inlineStr")):
            return Unreadable(f"={formula.text or '…'}", _NOT_CALCULATED)
    if kind == "inlineStr":
        return "".join(map(text_of, cell.iterfind("is"))).strip(BLANKS)
    if not text or kind == "str":
        return text.strip(BLANKS)
    if kind == "s":
        return book.strings.string(int(text)).strip(BLANKS)
    if kind == "b":
        return text in ("1", "true")
    if kind in ("d", "e"):
        return Unreadable(text, _DATE if kind == "d" else "the cell's formula has failed")
    number = int(text) if text.lstrip("-").isdecimal() and len(text) < 20 else float(text)
    code = book.formats.get(int(cell.get("s", 0)), "General")
    if is_date(code):
        return Unreadable(str(from_excel(number) if 0 <= number < 2.9e6 else number), _DATE)
    return formatted(number, code)
