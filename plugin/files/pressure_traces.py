"""Finding the crank angles and the pressures in a table, as test beds and spreadsheets save it."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from cq_balance.solver.errors import InputError, one_line, quoted
from cq_balance.solver.gas.pressure_table import Trace
from cq_balance.solver.quantities.numerals import plain
from cq_balance.solver.quantities.units import pressure_scale, split_quantity, unit_sizes

from .spreadsheets.cells import HEADER_WITHIN, Cell, Formatted, Line, Marks, Unreadable
from .spreadsheets.reading import read_sheet
from .text import located

_NUMBER = re.compile(
    r"'?[-+−–]?(?:\d{1,3}(?:[ '’]\d{3})+|\d|(?=[.,]\d))[\d.,]*+(?:[eE][-+]?\d+)?\s*(?P<unit>.*)"
)
_MISSING = ("nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "*", "**")
_SAMPLE = 200  # lines, by which the columns are found
_NO_COLUMNS = (
    "a trace needs a column of crank angles and one of pressures, which begin within its "
    f"first {HEADER_WITHIN} lines"
)


def _words(pattern: str) -> re.Pattern[str]:
    """In any case. A word between < and > has no letter beside it."""
    return re.compile(pattern.replace("<", "(?<![^\\W\\d_])").replace(">", "(?![^\\W\\d_])"), re.I)


_ANGLE = _words(
    "angle|[aá]ngulo|angolo|winkel|угол|角|<(crank|cad?|kw|deg|degs|degrees?|grad|rad|radians?)>"
    "|<(theta|phi|alpha|[θφα]|[ab]tdc|degca|crk)>|°"
)
_TIME = _words("time|zeit|temps>|<(ms|s|sec|seconds?|[uμ]s|samples?|index)>|^t$")
_PRESSURE = _words("pres|druck|давл|[压圧]|<p>|<p[cz]yl")
_CYLINDER = _words("[cz][yi]l|chamber|缸|筒")
_OTHER_PRESSURE = _words(
    "inta?ke|inlet|exh|manif|rail|fuel|inj|oil|boost|case|saug|abgas|ambient|motor(ed|ing)"
    "|<p?_?(in|int|ex|man|map)>(?![ _]?[cz]yl| [(\\[]?(bar|[mk]?pa|psi))|<(std|min|dp)>"
)
# Quantities that are neither angles nor pressures.
_UNRELATED = _words(
    "temp(?!s>)|vol|heat|rohr|hrr|lift|torque|speed|<(v|k|rpm|mm|[cd]?m3)>|(°|deg) ?[cf]>"
)
_RATE = _words("/ ?(°|deg|cad?>|m?s>|d[θt])")
_BACKWARDS = _words("<(btdc|v\\.? ?z?ot)>|before (tdc|top)")
_GAUGE = _words("gauge|gage|<rel>|relativ|überdruck")
_SIGNAL = _words("[(\\[] ?(m?v|volts?|pc|ma|counts?) ?[)\\]]")  # a sensor's raw output


@dataclass(frozen=True)
class _Column:
    index: int
    heading: str

    def __str__(self) -> str:
        return f"column {quoted(self.heading) if self.heading else self.index + 1}"


def read_trace(name: object, folders: Sequence[Path] = (Path(),), bare: str = "") -> Trace:
    """The trace in a file, which is sought in `folders`. `bare` is the unit where it gives none."""
    path = located(str(name), folders)
    sheet = read_sheet(path, _rank, spaces=True)
    try:
        if not sheet:
            raise InputError(_NO_COLUMNS)
        lines = [*sheet.above, sheet.header, *sheet.lines]
        numeric, start = _block(lines)
        titles, rows = _titles(lines[:start], numeric, sheet.delimiter), lines[start:]
        _require_whole_cells(titles, rows, sheet.delimiter)
        columns = [_Column(n, _heading(titles, n)) for n in numeric]
        angle = _angle_column(columns, rows)
        pressure, *others = _pressure_columns([c for c in columns if c != angle], rows)
        points, warnings = _points(rows, angle, pressure, sheet.delimiter)
        unit = _unit(pressure, {unit for *_, unit in points}, bare)
    except InputError as error:
        raise error.within(path) from None
    if others:
        also = f"{others[0]}{f' and {len(others) - 1} more' if others[1:] else ''}"
        warnings.append(f"{pressure} was taken for every cylinder, and not {also}")
    if not unit:
        fix = 'head it "pressure (bar)", or set pressure in [units]'
        warnings.append(f"{pressure} has no unit, so it was read in bar; {fix}")
        unit = "bar gauge" if _GAUGE.search(pressure.heading) else "bar"
    angles, pressures, _ = zip(*points, strict=True)
    if _BACKWARDS.search(angle.heading):
        warnings.append(f"{angle} counts degrees before top dead centre, so its sign was reversed")
        angles = tuple(-each for each in angles)
    return Trace(angles, pressures, unit, str(name), (*sheet.warnings, *warnings))


def _is_number(cell: Cell | None) -> bool:
    cell = cell.value if isinstance(cell, Formatted) else cell
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    match = _NUMBER.fullmatch(cell[:200] if cell.isascii() else plain(cell[:200]))
    return bool(
        match and (not (unit := match["unit"]) or unit_sizes(unit) or _pressure_unit(unit) == unit)
    )


def _numeric(line: Line) -> tuple[int, ...]:
    return tuple(n for n, cell in sorted(line.cells.items()) if _is_number(cell))


def _rank(line: Line) -> int:
    """A trace needs no header, so its first line of numbers stands for one. In a workbook, whose
    cells need no splitting, headings show which sheet has it."""
    texts, count = [str(cell)[:200] for cell in line.cells.values()], len(_numeric(line))
    if not line.width and len(texts) > 1 and not count:
        return 3 * all(any(map(kind.search, texts)) for kind in (_ANGLE, _PRESSURE))
    if count < 2 or any(re.search(r"\d[;\t|]", text) for text in texts):
        return 0
    return 1 + (count == len(texts) or not line.width)


def _block(lines: Sequence[Line]) -> tuple[tuple[int, ...], int]:
    """The columns that hold numbers, and the index of the line at which those begin."""
    found = [_numeric(line) for line in lines[: HEADER_WITHIN + _SAMPLE]]
    usual = Counter(columns for columns in found if len(columns) > 1).most_common(1)
    numeric = usual[0][0] if usual else ()
    for start, (columns, following) in enumerate(pairwise(found)):
        if numeric and {*numeric} <= {*columns} and {*numeric} & {*following}:
            while start and _is_flawed_point(lines[start - 1], numeric):
                start -= 1
            return numeric, start
    raise InputError(_NO_COLUMNS)


def _is_flawed_point(line: Line, numeric: Sequence[int]) -> bool:
    """Whether a line above the first sound point is one too, and not a label with its value."""
    first = str(line.cells.get(numeric[0], ""))
    label = re.search(r"[^\W\d_]", first) and first.lower() not in _MISSING
    filled = numeric[0] in line.cells and len(line.cells) > 1
    return bool({*_numeric(line)} & {*numeric}) and not label and (filled or len(numeric) == 2)


def _titles(above: Sequence[Line], numeric: Sequence[int], delimiter: str) -> list[Line]:
    """The lines that head the numbers: their names, and any units under those."""
    titles: list[Line] = []
    for line in reversed([line for line in above if not _is_number(line.cells.get(numeric[0]))]):
        line = _regrouped(line, len(numeric)) if delimiter == " " else line
        texts = [str(line.cells[n]) for n in numeric if n in line.cells]
        named = not all(_is_units(str(c)) for title in titles for c in title.cells.values())
        full = len(texts) == len(numeric) and not _numeric(line) and not texts[0].endswith(":")
        if len(titles) == 3 or (named and not (full and len(titles) == 1)):
            break
        if len(texts) > 1 or any(map(_pressure_unit, texts[:1] * (numeric[0] not in line.cells))):
            titles.insert(0, line)
    return titles


def _regrouped(line: Line, count: int) -> Line:
    """Headings that were split at every space, with each unit joined to its name again."""
    text = " ".join(map(str, line.cells.values())).lstrip("#%! ")
    for pattern in (r"\S+", r"\S+(?: [(\[].*?[)\]])?", r"\S.*?[)\]]"):
        if len(headings := re.findall(pattern, text[:2000])) == count:
            return Line(line.number, dict(enumerate(headings)))
    return Line(line.number, {})


def _heading(titles: Sequence[Line], index: int) -> str:
    return one_line(" ".join(str(line.cells.get(index, ""))[:200] for line in titles))


def _endings(heading: str) -> Iterator[str]:
    """Each run of up to three words, with the later and the longer first."""
    words = re.split(r"[\s_,:()\[\]{}]+", plain(heading)[:200].strip())
    for end in range(len(words), 0, -1):
        for start in range(max(end - 3, 0), end):
            text = " ".join(words[start:end]).strip()
            yield from (text, text.partition("/")[2].strip())


def _pressure_unit(heading: str) -> str:
    """The unit of pressure in a heading, marked as gauge if it says so; "" if there is none."""
    for text in filter(None, _endings(heading)):
        try:
            _, zero = pressure_scale(text)
        except ValueError:
            continue
        return f"{text} gauge" if _GAUGE.search(heading) and not zero else text
    return ""


def _angle_size(heading: str) -> float:
    """The degrees in one unit of a column of angles."""
    sizes = (unit_sizes(text).get("angle") for text in _endings(heading))
    return next(filter(None, sizes), 1.0)


def _is_units(text: str) -> bool:
    """Whether a cell is like those on a line of units."""
    return bool(re.fullmatch(r"[(\[].*[)\]]|-+|°.{0,6}", text) or unit_sizes(text))


def _require_whole_cells(titles: Sequence[Line], rows: Sequence[Line], delimiter: str) -> None:
    widest = max(line.width for line in titles or rows[:1])
    for line in rows if delimiter == "," else ():
        extra = [cell for n, cell in line.cells.items() if n >= widest]
        if extra and all(str(cell).isdecimal() for cell in extra):
            why = "it has more cells than the first; is a decimal comma splitting a cell?"
            raise InputError(f"line {line.number}: {why}")


def _is_monotonic(column: _Column, rows: Sequence[Line]) -> bool:
    """Whether a column nearly always moves one way, as angles and times do."""
    cells = (line.cells.get(column.index, "") for line in rows[:: 1 + len(rows) // 5000])
    texts = (re.match(r"[-+]?[\d.]*\d(e[-+]?\d+)?", _with_point(cell), re.I) for cell in cells)
    numbers = [float(text[0]) for text in texts if text and text[0].count(".") < 2]
    signs = Counter((b > a) - (b < a) for a, b in pairwise(numbers))
    return max(signs[1], signs[-1]) > 0.9 * signs.total()


def _with_point(cell: Cell) -> str:
    return str(cell.value if isinstance(cell, Formatted) else cell).replace(",", ".")


def _angle_column(columns: Sequence[_Column], rows: Sequence[Line]) -> _Column:
    free = [c for c in columns if not (_UNRELATED.search(c.heading) or _pressure_unit(c.heading))]
    if named := [c for c in free if _ANGLE.search(c.heading) and not _RATE.search(c.heading)]:
        return named[0]
    untimed = [c for c in free if not (_TIME.search(c.heading) or _PRESSURE.search(c.heading))]
    if monotonic := next((c for c in untimed if _is_monotonic(c, rows)), None):
        return monotonic
    if timed := [c for c in columns if _TIME.search(c.heading)]:
        why = "add a column of crank angles: 6 × rpm × the seconds since firing top dead centre"
        raise InputError(f"{timed[0]} counts time or samples; {why}")
    if not untimed:
        raise InputError('no column holds crank angles; head one "angle (deg)"')
    return untimed[0]


def _pressure_columns(columns: Sequence[_Column], rows: Sequence[Line]) -> list[_Column]:
    """Those that may hold the cylinder's pressure, from the first of the surest kind."""
    columns = [c for c in columns if not _RATE.search(c.heading)]
    named = [c for c in columns if _pressure_unit(c.heading) or _PRESSURE.search(c.heading)]
    inside = [c for c in named if not _OTHER_PRESSURE.search(c.heading)]
    unknown = [c for c in columns if c not in named and not _UNRELATED.search(c.heading)]
    unknown = [c for c in unknown if not _TIME.search(c.heading)]
    if len(unknown) > 1:
        unknown = [c for c in unknown[:50] if not _is_monotonic(c, rows)]
    cylinders = [c for c in inside or unknown if _CYLINDER.search(c.heading)]
    if found := cylinders or inside or [*unknown, *named]:
        return found
    raise InputError('no column holds pressures; head one "pressure (bar)"')


def _points(
    rows: Sequence[Line], angle: _Column, pressure: _Column, delimiter: str
) -> tuple[list[tuple[float, float, str]], list[str]]:
    """Each point's degrees, pressure, and any unit in its cell; and a warning of any gaps.

    Lines of text between cycles, and what stands under the last point, are passed over.
    """
    used = (angle, pressure)
    counts = [sum(_is_number(line.cells.get(c.index)) for c in used) for line in rows]
    last = max((n for n, count in enumerate(counts) if count == 2), default=0)
    kept: list[Line] = []
    gaps: list[Line] = []
    for n, (line, count) in enumerate(zip(rows, counts, strict=True)):
        if not count or (n > last and not _is_number(line.cells.get(angle.index))):
            continue
        missing = any(str(line.cells.get(c.index, "-")).lower() in _MISSING for c in used)
        (gaps if missing else kept).append(line)
    marks = Marks.of((line.cells[c.index] for line in kept for c in used), delimiter)
    size = _angle_size(angle.heading)
    angles = [n * (_angle_size(u) if u else size) for n, u in _numbers(kept, angle, marks)]
    points = [(a, *p) for a, p in zip(angles, _numbers(kept, pressure, marks), strict=True)]
    if len(points) < 2:
        raise InputError(f"{angle} and {pressure} have fewer than two points")
    more = f" and {len(gaps) - 1} more" if gaps[1:] else ""
    return points, [f"line {gap.number}{more} had no value, and was left out" for gap in gaps[:1]]


def _numbers(rows: Sequence[Line], column: _Column, marks: Marks) -> Iterator[tuple[float, str]]:
    """A mark that stands once in every cell is a decimal one, for a trace has small numbers too."""
    cells = [line.cells[column.index] for line in rows]
    decimal = any(all(str(cell).count(mark) == 1 for cell in cells) for mark in ".,")
    decimal = decimal and not marks.thousands
    for line, cell in zip(rows, cells, strict=True):
        read = _with_point(cell) if decimal and isinstance(cell, str) else marks.read(cell)
        try:
            if isinstance(read, Unreadable) or not _is_number(read):
                raise ValueError(read.why if isinstance(read, Unreadable) else "not a number")
            number, unit = _quantity(str(read).lstrip("'"))
            if not math.isfinite(number):
                raise ValueError("must be a finite number")
        except ValueError as error:
            raise InputError(f"line {line.number}: {quoted(str(cell))}: {error}") from None
        yield number, unit


def _quantity(text: str) -> tuple[float, str]:
    try:
        return float(text), ""
    except ValueError:
        return split_quantity(text)


def _unit(column: _Column, in_cells: set[str], bare: str) -> str:
    """The unit in the cells, else in the heading, else the machine file's; "" if there is none."""
    if _SIGNAL.search(column.heading):
        raise InputError(f"{column} is a sensor's signal; convert it to bar")
    units = {unit or _pressure_unit(column.heading) or bare for unit in in_cells}
    try:
        scales: Mapping[object, str] = {pressure_scale(u or "bar"): u for u in sorted(units)}
    except ValueError as error:
        raise InputError(f"{column}: {error}") from None
    if len(scales) > 1:
        raise InputError(f"{column} mixes {' and '.join(u or 'no unit' for u in scales.values())}")
    return next(iter(scales.values()))
