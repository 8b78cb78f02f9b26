"""A sheet's border after ISO 5457 and its title block after ISO 7200, which finish a drawing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata

from .block import Block
from .lettering import LARGE, SMALL, TITLE, Figures, plain, width, wrapped
from .marks import CENTRE, FRAME, RULE, Box, Mark, Text, centred, circle, line, rectangle
from .sheets import Paper, Sheet, scale_name

_ZONES = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_CAPTION = 1.8  # the height of a field's name


@dataclass(frozen=True)
class Title:
    """What the title block says. `kind` is the kind of document."""

    name: str
    machine: str
    kind: str
    material: str
    density: str
    mass: str


@dataclass(frozen=True)
class Drawing:
    name: str
    sheets: tuple[Sheet, ...]
    figures: Figures


def framed(sheets: Sequence[Sheet], title: Title, figures: Figures, third_angle: bool) -> Drawing:
    for number, sheet in enumerate(sheets, 1):
        rows = [
            [("Title", title.name, 110), ("Machine", title.machine, 70)],
            [
                ("Material", title.material, 70),
                ("Density", title.density, 40),
                ("Mass", title.mass, 35),
                ("Document", title.kind, 35),
            ],
            [
                ("Drawn by", f"cq-balance {metadata.version('cq-balance')}", 36),
                ("Approved by, and date", "", 34),
                ("Scale", scale_name(sheet.scale) if sheet.scale else "–", 20),
                ("Units", "inch" if figures.inch else "mm", 20),
                (f"{'Third' if third_angle else 'First'}-angle projection", "", 35),
                ("Size", sheet.paper.name, 14),
                ("Sheet", f"{number}/{len(sheets)}", 21),
            ],
        ]
        box = sheet.paper.title_block
        frame = Block()
        frame.add(*_border(sheet.paper), rectangle(box, FRAME), *_fields(box, rows))
        frame.add(*_symbol(complex(box.left + 127.5, box.bottom + 4.8), third_angle))
        sheet.blocks.append((frame, frame.box))
    return Drawing(plain(title.name), tuple(sheets), figures)


def _fields(box: Box, rows: Sequence[Sequence[tuple[str, str, int]]]) -> Iterator[Mark]:
    top = box.top
    for row, depth in zip(rows, (14, 13, 13), strict=True):
        left = box.left
        for name, value, room in row:
            cell = Box(left, top - depth, left + room, top)
            yield rectangle(cell, RULE)
            yield Text(complex(left + 1.5, top - 2.9), name, _CAPTION)
            heights = (TITLE, LARGE) if name == "Title" else (LARGE,)
            height = next((h for h in heights if width(plain(value), h) <= room - 3), SMALL)
            lines = wrapped(value, room - 3, height, most=2) if value else []
            for n, text in enumerate(lines):
                at = complex(left + 1.5, cell.bottom + (5.8 if lines[1:] else 3) - 4 * n)
                yield Text(at, text, height)
            left += room
        top -= depth


def _symbol(middle: complex, third_angle: bool) -> Iterator[Mark]:
    """A cone's side, and the view of its small end: beyond the large end in first angle."""
    cone, end = (middle + 1, middle - 5) if third_angle else (middle - 8, middle + 5)
    yield line([cone + p for p in (1.6j, 7 + 3.2j, 7 - 3.2j, -1.6j, 1.6j)], RULE)
    yield from (circle(end, radius, RULE) for radius in (1.6, 3.2))
    yield line([middle - 10, middle + 10], CENTRE)
    yield line([end - 4j, end + 4j], CENTRE)


def _border(paper: Paper) -> Iterator[Mark]:
    """The frame, its centring marks, and zones of about 50 mm."""
    frame = paper.frame
    yield from (rectangle(frame, FRAME), rectangle(frame.grown(5), RULE))
    for way, names in ((1, [str(n) for n in range(1, 200)]), (-1j, _ZONES)):
        start, end = -frame.furthest(-way), frame.furthest(way)
        count = 2 * round((end - start) / 100)
        step = (end - start) / count
        for side in (1j * way, -1j * way):
            edge = side * frame.furthest(side)
            for n, name in enumerate(names[:count]):
                point = edge + way * (start + n * step)
                yield centred(point + way * step / 2 + 2.5 * side, name)
                if 2 * n == count:
                    yield line([point - 4 * side, point + 5 * side], FRAME)
                elif n:
                    yield line([point, point + 5 * side], RULE)
