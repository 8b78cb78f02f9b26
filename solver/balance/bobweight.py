"""The engine builder's bobweight card, and what an existing crank does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from cq_balance.solver.dynamics.loads import Loads
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.machine import Existing, Machine
from cq_balance.solver.model.part_tables import Counterweight
from cq_balance.solver.unbalance import Unbalance


@dataclass(frozen=True)
class Bobweight:
    """The card for the crankpin of each group in `cylinders`. Masses are in kg, for one pin."""

    cylinders: tuple[tuple[int, ...], ...]
    rotating: dict[str, float]
    reciprocating: dict[str, float]
    factor: float

    @property
    def mass(self) -> float:
        """All the rotating mass, and `factor` of the reciprocating."""
        return sum(self.rotating.values()) + self.factor * sum(self.reciprocating.values())


@dataclass(frozen=True)
class ExistingBalance:
    """The factor of an existing crank, with the pistons in the file and with each other mass.

    `residual` is the machine's loads with that crank in place of any counterweights.
    """

    bobweight: float
    factor: float
    other_pistons: tuple[tuple[float, float], ...]
    residual: Loads = field(repr=False, compare=False)


def _pins(cylinders: Iterable[SliderCrank]) -> list[list[SliderCrank]]:
    pins = defaultdict(list)
    for cylinder in cylinders:
        pins[cylinder.pin].append(cylinder)
    return list(pins.values())


def _summed(parts: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for name, mass in parts:
        sums[name] += mass
    return {name: mass for name, mass in sums.items() if mass}


def bobweights(cylinders: Sequence[SliderCrank], factor: float) -> tuple[Bobweight, ...]:
    """One card for each different crankpin."""
    cards: list[Bobweight] = []
    for rods in _pins(cylinders):
        rotating = _summed(p for c in rods for p in (("big end", c.rod.big_end), *c.pin_parts))
        sliding = _summed(
            p for c in rods for p in (*c.piston_parts, ("small end", c.rod.small_end))
        )
        numbers = tuple(c.number for c in rods)
        for index, card in enumerate(cards):
            if (card.rotating, card.reciprocating) == (rotating, sliding):
                cards[index] = replace(card, cylinders=(*card.cylinders, numbers))
                break
        else:
            cards.append(Bobweight((numbers,), rotating, sliding, factor))
    return tuple(cards)


def runs_on_existing(machine: Machine) -> bool:
    """Whether the existing crank is the machine's own, with no counterweight to replace it.

    A locomotive's weights are in its wheels, which only a counterweight's planes can place.
    """
    replaced = any(isinstance(balancer, Counterweight) for balancer in machine.balancers)
    return bool(machine.existing) and not replaced and not machine.locomotive


def _bobweight(existing: Existing, rod: SliderCrank) -> float:
    return existing.bobweight or (existing.mr or 0) / rod.crank_radius


def existing_weights(cylinders: Sequence[SliderCrank], existing: Existing) -> list[Unbalance]:
    """The bare crank's unbalance: it runs true with a bobweight in the middle of each pin."""
    return [
        Unbalance.at(-_bobweight(existing, rods[0]) * rods[0].crankpin, fmean(c.z for c in rods))
        for rods in _pins(cylinders)
    ]


def existing_warnings(machine: Machine, cylinders: Sequence[SliderCrank]) -> Iterator[str]:
    """What the loads with an existing crank take for granted."""
    if machine.existing and len(bobweights(cylinders, 0)) > 1:
        yield (
            "[existing] gives every crankpin the same bobweight, but their rods and pistons "
            "differ; its factor is that of cylinder 1's pin"
        )
    if runs_on_existing(machine) and machine.crankshaft:
        yield (
            "the shaking is that with the [existing] crank, but [crankshaft] draws one with no net "
            "unbalance; add a counterweight balancer to design a new crank"
        )


def existing_balance(
    cylinders: Sequence[SliderCrank], existing: Existing, residual: Loads
) -> ExistingBalance | None:
    """Solve the first crankpin's card for its factor; None if nothing on it reciprocates."""
    rods = _pins(cylinders)[0]
    bobweight = _bobweight(existing, rods[0])
    spare = bobweight - sum(c.rotating_mass for c in rods)
    reciprocating = sum(c.reciprocating_mass for c in rods)
    if not reciprocating:
        return None
    small_ends = sum(c.rod.small_end for c in rods)
    others = [(mass, spare / (mass * len(rods) + small_ends)) for mass in existing.other_pistons]
    return ExistingBalance(bobweight, spare / reciprocating, tuple(others), residual)
