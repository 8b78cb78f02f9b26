"""Each cylinder's pressure through a cycle, and what is doubtful about it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.quantities.units import ATMOSPHERE
from cq_balance.solver.unbalance import Reals

from .combustion import BURNS, TIMINGS, USUAL_BURN, Chamber
from .diagram import Diagram, Sweep, sweep_of
from .pressure_table import Pressure

CRANKCASE = ATMOSPHERE  # bar, under every piston
_DIESEL_RATIO = 14  # and above


@dataclass(frozen=True)
class _Fit:
    diagram: Diagram
    doubts: tuple[str, ...]


def pressure_curves(
    table: Pressure,
    cylinders: Sequence[SliderCrank],
    cycle: int,
    speed: float,
    two_term: bool = False,
) -> tuple[Callable[[Reals], Reals], ...]:
    """For each cylinder, absolute bar at any degrees after its own firing top dead centre.

    Each repeats after 180·`cycle` degrees. `speed` is in rpm. Raises InputError if there is none.
    """
    return tuple(fit.diagram for fit in _fits(table, cylinders, cycle, speed, two_term))


def pressure_doubts(
    table: Pressure,
    cylinders: Sequence[SliderCrank],
    cycle: int,
    speed: float,
    two_term: bool = False,
) -> Iterator[str]:
    """Warnings about the curves: those of the first cylinder that has any."""
    fits = _fits(table, cylinders, cycle, speed, two_term)
    yield from next((fit.doubts for fit in fits if fit.doubts), ())


def _fits(
    table: Pressure, cylinders: Sequence[SliderCrank], cycle: int, speed: float, two_term: bool
) -> list[_Fit]:
    if lacking := [c.number for c in cylinders if not c.bore]:
        key = "engine" if len(lacking) == len(cylinders) else f"cylinder.{lacking[0]}"
        raise InputError(f"{key}.bore is missing; [pressure] needs it")
    sweeps = [sweep_of(cylinder, cycle, two_term) for cylinder in cylinders]
    swept = sum(
        math.pi / 4 * (c.bore or 0) ** 2 * s.stroke for c, s in zip(cylinders, sweeps, strict=True)
    )
    kilowatts = 1e-7 * swept * speed / (30 * cycle)  # for each bar of mep
    return [_modelled(table, sweep, cycle, kilowatts) for sweep in sweeps]


@lru_cache(maxsize=64)
def _modelled(table: Pressure, sweep: Sweep, cycle: int, kilowatts: float) -> _Fit:
    peak, ratio = table.peak or 0.0, table.compression_ratio or 0.0
    fuel = table.fuel or ("diesel" if ratio >= _DIESEL_RATIO else "petrol")
    chamber = Chamber(sweep, TIMINGS[fuel, cycle], ratio, peak)
    intake = table.intake or chamber.boost()
    if peak < intake * chamber.compression * (1 - 1e-9):
        why = f"compression alone gives {intake * chamber.compression:.1f} bar"
        raise InputError(mistake("pressure.peak", peak, why))
    mep = table.power / kilowatts if table.power else table.mep
    burn = USUAL_BURN
    if mep:
        least, most = (chamber.mep(intake, burn) for burn in BURNS)
        if not least <= mep <= most:
            raise InputError(mistake("pressure.mep", mep, f"must be {least:.1f} to {most:.1f} bar"))
        burn = chamber.burn_for(intake, mep)
    return _Fit(Diagram(sweep.angles, chamber.pressures(intake, burn)), ())
