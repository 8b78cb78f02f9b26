"""What every kind of table is read into, and what the points and commas in its numbers mean."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.numerals import EITHER_WAY, decimal_mark, settled

MAX_ROWS = 100_000
MAX_COLUMNS = 1000
HEADER_WITHIN = 50  # lines that are not blank
BLANKS = " \t\r\n\0\xa0\u3000\u200b\ufeff"
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}[.,]\d")  # as in 1,250.5 and 1.250.000


@dataclass(frozen=True)
class Unreadable:
    """A cell that must not be guessed at."""

    shown: str
    why: str

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Formatted:
    """A number as its format shows it, and its full value, with any unit that the format adds."""

    shown: str
    value: float | str

    def __str__(self) -> str:
        return self.shown


Cell = str | float | bool | Formatted | Unreadable


@dataclass(frozen=True)
class Line:
    """The cells that are not empty, by column from 0. `width` counts a CSV's empty cells too."""

    number: int
    cells: dict[int, Cell]
    width: int = 0


@dataclass(frozen=True)
class Spreadsheet:
    """A header, the lines under it that are not blank, a CSV file's delimiter, and the lines
    `above` the header."""

    header: Line
    lines: list[Line]
    warnings: Sequence[str] = ()
    delimiter: str = ""
    above: Sequence[Line] = ()


HeaderRank = Callable[[Line], int]  # how like a header a line is; 0 if it cannot be one


def best_header(lines: Sequence[Line], rank: HeaderRank) -> tuple[int, int]:
    """The best rank among some lines, and the index of the first that has it."""
    ranks = [rank(line) for line in lines] or [0]
    return max(ranks), ranks.index(max(ranks))


def require_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"more than the limit of {MAX_ROWS} rows")


def require_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(f"more than the limit of {MAX_COLUMNS} columns")


@dataclass(frozen=True)
class Marks:
    """Whether a table has decimal commas, and the mark that is proved to separate thousands."""

    commas: bool
    thousands: str

    @classmethod
    def of(cls, cells: Iterable[Cell | None], delimiter: str) -> Self:
        """Judged by the numbers that can be read only one way, or else by semicolons."""
        texts = {cell for cell in cells if isinstance(cell, str)}
        decimals = set(map(decimal_mark, texts))
        grouping = {match[1] for match in map(_GROUPED.match, texts) if match}
        commas = (delimiter == ";" or "," in decimals) and "." not in decimals
        proved = grouping - decimals if len(grouping) == 1 else set()
        return cls(commas, "".join(proved))

    def read(self, cell: Cell, rpm: bool = False) -> Cell:
        """A cell in a form that has one meaning by itself. Nobody gives `rpm` three decimals."""
        if not isinstance(cell, str):
            return cell.value if isinstance(cell, Formatted) else cell
        if not (ambiguous := EITHER_WAY.match(cell)):
            simple = self.commas and re.match(r"[-+]?\d*,\d+(?![\d.,])(?: ?[^\d\s]|$)", cell)
            return cell.replace(",", ".", 1) if simple else cell
        mark, bare = ambiguous["mark"], ambiguous[0] == cell
        if mark == self.thousands or (mark == "," and rpm and bare and not self.commas):
            return cell.replace(mark, "", 1)
        if mark == "." and self.commas:
            forms = f"{cell.replace('.', '', 1)} or {cell.replace('.', ',', 1)}"
            return Unreadable(cell, f"the point is ambiguous among decimal commas; write {forms}")
        if not self.commas:
            return cell
        return cell.replace(",", ".", 1) if rpm else settled(cell.replace(",", ".", 1))
