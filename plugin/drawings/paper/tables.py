"""Ruled tables and numbered notes, in blocks that are small enough for any sheet."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TypeVar

from cq_balance.reports.display import TextTable

from .block import Block
from .lettering import LARGE, SMALL, width, wrapped
from .marks import RULE, Text, line

T = TypeVar("T")

_LEADING, _PAD = 4.3, 1.5
_WIDEST, _CELL = 180.0, 80.0  # a note, and a cell
_MOST_LINES = 34


def table_blocks(tables: Iterable[TextTable]) -> list[Block]:
    return [block for table in tables for block in _blocks_of(table)]


def _blocks_of(table: TextTable) -> list[Block]:
    """A long table goes on in further blocks, each with the headings."""
    header = [title.split(", ") for title in table.header] if any(table.header) else []
    rows = [[wrapped(cell, _CELL, most=3) for cell in row] for row in table.rows]
    columns = zip(*filter(None, (header, *rows)), strict=True)
    widths = [2 * _PAD + max(width(text) for cell in c for text in cell) for c in columns]
    room = max(sum(widths), 100.0)
    blocks = []
    for n, some in enumerate(_groups(rows, [max(map(len, row)) for row in rows]) or [[]]):
        blocks.append(block := Block())
        title = table.title + (", continued" if n else "")
        level = _write(block, 0, wrapped(title, max(room, 120), LARGE, most=3), LARGE) - 0.8
        if some:
            _grid(block, level, [header, *some] if header else some, widths, table.words)
    for note in table.notes:
        _write(blocks[-1], blocks[-1].box.bottom - 0.6, wrapped(note, room, most=8))
    return blocks


def note_blocks(notes: Iterable[str]) -> Iterator[Block]:
    numbered = [(n, wrapped(note, _WIDEST - 8, most=12)) for n, note in enumerate(notes, 1)]
    for group, some in enumerate(_groups(numbered, [len(lines) for _, lines in numbered])):
        block = Block()
        level = _write(block, 0, ["Notes, continued" if group else "Notes"], LARGE)
        for n, lines in some:
            _write(block, level, [f"{n}."])
            level = _write(block, level, lines, left=7.5) - 0.5
        yield block


def _groups(items: Sequence[T], heights: Sequence[int]) -> list[list[T]]:
    """In as few groups of about equal height as will do."""
    each = sum(heights) / -(-sum(heights) // _MOST_LINES) if items else 1
    groups: dict[int, list[T]] = {}
    for item, above in zip(items, accumulate(heights, initial=0), strict=False):
        groups.setdefault(int(above / each), []).append(item)
    return list(groups.values())


def _write(
    block: Block,
    top: float,
    lines: Sequence[str],
    height: float = SMALL,
    left: float = 0.0,
    align: float = 0.0,
) -> float:
    """Returns the level below the last line."""
    leading = _LEADING * height / SMALL
    for n, text in enumerate(lines, 1):
        if text:
            block.add(Text(complex(left, top - n * leading + 0.4 * height), text, height, align))
    return top - len(lines) * leading


def _grid(
    block: Block,
    top: float,
    rows: Sequence[Sequence[Sequence[str]]],
    widths: Sequence[float],
    words: Sequence[int],
) -> None:
    edges, levels = list(accumulate(widths, initial=0.0)), [top]
    for row in rows:
        for n, cell in enumerate(row):
            left, align = (edges[n] + _PAD, 0) if n in words else (edges[n + 1] - _PAD, 1)
            _write(block, levels[-1] - 0.1, cell, left=left, align=align)
        levels.append(levels[-1] - _LEADING * max(map(len, row)) - 0.4)
    block.add(*(line([complex(0, y), complex(edges[-1], y)], RULE) for y in levels))
    block.add(*(line([complex(x, top), complex(x, levels[-1])], RULE) for x in edges))
