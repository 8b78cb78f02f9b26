"""Standard sheets and scales, and the placing of blocks on as few sheets as will hold them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from .block import Block
from .marks import Box, Mark

TITLE_BLOCK = complex(180, 40)
_APART, _INSET = 8.0, 5.0  # between blocks, and from the frame
_DIMENSIONS = complex(50, 40)  # the least that they add to the main views


@dataclass(frozen=True)
class Paper:
    name: str
    size: complex

    @property
    def frame(self) -> Box:
        """With the borders of ISO 5457."""
        return Box(20, 10, self.size.real - 10, self.size.imag - 10)

    @property
    def title_block(self) -> Box:
        corner = complex(self.frame.right, self.frame.bottom)
        return Box.around([corner, corner - TITLE_BLOCK.conjugate()])


@dataclass(frozen=True)
class Standard:
    """A country's papers, smallest first; its scales, largest first; and its projection."""

    papers: tuple[Paper, ...]
    scales: tuple[float, ...]
    third_angle: bool


ISO = Standard(
    (Paper("A3", 420 + 297j), Paper("A2", 594 + 420j), Paper("A1", 841 + 594j)),
    tuple(step * 10.0**power for power in range(2, -5, -1) for step in (5, 2, 1)),
    third_angle=False,
)
ANSI = Standard(
    (Paper("B", 431.8 + 279.4j), Paper("C", 558.8 + 431.8j), Paper("D", 863.6 + 558.8j)),
    (400, 200, 100, 40, 20, 10, 4, 2, *(0.5**power for power in range(14))),
    third_angle=True,
)


def scale_name(scale: float) -> str:
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"


@dataclass
class Sheet:
    """All its views have one `scale`, which is None until it has a view."""

    paper: Paper
    scale: float | None = None
    blocks: list[tuple[Block, Box]] = field(default_factory=list)

    @property
    def marks(self) -> Iterator[tuple[complex, Mark]]:
        """Each with the shift that puts it in its place."""
        for block, place in self.blocks:
            shift = place.corners[0] - block.box.corners[0]
            yield from ((own + shift, mark) for own, mark in block.finished)

    def take(self, block: Block) -> bool:
        """Place a block as high as it can go, and then as far left; False if it has no room."""
        if block.scale and self.scale and block.scale != self.scale:
            return False
        room, box = self.paper.frame.grown(-_INSET), block.box
        others = [self.paper.title_block, *(place for _, place in self.blocks)]
        lefts = sorted({room.left, *(other.right + _APART for other in others)})
        tops = sorted({room.top, *(other.bottom - _APART for other in others)}, reverse=True)
        for top, left in ((top, left) for top in tops for left in lefts):
            place = Box(left, top - box.size.imag, left + box.size.real, top)
            if room.holds(place) and not any(map(place.grown(_APART / 2).meets, others)):
                self.blocks.append((block, place))
                self.scale = self.scale or block.scale
                return True
        return False


def first_sheet(
    standard: Standard, views: Callable[[float], Block], size: complex, scales: tuple[float, float]
) -> Sheet:
    """The smallest sheet that holds the main views at a scale between the two `scales`. `size` is
    what they measure at full size, without their dimensions.

    A very long shaft is drawn smaller, or failing that on a longer sheet than any standard one.
    """
    made, (least, most) = cache(views), scales
    usable = [scale for scale in standard.scales if scale <= most] or [standard.scales[-1]]
    least, largest = min(least, usable[0]), standard.papers[-1]
    for floor, paper in product((least, least / 2), standard.papers):
        room = paper.frame.size - _DIMENSIONS
        for scale in (each for each in usable if each >= floor):
            may_fit = scale * size.real < room.real and scale * size.imag < room.imag
            if may_fit and (sheet := Sheet(paper)).take(made(scale)):
                return sheet
    return _oversize(made(scale), largest)


def filled(first: Sheet, groups: Sequence[Sequence[Block]], standard: Standard) -> list[Sheet]:
    """Each group of blocks goes on the first sheet that has room for it. Where that would take
    many sheets, they are larger."""
    papers = [first.paper, *(p for p in standard.papers if p.size.real > first.paper.size.real)]
    for paper in papers:
        sheets = [Sheet(paper, first.scale)]
        sheets[0].take(first.blocks[0][0])
        for block in (block for group in groups for block in _joined(group, paper)):
            if not any(sheet.take(block) for sheet in sheets):
                sheets.append(_alone(block, papers[papers.index(paper) :]))
        if len(sheets) <= (2 if paper is standard.papers[0] else 4):
            break
    return sheets


def _alone(block: Block, papers: Sequence[Paper]) -> Sheet:
    for sheet in map(Sheet, papers):
        if sheet.take(block):
            return sheet
    return _oversize(block, papers[-1])


def _oversize(block: Block, largest: Paper) -> Sheet:
    needs = block.box.size + complex(50, 50 + TITLE_BLOCK.imag)
    size = complex(max(needs.real, largest.size.real), max(needs.imag, largest.size.imag))
    sheet = Sheet(Paper(f"{largest.name.rstrip('+')}+", size))
    sheet.take(block)
    return sheet


def _joined(group: Sequence[Block], paper: Paper) -> list[Block]:
    """A view with its tables: small ones under it, and the rest to its right. Those that would
    make it too large for the paper follow by themselves."""
    view, *tables = group
    if not tables:
        return [view]
    room = paper.frame.size - complex(2 * _INSET, 2 * _INSET + TITLE_BLOCK.imag + _APART)
    whole, gap, rest = Block(view.scale), _APART / 2, []
    whole.include(view, 0j)
    column = view.box
    for table in tables:
        size = table.box.size
        under = Box(
            column.left,
            column.bottom - gap - size.imag,
            column.left + size.real,
            column.bottom - gap,
        )
        corner = complex(whole.box.right + gap, view.box.top)
        right = Box.around([corner, corner + size.conjugate()])
        small = size.real <= column.size.real and size.imag < 0.5 * view.box.size.imag
        for place in (under, right) if small else (right,):
            extent = Box.around([*whole.box.corners, *place.corners]).size
            if extent.real <= room.real and extent.imag <= room.imag:
                whole.include(table, place.corners[0] - table.box.corners[0])
                column = column._replace(bottom=place.bottom) if place is under else column
                break
        else:
            rest.append(table)
    return [whole, *rest]
