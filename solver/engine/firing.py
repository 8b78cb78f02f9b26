"""The intervals and angles at which a crank fires its cylinders, and the warnings about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.unbalance import wrapped

from .engine_tables import Cylinder, Engine
from .kinematics import SliderCrank, top_dead_centre
from .layouts import LAYOUTS, NUMBERINGS, numberings_of
from .timing import Intervals, OrderMatch, angle_between, best_matches, intervals_of, unevenness


@dataclass(frozen=True)
class Firing:
    """`intervals[i]` is the shaft's turn in degrees from `order[i]` firing to the next firing.

    `numbering` is None if [[cylinder]] tables are in an order of their own. `mirror_intervals`
    are those of the layout's mirror image, if that fits the order as well but fires otherwise.
    """

    cycle: int
    order: tuple[int, ...]
    intervals: Intervals
    numbering: str | None
    mirror_intervals: Intervals | None


def firing_of(engine: Engine | None, cylinders: Sequence[SliderCrank]) -> Firing | None:
    """The intervals between true top dead centres. Raises InputError if the order cannot be."""
    if not engine or not (order := engine.firing_order):
        return None
    intervals = intervals_of(order, engine.cycle, list(map(top_dead_centre, cylinders)))
    if not intervals:
        why = f"a {engine.cycle}-stroke with these crank and bank angles cannot fire in that order"
        raise InputError(mistake("engine.firing_order", list(order), why + _advice(engine)))
    fitting = numberings_of([(c.throw, c.bank_angle) for c in cylinders])
    numbering = engine.numbering or next(iter(fitting), None)
    matches = _matches(engine, numbering)
    mirrors = (m.intervals for m in matches if m.intervals != matches[0].intervals)
    return Firing(engine.cycle, order, intervals, numbering, next(mirrors, None))


def firing_angles(
    firing: Firing | None, cycle: int, cylinders: Sequence[SliderCrank]
) -> tuple[float, ...]:
    """The shaft angle of each cylinder's firing top dead centre, in a cycle of 180·`cycle` degrees.

    With no firing order, a four-stroke's cylinders take the two turns by turns, which is most even.
    """
    tops = [wrapped(top_dead_centre(c)) for c in cylinders]
    if firing:
        first, waits = firing.order[0] - 1, accumulate((0, *firing.intervals[:-1]))
        after = {n - 1: tops[first] + wait for n, wait in zip(firing.order, waits, strict=True)}
    else:
        first, order = 0, sorted(range(len(tops)), key=lambda n: round(tops[n], 6))
        gaps = [round((tops[n] - tops[order[i - 1]]) % 360, 6) for i, n in enumerate(order)]
        start = gaps.index(max(gaps))
        after = {
            n: tops[n] + 360 * ((i - start) % len(tops) + (i < start)) for i, n in enumerate(order)
        }
    shift = after[first] - tops[first]
    return tuple(round(after[n] - shift, 6) % (180 * cycle) for n in range(len(tops)))


def firing_warnings(
    firing: Firing | None,
    engine: Engine | None,
    tables: Sequence[Cylinder],
    cylinders: Sequence[SliderCrank],
) -> Iterator[str]:
    """What the firing order left to a guess, and intervals that suggest a mistake."""
    if engine and engine.crank_angles and any(table.crank_angle is not None for table in tables):
        yield "engine.crank_angles takes the place of each [[cylinder]]'s own crank_angle"
    if not engine or not firing:
        return
    matches = _matches(engine, engine.numbering)
    if len({match.numbering for match in matches}) > 1:
        yield (
            "engine.firing_order fits the cylinders numbered by throw and by bank equally well; "
            f'"{firing.numbering}" is taken. Give engine.numbering to choose'
        )
    if matches and matches[0].own_crank:
        throws = {at.throw: f"{at.crank_angle:.4g}°" for at in matches[0].positions if not at.bank}
        yield (
            f"the crank of layout {engine.layout} cannot fire engine.firing_order as a "
            f"{engine.cycle}-stroke, so the throws are set to {', '.join(throws.values())}, which "
            "fire it evenly. If that is not your crank, check the order and the cycle"
        )
    if tables and not engine.crank_angles and all(table.crank_angle is None for table in tables):
        yield from _guessed_pins(firing, cylinders)
    mean = 180 * firing.cycle / len(firing.order)
    if len(firing.order) > 2 and any(abs(gap - mean) > 0.6 * mean for gap in firing.intervals):
        least, most = min(firing.intervals), max(firing.intervals)
        yield (
            f"engine.firing_order fires this crank very unevenly, at intervals of {least:.4g}° "
            f"to {most:.4g}°{_advice(engine)}"
        )


def _matches(engine: Engine, numbering: str | None) -> list[OrderMatch]:
    if not engine.layout or not engine.firing_order:
        return []
    layout, pins = LAYOUTS[engine.layout], engine.crank_angles
    return best_matches(layout, engine.firing_order, engine.cycle, numbering, pins)


def _fires_evenly(matches: Sequence[OrderMatch]) -> bool:
    return any(not (match.own_crank or unevenness(match.intervals)) for match in matches)


def _advice(engine: Engine) -> str:
    """What to try when an order does not suit its crank."""
    if engine.crank_angles:
        return "; check the order, the cycle and engine.crank_angles"
    if not engine.layout:
        return (
            "; check the order and the cycle, and that the [[cylinder]] tables are written in the "
            "order of their numbers. A throw at a greater crank_angle reaches the top sooner"
        )
    for numbering in NUMBERINGS:
        if _fires_evenly(_matches(engine, numbering)):
            return f'; it fires evenly with numbering = "{numbering}"'
    order = engine.firing_order or ()
    for name, other in LAYOUTS.items():
        kin = name.split("-")[0] == engine.layout.split("-")[0]
        fits = kin and len(other.positions()) == len(order)
        if fits and _fires_evenly(best_matches(other, order, engine.cycle, engine.numbering)):
            return f'; it fires evenly with layout = "{name}"'
    inline = not any(at.bank_angle for at in LAYOUTS[engine.layout].positions())
    instead = "leave the layout out" if inline else "give [[cylinder]] tables in its place"
    return (
        f"; check the order and the cycle. If your crank is not that of layout {engine.layout}, "
        f"{instead}, and the order will set the crank"
    )


def _guessed_pins(firing: Firing, cylinders: Sequence[SliderCrank]) -> Iterator[str]:
    """Where shared pins cannot fire evenly, an order alone does not fix the crank."""
    pairs = [(a, b) for a, b in combinations(cylinders, 2) if a.throw == b.throw]
    split = max((_odd_split(a, b) for a, b in pairs), default=0)
    tops = [c.bank_angle - c.crank_angle for c in cylinders]
    uneven = unevenness(intervals_of(firing.order, firing.cycle, tops))
    if split:
        yield (
            f"to fire evenly, the rods on a throw are given pins {split:.4g}° apart. Write each "
            "crank_angle to confirm that; if they share a pin, give both the first one's angle"
        )
    elif uneven and pairs and any(c.throw > 1 for c in cylinders):
        yield (
            "on shared pins these cylinders cannot fire evenly, so the throws are set to come "
            "nearest; give each crank_angle if the crank is another, or to confirm it"
        )


def _odd_split(a: SliderCrank, b: SliderCrank) -> float:
    """The angle between two rods' pins; 0 in one bank or a boxer, where no pin would be shared."""
    vee = abs(angle_between(a.bank_angle, b.bank_angle))
    split = abs(angle_between(a.crank_angle, b.crank_angle))
    return 0 if vee == 0 or vee == split == 180 else split
