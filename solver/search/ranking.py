"""The best of the cranks that fire a machine's cylinders evenly."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from typing import Annotated, Any

import numpy as np

from cq_balance.solver.dynamics.loads import Loads, loads_of
from cq_balance.solver.dynamics.mechanism import (
    Mechanism,
    mechanism_of,
    reference_plane,
    shaking_of,
)
from cq_balance.solver.dynamics.plausibility import plausibility_warnings
from cq_balance.solver.engine.engine_tables import Engine, FiringOrder
from cq_balance.solver.engine.firing import firing_of
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.engine.layouts import WITHOUT_GAS
from cq_balance.solver.engine.timing import angle_between
from cq_balance.solver.errors import DesignError, InputError, mistake
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.fields import FORMAT, named, whole
from cq_balance.solver.quantities.table import Table
from cq_balance.solver.records import Record, loads_record, without_noise

from .even_cranks import Crank, Cranks, EvenCranks
from .scores import BENDING, LEFT, LOAD_NAMES, Score, Scores, scores

_MOST_THROWS, _MOST_CYLINDERS = 12, 24
_MOST_CRANKS = 50_000_000  # twelve throws of a two-stroke in line make 39,916,800
# Of an order and its mirror image, the one that makers print.
_CUSTOMARY = {(1, 3, 4, 2), (1, 5, 3, 6, 2, 4), (1, 6, 2, 5, 8, 3, 7, 4), (1, 8, 4, 3, 6, 5, 7, 2)}
_SAME = 0.01  # degrees

SearchProgress = Callable[[int, int], object]  # cranks tried, and cranks in all


class SearchOptions(Table):
    by: Annotated[str, named((LEFT, BENDING, *LOAD_NAMES), "load")] = LEFT
    top: Annotated[int, whole(1, 1000)] = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    """One crank, with the firing order in which `neighbours` fire in turn least often.

    `crank_angles` are by cylinder number. `left` in N and `bending` in N·m are as in `scores`.
    `keys` are what to put under `[engine]`, and `own` is whether the file has this crank already.
    """

    firing_order: FiringOrder
    crank_angles: tuple[float, ...]
    other_orders: tuple[FiringOrder, ...]
    neighbours: int
    unbalanced: Loads
    left: float
    bending: float
    keys: dict[str, Any]
    own: bool

    @property
    def lines(self) -> list[str]:
        """The keys as lines of a machine file."""
        return [f"{key} = {value!r}".replace("'", '"') for key, value in self.keys.items()]

    def to_dict(self) -> Record:
        return {
            "firing_order": list(self.firing_order),
            "crank_angles": list(self.crank_angles),
            "unbalanced": loads_record(self.unbalanced),
            "left": self.left,
            "bending": self.bending,
            "neighbours": self.neighbours,
            "other_orders": list(map(list, self.other_orders)),
            "lines": self.lines,
        }


@dataclass(frozen=True, eq=False)
class Ranking:
    """The best `cranks` `by` one score. All were `tried`, and that count has mirror images too."""

    machine: Machine
    by: str
    cranks: tuple[Candidate, ...]
    tried: int
    warnings: tuple[str, ...]

    def to_dict(self) -> Record:
        """What `cq-balance search --json` prints."""
        head = {"format": FORMAT, "name": self.machine.name, "speed": self.machine.speed}
        found = {"by": self.by, "tried": self.tried, "cranks": [c.to_dict() for c in self.cranks]}
        return without_noise(head | found | {"warnings": self.warnings})


def rank_cranks(
    machine: Machine, options: SearchOptions, progress: SearchProgress | None = None
) -> Ranking:
    """Ties go to what counterweights leave, then to the bending, and then to the neighbours."""
    if unknowns := machine.unknowns:
        raise InputError(mistake(unknowns[0], "?", "a search needs every value; solve finds it"))
    mechanism, by, top = mechanism_of(machine), options.by, options.top
    sets = _even_cranks(machine, mechanism.cylinders)
    ranked, total, done = [], sum(even.count for even in sets), 0
    kept = 4 * max(top, 10)  # a crank has up to four images, and ties are settled among those kept
    for even in sets:
        scored = scores(even, mechanism, machine.speed, reference_plane(machine, mechanism))
        keys = [scored[name] for name in dict.fromkeys((by, LEFT, BENDING))]
        best = np.zeros((0, len(even.throws)), np.int8)
        for block in even.blocks():
            best = _best(np.vstack([best, block]), keys, kept)
            done += len(block)
            if progress:
                progress(done, total)
        for images in _mirror_sets(even, scored, best):
            found = _candidate(machine, mechanism, even, scored, images)
            grades = [float(key.grades(np.array(images[:1]))[0]) for key in keys]
            ranked.append(((*grades, found.neighbours, not found.own, found.firing_order), found))
    cranks = tuple(found for _, found in sorted(ranked, key=lambda pair: pair[0])[:top])
    return Ranking(machine, by, cranks, total, tuple(_warnings(machine, mechanism, sets[0])))


def _even_cranks(machine: Machine, cylinders: Sequence[SliderCrank]) -> list[EvenCranks]:
    engine, throws = machine.engine or Engine(), len({c.throw for c in cylinders})
    if not cylinders:
        raise InputError("[engine] is missing; a search needs cylinders")
    if engine.layout in WITHOUT_GAS:
        raise InputError(mistake("engine.layout", engine.layout, "its pistons do not each fire"))
    size = f"{len(cylinders)} cylinders on {throws} throw{'s' * (throws > 1)}"
    if throws > _MOST_THROWS or len(cylinders) > _MOST_CYLINDERS:
        most = f"{_MOST_THROWS} throws and {_MOST_CYLINDERS} cylinders"
        raise InputError(f"{size} have too many cranks to try them all; the limit is {most}")
    sets = [even for even in EvenCranks.of(cylinders, engine.cycle) if even.count]
    if (count := sum(even.count for even in sets)) > _MOST_CRANKS:
        raise InputError(f"{size} have {count:,} cranks, which is too many to try them all")
    if not sets or (any(c.link for c in cylinders) and _splits(cylinders, sets[0])):
        why = f"no crank fires these {size} evenly; check the cycle and the bank angles"
        raise DesignError(mistake("engine.cycle", engine.cycle, why))
    return sets


def _best(cranks: Cranks, keys: Sequence[Score], wanted: int) -> Cranks:
    """So many of the best cranks, by each of the keys in turn."""
    winners = []
    for key in keys:
        if len(cranks) > wanted:
            grades = key.grades(cranks)
            last = np.partition(grades, wanted - 1)[wanted - 1]
            winners.append(cranks[grades < last])
            cranks, wanted = cranks[grades == last], wanted - len(winners[-1])
    return np.vstack([*winners, cranks[:wanted]])


def _mirror_sets(even: EvenCranks, scored: Scores, cranks: Cranks) -> Iterator[list[Crank]]:
    """Each set of mirror images, once.

    An image whose loads differ, as they may with unlike cylinders, is a crank in its own right.
    """
    seen: set[Crank] = set()
    for crank in sorted(map(tuple, cranks.tolist())):
        if crank not in seen:
            images = [crank, *sorted(even.mirror_images(crank) - {crank})]
            grades = np.array([score.grades(np.array(images)) for score in scored.values()])
            alike = list(compress(images, np.abs(grades - grades[:, :1]).max(axis=0) <= 1))
            seen.update(alike)
            yield alike


def _in_turn(order: FiringOrder, neighbours: set[frozenset[int]]) -> int:
    """How often an order fires two neighbours one after the other."""
    return sum(frozenset(pair) in neighbours for pair in pairwise([*order, order[0]]))


def _candidate(
    machine: Machine, mechanism: Mechanism, even: EvenCranks, scored: Scores, images: list[Crank]
) -> Candidate:
    """The image with the best firing order: that which fires neighbours in turn least often, then
    the file's own, then that which does so least within each bank's own order."""
    engine, neighbours = machine.engine or Engine(), even.neighbours()
    own = engine.firing_order or (1,)
    own = own[own.index(1) :] + own[: own.index(1)]
    banks = [c.bank_angle for c in mechanism.cylinders]

    def preference(order: FiringOrder) -> tuple[int, bool, int, bool, FiringOrder]:
        in_banks = (tuple(n for n in order if banks[n - 1] == bank) for bank in set(banks))
        within = sum(_in_turn(part, neighbours) for part in in_banks)
        return _in_turn(order, neighbours), order != own, within, order not in _CUSTOMARY, order

    orders = {image: sorted(even.firing_orders(image), key=preference) for image in images}
    crank = min(images, key=lambda image: preference(orders[image][0]))
    (order, *others), angles = orders[crank], even.angles(crank)
    keys: dict[str, Any] = {"firing_order": "-".join(map(str, order))}
    keys["crank_angles"] = [round(a, 8) if a % 1 else round(a) for a in angles]
    if engine.layout and len({c.bank_angle for c in mechanism.cylinders}) > 1:
        firing = firing_of(engine, mechanism.cylinders)
        keys["numbering"] = (firing and firing.numbering) or engine.numbering or "by-throw"
    pairs = zip(even.cylinders, angles, strict=True)
    turned = replace(mechanism, cylinders=tuple(replace(c, crank_angle=a) for c, a in pairs))
    left, bending = (float(scored[name](np.array([crank]))[0]) for name in (LEFT, BENDING))
    return Candidate(
        firing_order=order,
        crank_angles=angles,
        other_orders=tuple(others),
        neighbours=_in_turn(order, neighbours),
        unbalanced=loads_of(
            shaking_of(turned).whole, machine.speed, reference_plane(machine, mechanism)
        ),
        left=left,
        bending=bending,
        keys=keys,
        own=any(_has_angles(mechanism.cylinders, even.angles(image)) for image in images),
    )


def _has_angles(cylinders: Sequence[SliderCrank], angles: Sequence[float]) -> bool:
    pairs = zip(cylinders, angles, strict=True)
    return all(abs(angle_between(c.crank_angle, angle)) < _SAME for c, angle in pairs)


def _splits(cylinders: Sequence[SliderCrank], even: EvenCranks) -> list[float]:
    """The angles between a throw's pins, where they had to change for it to fire evenly."""
    found = set()
    for first, rod in ((t.rods[0], rod) for t in even.throws for rod in t.rods[1:]):
        was = angle_between(*(cylinders[c.number - 1].crank_angle for c in (first, rod)))
        split = angle_between(first.crank_angle, rod.crank_angle)
        if abs(angle_between(was, split)) >= _SAME:
            found.add(abs(split))
    return sorted(found)


def _warnings(machine: Machine, mechanism: Mechanism, even: EvenCranks) -> Iterator[str]:
    yield from machine.warnings
    yield from plausibility_warnings(machine, mechanism)
    if splits := _splits(mechanism.cylinders, even):
        yield (
            "no crank fires evenly with the pins of a throw as the file has them, so these have "
            f"them {' or '.join(f'{split:.4g}°' for split in splits)} apart"
        )
    if any(mass.unbalance.mr for mass in machine.masses):
        yield "each [[mass]] counts in the loads, and stays at its angle whatever the crank"
