"""The engine builder's bobweight card, and what an existing crank does."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from cq_balance.solver.dynamics.loads import Loads, loads_of
from cq_balance.solver.dynamics.spectrum import of_weights
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.machine import Machine

from .balanced import BalancedMachine
from .carried import by_crankpin, existing_bobweight, existing_weights, runs_on_existing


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


def bobweight_cards(balanced: BalancedMachine) -> tuple[Bobweight, ...]:
    """For an engine with counterweights and plain rods; else none."""
    tails = any(weight.type == "rod-counterweight" for weight in balanced.weights)
    if balanced.factor is None or tails or balanced.machine.locomotive:
        return ()
    return _cards(balanced.cylinders, balanced.factor)


def running_factor(balanced: BalancedMachine) -> float | None:
    """The balance factor behind the residual loads: the counterweights', or an existing crank's."""
    on_existing = runs_on_existing(balanced.machine) and not balanced.solved
    existing = existing_balance(balanced) if on_existing else None
    return existing.factor if existing else balanced.factor


def bobweight_factor(balanced: BalancedMachine) -> float:
    """The share of the reciprocating mass in the bobweights that the shaft is judged with."""
    running = running_factor(balanced)
    return (balanced.asked_factor if running is None else running) or 0.0


def _summed(parts: Iterable[tuple[str, float]]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for name, mass in parts:
        sums[name] += mass
    return {name: mass for name, mass in sums.items() if mass}


def _cards(cylinders: Sequence[SliderCrank], factor: float) -> tuple[Bobweight, ...]:
    """One card for each different crankpin."""
    cards: list[Bobweight] = []
    for rods in by_crankpin(cylinders):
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


def existing_warnings(machine: Machine, cylinders: Sequence[SliderCrank]) -> Iterator[str]:
    """What the loads with an existing crank take for granted."""
    if machine.existing and len(_cards(cylinders, 0)) > 1:
        yield (
            "[existing] gives every crankpin the same bobweight, but their rods and pistons "
            "differ; its factor is that of cylinder 1's pin"
        )
    if runs_on_existing(machine) and machine.crankshaft:
        yield (
            "the shaking is that with the [existing] crank, but [crankshaft] draws one with no net "
            "unbalance; add a counterweight balancer to design a new crank"
        )


def existing_balance(balanced: BalancedMachine) -> ExistingBalance | None:
    """Solve the first crankpin's card for its factor; None if nothing on it reciprocates."""
    solved = balanced.solved or balanced
    machine, cylinders, left = solved.machine, solved.cylinders, solved.balance.left
    if not (existing := machine.existing):
        return None
    if not runs_on_existing(machine):
        taken_off = [-w.unbalance for w in solved.weights if w.type == "counterweight"]
        swap = [*taken_off, *existing_weights(cylinders, existing)]
        left += of_weights(swap, 1, solved.mechanism.samples)
    residual = loads_of(left, machine.speed, solved.reference_plane)
    rods = by_crankpin(cylinders)[0]
    bobweight = existing_bobweight(existing, rods[0])
    spare = bobweight - sum(c.rotating_mass for c in rods)
    reciprocating = sum(c.reciprocating_mass for c in rods)
    if not reciprocating:
        return None
    small_ends = sum(c.rod.small_end for c in rods)
    others = [(mass, spare / (mass * len(rods) + small_ends)) for mass in existing.other_pistons]
    return ExistingBalance(bobweight, spare / reciprocating, tuple(others), residual)
