"""Dimensions in the manner of ISO 129. Each reads its figure off the points that define it."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count

from cq_balance.geometry.outlines.outline import TAU, Edge, arc

from .block import Block
from .lettering import ANGLE_DECIMALS, SMALL, Figures, width
from .marks import (
    ARROW,
    THIN,
    Arrow,
    Dimension,
    Stroke,
    Text,
    centred,
    circle,
    line,
    pieces,
    rectangle,
)

GAP, OVERSHOOT, LIFT = 1.0, 1.5, 1.3  # of an extension line at each end; of a text from its line
_ROW, _PITCH = 7.0, 4.3  # between dimension lines, and between ordinates


class Dimensioned(Block):
    """A view's block. Points are on the paper, and figures are those of the part."""

    scale: float

    def __init__(self, scale: float, figures: Figures) -> None:
        super().__init__(scale)
        self.figures = figures

    def _worded(self, wording: str, distance: float, sign: str = "", more: int = 0) -> str:
        return wording.replace("<>", sign + self.figures.length(distance / self.scale, more))

    def outside(self, a: complex, b: complex, side: complex, more: int = 0) -> None:
        """From one point to another, beyond all that is on that `side` so far. Its figure has
        `more` decimals than the rest."""
        way, level = 1 if side.imag else 1j, self.box.furthest(side)
        rows = (side * (level + _ROW * n) for n in count(1))
        self.fit(self._linear_choices(a, b, way, rows, "<>", more), tries=5)

    def between(
        self,
        a: complex,
        b: complex,
        way: complex,
        through: Sequence[complex],
        wording: str = "<>",
        more: int = 0,
    ) -> None:
        """The same, measured along `way` on a line `through` whichever point has most room."""
        near = self._linear_choices(a, b, way, through, wording, more)
        far = (self._linear(a, b, way, through[0], 4.0 * n, wording, more) for n in count(2))
        self.fit(chain(near, far), 7 * len(through) + 8)

    def _linear_choices(
        self,
        a: complex,
        b: complex,
        way: complex,
        lines: Iterable[complex],
        wording: str,
        more: int,
    ) -> Iterator[Dimension]:
        span = abs(((b - a) / way).real)
        length = width(self._worded(wording, span, more=more))
        beyond = (span + length) / 2 + (2 if span > 2.5 * ARROW else ARROW + 1.5)
        within = [0, *(s * min(span / 4, length / 2 + 1.5) for s in (1, -1))]
        shifts = [shift for shift in within if 2 * abs(shift) + length + 2 < span]
        for through in lines:
            for shift in (*shifts, beyond, -beyond, beyond + 4, -beyond - 4):
                yield self._linear(a, b, way, through, shift, wording, more)

    def _linear(
        self,
        a: complex,
        b: complex,
        way: complex,
        through: complex,
        shift: float,
        wording: str,
        more: int,
    ) -> Dimension:
        a, b = sorted((a, b), key=lambda point: (point / way).real)
        (low, high), level = ((point / way).real for point in (a, b)), (through / way).imag
        start, end = way * complex(low, level), way * complex(high, level)
        words, middle = self._worded(wording, high - low, more=more), (low + high) / 2 + shift
        text = Text(way * complex(middle, level + LIFT), words, align=0.5, way=way)
        inward = 1 if high - low > 2.5 * ARROW else -1
        tail = 0 if inward > 0 else ARROW + 1.5
        ends = min(low - tail, middle - text.length / 2), max(high + tail, middle + text.length / 2)
        lines: tuple[Stroke | Arrow, ...] = (
            line([way * complex(x, level) for x in ends], THIN),
            *_extension(a, start),
            *_extension(b, end),
            Arrow(start, -inward * way),
            Arrow(end, inward * way),
        )
        decimals = self.figures.decimals + more
        return Dimension("linear", (a, b, end), wording, decimals, text, lines, way)

    def ordinates(self, origin: complex, features: Iterable[complex], side: complex) -> None:
        """Each feature's distance from `origin`, in a row beyond all that is on that `side`.
        Leaders are cranked where figures would else be too close."""
        way, level = 1 if side.imag else 1j, self.box.furthest(side) + 2
        features = sorted(features, key=lambda point: (point / way).real)
        places = [(point / way).real for point in features]
        spread = _spread(places)
        crank = max([3.0, *(0.5 * abs(a - b) for a, b in zip(places, spread, strict=True))])
        for feature, place, moved in zip(features, places, spread, strict=True):
            knee, bend = way * place + side * level, way * moved + side * (level + crank)
            end, signed = bend + 2 * side, ((feature - origin) / way).real
            wording, distance = "-<>" if signed < -1e-3 else "<>", abs(signed)
            words = self._worded(wording, distance)
            text = centred(end + side * (1 + width(words) / 2), words, way=1j if way == 1 else 1)
            lines = [line([feature + GAP * side, knee, bend, end], THIN)]
            lines += [circle(knee, 1.0, THIN)] if distance < 1e-6 else []
            points, decimals = (origin, feature, end), self.figures.decimals
            self.add(Dimension("ordinate", points, wording, decimals, text, tuple(lines), way))

    def radius(
        self, edge: Edge, wording: str = "<>", diameter: bool = False, hollow: bool = False
    ) -> None:
        """An arc's radius or diameter, on a leader that for a `hollow` runs to its centre."""
        whole = abs(edge.sweep) > TAU - 1e-6
        if whole:
            away = cmath.phase(edge.centre - self.box.middle + 0.01 + 0.01j)
            ways = (cmath.rect(1, math.radians(a)) for a in (40, 140, 220, 320, 65, 115, 245, 295))
            ordered = sorted(ways, key=lambda way: -(way * cmath.rect(1, -away)).real)
            points = [edge.centre + edge.radius * way for way in ordered]
        else:
            points = [edge.at(t) for t in (0.35, 0.65, 0.2, 0.8, 0.5)]
        self.leader(edge.centre, points, wording, diameter, hollow)

    def leader(
        self,
        centre: complex,
        points: Sequence[complex],
        wording: str = "<>",
        diameter: bool = False,
        hollow: bool = False,
    ) -> None:
        """The same for whichever of some points on an arc has most room."""
        sense = -1 if hollow else 1
        choices = (
            self._radial(centre, point, sense * 6.0 * n, wording, diameter)
            for n in count(1)
            for point in points
        )
        self.fit(choices, tries=max(6, 4 * len(points)))

    def _radial(
        self, centre: complex, point: complex, reach: float, wording: str, diameter: bool
    ) -> Dimension:
        radius = abs(point - centre)
        way = (point - centre) / radius
        words = self._worded(wording, radius * (1 + diameter), "Ø" if diameter else "R")
        knee, side = point + way * reach, math.copysign(1, way.real * reach)
        text = Text(knee + side + 1j * LIFT, words, align=0 if side > 0 else 1)
        lines = (
            line([point, knee, knee + side * (text.length + 1.5)], THIN),
            Arrow(point, -math.copysign(1, reach) * way),
        )
        points = (2 * centre - point if diameter else centre, point)
        decimals = self.figures.decimals
        return Dimension(
            "diameter" if diameter else "radius", points, wording, decimals, text, lines
        )

    def angle(self, first: complex, second: complex, least: float) -> float:
        """Anticlockwise about the origin from one point to another, on an arc whose radius is
        `least` or more. Returns the least radius for the next."""
        start, sweep = cmath.phase(first), cmath.phase(second / first) % TAU
        # A level figure needs least room where its arc is level.
        places = sorted(
            (0.5, 0.3, 0.7, 0.15, 0.85),
            key=lambda t: abs(math.cos(start + t * sweep)) + abs(t - 0.5),
        )
        choices = (
            _angular(first, second, arc(0j, radius, start, start + sweep), t)
            for radius in count(least, _ROW)
            for t in places
        )
        self.fit(choices, tries=5)
        text = pieces(self.marks[-1][1])[-1]
        assert isinstance(text, Text)
        return max(abs(edge.start) for edge in rectangle(text.box, THIN).edges) + 2

    def label(self, text: str, point: complex, way: complex, needed: bool = True) -> None:
        """A name beside a point, towards the unit vector `way` if there is room there."""
        half = complex(width(text), SMALL) / 2

        def choices() -> Iterator[Text]:
            for gap in count(1.2, 1.5) if needed else (1.2, 2.2):
                for turn in (0, 0.5, -0.5, 1, -1, math.pi):
                    aim = way * cmath.rect(1, turn)
                    edge = abs(aim.real) * half.real + abs(aim.imag) * half.imag
                    yield centred(point + aim * (gap + edge), text)

        self.fit(choices(), 18, needed)


def _extension(point: complex, foot: complex) -> list[Stroke]:
    if abs(foot - point) < GAP:
        return []
    way = (foot - point) / abs(foot - point)
    return [line([point + GAP * way, foot + OVERSHOOT * way], THIN)]


def _angular(first: complex, second: complex, bow: Edge, t: float) -> Dimension:
    """Its figure stands a fraction `t` of the way along the arc `bow`."""
    words, out = Figures.angle(math.degrees(bow.sweep)), bow.at(t) / bow.radius
    clear = 1.2 + (abs(out.real) * width(words) + abs(out.imag) * SMALL) / 2
    inward = 1 if bow.length > 2.5 * ARROW else -1
    tail = 0 if inward > 0 else (ARROW + 1.5) / bow.length
    lines: tuple[Stroke | Arrow, ...] = (
        Stroke((bow.between(-tail, 1 + tail),), THIN),
        *_extension(first, bow.start),
        *_extension(second, bow.end),
        Arrow(bow.start, -inward * bow.heading(bow.start)),
        Arrow(bow.end, inward * bow.heading(bow.end)),
    )
    text, points = centred(bow.at(t) + clear * out, words), (0j, first, second, bow.at(0.5))
    return Dimension("angle", points, "<>", ANGLE_DECIMALS, text, lines)


def _spread(places: Sequence[float]) -> list[float]:
    """Rising places, each moved as little as will set them a pitch apart."""
    runs: list[list[float]] = []
    for n, place in enumerate(places):
        runs.append([place - n * _PITCH])
        while runs[1:] and sum(runs[-2]) / len(runs[-2]) > sum(runs[-1]) / len(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    levels = [sum(run) / len(run) for run in runs for _ in run]
    return [level + n * _PITCH for n, level in enumerate(levels)]
