"""The engine builder's bobweight card, and the factor that an existing crank has."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.machine import Existing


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
    """The factor of an existing crank, with the pistons in the file and with each other mass."""

    bobweight: float
    factor: float
    other_pistons: tuple[tuple[float, float], ...]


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


def existing_balance(
    cylinders: Sequence[SliderCrank], existing: Existing
) -> ExistingBalance | None:
    """Solve the first crankpin's card for its factor; None if nothing on it reciprocates."""
    rods = _pins(cylinders)[0]
    bobweight = existing.bobweight or (existing.mr or 0) / rods[0].crank_radius
    spare = bobweight - sum(c.rotating_mass for c in rods)
    reciprocating = sum(c.reciprocating_mass for c in rods)
    if not reciprocating:
        return None
    small_ends = sum(c.rod.small_end for c in rods)
    others = [(mass, spare / (mass * len(rods) + small_ends)) for mass in existing.other_pistons]
    return ExistingBalance(bobweight, spare / reciprocating, tuple(others))
