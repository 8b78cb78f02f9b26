"""What a lathe takes off a lobe: everything outside a diameter, all round, over a length."""

from dataclasses import dataclass

from cq_balance.solver.unbalance import Unbalance


@dataclass(frozen=True)
class TurnedLobe:
    """Lobe `number`, counted along z, is turned from z = `front` to `back`. Its diameter goes
    from `before` to `diameter`, and could go no lower than `least`, because of its `limit`.

    `mass` in kg and `unbalance` are the changes that this makes. `per_mm` is the unbalance that
    1 mm more of diameter would leave on, at the slope that it has there.
    """

    number: int
    front: float
    back: float
    before: float
    diameter: float
    least: float
    limit: str
    mass: float
    unbalance: Unbalance
    per_mm: Unbalance
