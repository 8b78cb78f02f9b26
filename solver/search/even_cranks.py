"""Every crank that fires some cylinders evenly, and the orders in which it can.

A turn is cut into equal steps. Firing is even if as many pistons reach the top at each: one, or
in a four-stroke with an even number of cylinders, two that fire a turn apart. A crank is then the
step of each throw, with that of cylinder 1 at step 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from cq_balance.solver.engine.engine_tables import FiringOrder
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.engine.timing import angle_between
from cq_balance.solver.unbalance import wrapped

Crank = tuple[int, ...]
Cranks = NDArray[np.int8]  # a row for each
_Room = tuple[int, ...]  # how many more pistons may reach the top at each step
_BLOCK = 50_000  # cranks that are handed on at once


@dataclass(frozen=True)
class _Throw:
    """The `rods` of one throw at step 0, and how many steps after it each `lags` to the top."""

    rods: tuple[SliderCrank, ...]
    lags: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class EvenCranks:
    """The cranks for these `throws`, listed from the front, with so many `steps` in a turn."""

    throws: tuple[_Throw, ...]
    steps: int
    cycle: int
    _counts: dict[tuple[int, _Room], int] = field(default_factory=dict)
    _endings: dict[tuple[int, _Room], Cranks] = field(default_factory=dict)

    @classmethod
    def of(cls, cylinders: Sequence[SliderCrank], cycle: int) -> list["EvenCranks"]:
        """A throw's pins stay as they are to each other if they can, or else move the least.

        There are two sets of cranks if they could move as little either way.
        """
        ways = (cls._split(cylinders, cycle, bias) for bias in (1 + 1e-6, 1 - 1e-6))
        return list({way.angles((0,) * len(way.throws)): way for way in ways}.values())

    @classmethod
    def _split(cls, cylinders: Sequence[SliderCrank], cycle: int, bias: float) -> "EvenCranks":
        steps = len(cylinders) // (2 if cycle == 4 and len(cylinders) % 2 == 0 else 1)
        start, throws = _top(cylinders[0]), []
        for number in sorted({c.throw for c in cylinders}):
            rods = [c for c in cylinders if c.throw == number]
            lags = [round(angle_between(_top(rods[0]), _top(c)) * steps / 360 * bias) for c in rods]
            pins = (c.bank_angle - start - n * 360 / steps for c, n in zip(rods, lags, strict=True))
            moved = (replace(c, crank_angle=wrapped(a)) for c, a in zip(rods, pins, strict=True))
            throws.append(_Throw(tuple(moved), tuple(lags)))
        return cls(tuple(throws), steps, cycle)

    @property
    def cylinders(self) -> list[SliderCrank]:
        return sorted((c for throw in self.throws for c in throw.rods), key=lambda c: c.number)

    @property
    def _empty(self) -> _Room:
        return (sum(len(throw.rods) for throw in self.throws) // self.steps,) * self.steps

    @property
    def count(self) -> int:
        """How many there are, mirror images included."""
        return self._count(0, self._empty)

    def blocks(self) -> Iterator[Cranks]:
        """All of them, some thousands at a time."""
        return self._blocks((), self._empty)

    def _choices(self, index: int, room: _Room) -> Iterator[tuple[int, _Room]]:
        """Each step at which a throw has room, and the room that it leaves."""
        throw = self.throws[index]
        for step in range(1 if throw.rods[0].number == 1 else self.steps):
            left = list(room)
            for lag in throw.lags:
                left[(step + lag) % self.steps] -= 1
            if min(left) >= 0:
                yield step, tuple(left)

    def _count(self, index: int, room: _Room) -> int:
        if index < len(self.throws) and (index, room) not in self._counts:
            counts = (self._count(index + 1, left) for _, left in self._choices(index, room))
            self._counts[index, room] = sum(counts)
        return self._counts.get((index, room), 1)

    def _open(self, index: int, room: _Room) -> Iterator[tuple[int, _Room]]:
        """Those choices that the later throws can complete."""
        return (c for c in self._choices(index, room) if self._count(index + 1, c[1]))

    def _ending(self, index: int, room: _Room) -> Cranks:
        """Every way to set the throws from this one on. Many beginnings share one such table."""
        if index == len(self.throws):
            return np.zeros((1, 0), np.int8)
        if (index, room) not in self._endings:
            ways = self._open(index, room)
            tables = [_joined((step,), self._ending(index + 1, left)) for step, left in ways]
            self._endings[index, room] = np.vstack(tables)
        return self._endings[index, room]

    def _blocks(self, beginning: Crank, room: _Room) -> Iterator[Cranks]:
        index = len(beginning)
        for step, left in self._open(index, room):
            if self._count(index + 1, left) > _BLOCK:
                yield from self._blocks((*beginning, step), left)
            else:
                yield _joined((*beginning, step), self._ending(index + 1, left))

    def angles(self, crank: Crank) -> tuple[float, ...]:
        """Each cylinder's crank angle, by number."""
        turned = (c.crank_angle - crank[c.throw - 1] * 360 / self.steps for c in self.cylinders)
        return tuple(map(wrapped, turned))

    def mirror_images(self, crank: Crank) -> set[Crank]:
        """A crank of either hand, and either way round, where that too fires evenly."""
        pins = [t.rods[0].crank_angle * self.steps / 360 for t in self.throws]
        own, first = np.subtract(pins, crank), self.cylinders[0].throw - 1
        images = set()
        for way, hand in product((1, -1), repeat=2):
            steps = pins - hand * own[::way]
            steps -= steps[first]
            if np.allclose(steps, steps.round()):
                images.add(tuple((steps.round().astype(int) % self.steps).tolist()))
        return {image for image in images if len(set(map(len, self._at_top(image)))) == 1}

    def _at_top(self, crank: Crank) -> list[list[int]]:
        """The numbers of the cylinders that reach the top at each step."""
        tops: list[list[int]] = [[] for _ in range(self.steps)]
        for throw, step in zip(self.throws, crank, strict=True):
            for rod, lag in zip(throw.rods, throw.lags, strict=True):
                tops[(step + lag) % self.steps].append(rod.number)
        return list(map(sorted, tops))

    def firing_orders(self, crank: Crank) -> Iterator[FiringOrder]:
        """Every order from cylinder 1 in which a crank fires evenly."""
        first, *later = tops = self._at_top(crank)
        if len(first) == 1:  # a four-stroke then fires at every other step, for two turns
            yield tuple(tops[n * self.cycle // 2 % self.steps][0] for n in range(self.steps))
            return
        for pairs in product(*((pair, pair[::-1]) for pair in later)):
            yield tuple(pair[turn] for turn in (0, 1) for pair in (first, *pairs))

    def neighbours(self) -> set[frozenset[int]]:
        """The pairs of cylinders that stand side by side in a bank, or in a radial's row."""
        in_banks = sorted(self.cylinders, key=lambda c: (c.bank_angle, c.z))
        pairs = [pair for pair in pairwise(in_banks) if pair[0].bank_angle == pair[1].bank_angle]
        for throw in self.throws:
            row = sorted(throw.rods, key=lambda c: c.bank_angle)
            pairs += pairwise([*row, row[0]]) if len(row) > 3 else ()
        return {frozenset(c.number for c in pair) for pair in pairs}


def _top(cylinder: SliderCrank) -> float:
    """The shaft angle at which its crankpin points up its bore."""
    return cylinder.bank_angle - cylinder.crank_angle


def _joined(beginning: Crank, endings: Cranks) -> Cranks:
    cranks = np.empty((len(endings), len(beginning) + endings.shape[1]), np.int8)
    cranks[:, : len(beginning)], cranks[:, len(beginning) :] = beginning, endings
    return cranks
