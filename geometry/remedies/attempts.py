"""A change to a machine file, and a quick look at whether the crank would then fit."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from cq_balance.geometry.crank.bare import BareCrank, CrankSpec, bare_crank
from cq_balance.geometry.crank.crank_solids import NAME
from cq_balance.geometry.crank.crankshaft import CRANKSHAFT
from cq_balance.geometry.crank.details.ends_and_bores import Flange
from cq_balance.geometry.crank.layout.proportions import USUAL
from cq_balance.geometry.crank.sizing import overload
from cq_balance.geometry.motion.swept_rings import Ring, swept_by
from cq_balance.geometry.outlines.primitives import circle
from cq_balance.geometry.parts.clearance import with_clearances
from cq_balance.geometry.parts.part import Part, Requirement
from cq_balance.geometry.parts.refusals import CrankRefusal
from cq_balance.geometry.plan import plan_build
from cq_balance.solver.balance.balanced import BalancedMachine, balance_machine
from cq_balance.solver.errors import BalanceError
from cq_balance.solver.model.machine import Machine, changed
from cq_balance.solver.quantities.table import read_table

Document = dict[str, Any]


_KEPT = 0.94  # about, of what a lobe's outline gives, once it has tapers or bolt holes


@dataclass(frozen=True)
class Change:
    """New `values` at dotted keys, or a new balancer `table` to go `before` that number.

    None removes a key. A `remark` is told with it, in brackets.
    """

    values: Mapping[str, object] = field(default_factory=dict)
    remark: str = ""
    table: Mapping[str, object] | None = None
    before: int = 1

    def applied(self, document: Document) -> Document:
        if not self.table:
            return changed(document, self.values)
        balancers = list(document["balancer"])
        balancers.insert(self.before - 1, dict(self.table))
        return document | {"balancer": balancers}

    def __str__(self) -> str:
        if self.table:
            keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in self.table.items())
            words = f"before balancer {self.before}, add a [[balancer]] with {keys}"
        elif None in self.values.values():
            words = "leave out " + " and ".join(self.values)
        else:
            words = "set " + " and ".join(self._settings())
        return f"{words} ({self.remark})" if self.remark else words

    def _settings(self) -> list[str]:
        """Cylinders that take one value are told together."""
        settings, cylinders = [], defaultdict(list)
        for key, value in self.values.items():
            table, *_, name = path = key.split(".")
            if table == "cylinder":
                cylinders[f"{name} = {json.dumps(value)}"].append(path[1])
            else:
                settings.append(f"{key} = {json.dumps(value)}")
        for setting, (first, *more) in cylinders.items():
            each = f"cylinder.N.{setting} for N = {', '.join([first, *more])}"
            settings.append(each if more else f"cylinder.{first}.{setting}")
        return settings


def typed(size: float, unit: str = "mm") -> str:
    """A value with its unit, so that it means the same whatever the file's `[units]`."""
    return f"{size:.10g} {unit}"


@dataclass(frozen=True)
class Attempt:
    """The `overload` of the roomiest `crank`, which is infinite if something else is in its way.

    That is the `obstacle`. There is no `solution` if the machine itself is wrong.
    """

    overload: float
    obstacle: CrankRefusal | None = None
    solution: BalancedMachine | None = None
    crank: BareCrank | None = None

    def is_past(self, other: "Attempt") -> bool:
        """Whether it has overcome the other's obstacle, though it may have met the next."""
        mine, theirs = (each.obstacle and each.obstacle.cause for each in (self, other))
        return mine != theirs and self.solution is not None


def attempted(document: Document, swung: bool) -> Attempt:
    """With `swung`, the journals and the flange must clear the pistons too, which takes longer."""
    solution = crank = None
    try:
        solution = balance_machine(read_table(Machine, document))
        spec = plan_build(solution).crank
        assert spec
        load, crank = overload(spec)
        if swung:
            _require_clearance(spec, crank)
    except BalanceError as error:
        obstacle = error if isinstance(error, CrankRefusal) else CrankRefusal(*error.args)
        return Attempt(math.inf, obstacle, solution, crank)
    cut = any(crank.reliefs) or spec.table.style == "bolt-on"
    return Attempt(load / _KEPT if cut else load, None, solution, crank)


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
    outline = Part(NAME, CRANKSHAFT, 1, (), Requirement(None), rings=tuple(rings))
    with_clearances([outline], (), layout.pistons, spec.margin)
