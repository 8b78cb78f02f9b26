"""What every kind of table is read into, and the limits that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cq_balance.solver.errors import InputError

MAX_ROWS = 100_000
MAX_COLUMNS = 1000
HEADER_WITHIN = 50  # lines that are not blank
BLANKS = " \t\r\n\0\xa0\u3000\u200b\ufeff"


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
class Sheet:
    """A header, the lines under it that are not blank, a CSV file's delimiter, and the lines
    `above` the header."""

    header: Line
    lines: list[Line]
    notices: Sequence[str] = ()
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
