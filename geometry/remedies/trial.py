"""A quick look at whether a machine's crank would fit, without sizing a lobe or making a solid."""

import math
import re
from dataclasses import dataclass, replace

from cq_balance.geometry.crank.bare import BareCrank, CrankSpec, bare_crank
from cq_balance.geometry.crank.bodies import NAME
from cq_balance.geometry.crank.details.features import Flange
from cq_balance.geometry.crank.layout.proportions import USUAL
from cq_balance.geometry.crank.sizing import overload
from cq_balance.geometry.motion.clearance import with_clearances
from cq_balance.geometry.outlines.primitives import circle
from cq_balance.geometry.parts.envelope import Ring, swept_by
from cq_balance.geometry.parts.part import Part, Requirement
from cq_balance.geometry.plan import plan_build
from cq_balance.solver.balance.solution import Solution, solve
from cq_balance.solver.errors import BalanceError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.table import read_table

from .change import Document

_KEPT = 0.94  # about, of what a lobe's outline gives, once it has tapers or bolt holes


@dataclass(frozen=True)
class Trial:
    """The `overload` of the roomiest `crank`, which is infinite if something else is in its way.

    That is the `obstacle`. There is no `solution` if the machine itself is wrong.
    """

    overload: float
    obstacle: str = ""
    solution: Solution | None = None
    crank: BareCrank | None = None

    def is_past(self, other: "Trial") -> bool:
        """Whether it has overcome the other's obstacle, though it may have met the next."""
        kinds = {re.sub(r"-?\d[\d.e+-]*", "", trial.obstacle) for trial in (self, other)}
        return len(kinds) > 1 and self.solution is not None


def tried(document: Document, swung: bool) -> Trial:
    """With `swung`, the journals and the flange must clear the pistons too, which takes longer."""
    solution = crank = None
    try:
        solution = solve(read_table(Machine, document))
        spec = plan_build(solution).crank
        assert spec
        load, crank = overload(spec)
        if swung:
            _require_clearance(spec, crank)
    except BalanceError as error:
        return Trial(math.inf, str(error), solution, crank)
    cut = any(crank.reliefs) or spec.table.style == "bolt-on"
    return Trial(load / _KEPT if cut else load, "", solution, crank)


def _require_clearance(spec: CrankSpec, roomiest: BareCrank) -> None:
    """Defaults give way for lobes and not for clearance, so it is the usual crank that counts."""
    try:
        crank = bare_crank(spec, USUAL)
    except BalanceError:
        crank = roomiest
    layout = crank.layout
    pins = ((circle(pin.centre, layout.collar_radius(pin)), pin) for pin in layout.pins)
    rings = [replace(swept_by(rim, pin.front, pin.back), bearing=True) for rim, pin in pins]
    rings += [Ring(main.front, main.back, main.radius + layout.fillet) for main in layout.mains]
    if isinstance(flange := crank.tail, Flange):
        rings.append(Ring(flange.front, flange.back, flange.profile.outer.reach))
    outline = Part(NAME, NAME, 1, (), Requirement(None), rings=tuple(rings))
    with_clearances([outline], (), layout.pistons, spec.margin)
