"""The model's diagram for a `[pressure]` table: what is left out is chosen, and the rest judged."""

import math
from collections.abc import Iterator
from functools import lru_cache

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.quantities.units import ATMOSPHERE

from .combustion import BURNS, TIMINGS, Chamber
from .diagram import MOST_MEP, Diagram, Sweep
from .pressure_table import PEAKS, Pressure, other_units

_DIESEL_RATIO = 14  # and above
_LOADS = (0.3, 1.25)  # of an engine's usual full load: the least and most that pass unremarked
_BOOSTS = (1.05, 5.0)  # bar: above the first an intake is boosted, and no engine passes the second


@lru_cache(maxsize=64)
def modelled_diagram(table: Pressure, sweep: Sweep, cycle: int, kilowatts: float) -> Diagram:
    """`kilowatts` is the whole machine's power for each bar of mean effective pressure."""
    peak, ratio = table.peak or 0.0, table.compression_ratio or 0.0
    fuel = table.fuel or ("diesel" if ratio >= _DIESEL_RATIO else "petrol")
    chamber = Chamber(sweep, TIMINGS[fuel, cycle], ratio, peak)
    mep = table.power / kilowatts if table.power else table.mep
    intake = table.intake or _intake(chamber, mep)
    _require_combustion(table, chamber, intake)
    if mep:
        _require_reach(table, chamber, intake, mep, kilowatts)
    burn = chamber.burn_for(intake, mep) if mep else chamber.likely_burn(intake)
    bar = chamber.pressures(intake, burn)
    return Diagram(sweep.angles, bar, tuple(_doubts(table, chamber, fuel, intake, sweep.mep(bar))))


def _intake(chamber: Chamber, mep: float | None) -> float:
    """The least that the peak needs, and the mean effective pressure too if it is given."""
    for_mep = (mep or 0) / (chamber.timing.full_load * _LOADS[1])
    return max(chamber.boost(), min(for_mep, 0.8 * chamber.peak / chamber.compression))


def _in_megapascals(peak: float) -> str:
    return f'; if it is in MPa, write "{peak:g} MPa"' if "MPa" in other_units(peak, *PEAKS) else ""


def _require_combustion(table: Pressure, chamber: Chamber, intake: float) -> None:
    squeezed = intake * chamber.compression
    if chamber.peak < squeezed * (1 - 1e-9):
        why = (
            f"compression alone gives {squeezed:.4g} bar, from an intake at {intake:.3g} bar and a "
            f"compression_ratio of {chamber.ratio:g}"
        )
        throttled = "" if table.intake else "; for a throttled engine, give intake"
        hints = _in_megapascals(chamber.peak) + throttled
        raise InputError(mistake("pressure.peak", chamber.peak, why + hints))


def _require_reach(
    table: Pressure, chamber: Chamber, intake: float, mep: float, kilowatts: float
) -> None:
    least, most = (chamber.mep(intake, burn) for burn in BURNS)
    if least <= mep <= most:
        return
    key, unit, size = ("power", "kW in all", kilowatts) if table.power else ("mep", "bar", 1.0)
    digits = 2 - math.floor(math.log10(max(most, 0.1) * size))
    low = math.ceil(max(least, 0) * size * 10**digits) / 10**digits  # inwards, so that both work
    high = math.floor(max(most, 0) * size * 10**digits) / 10**digits
    fix = "lower the peak or raise intake" if mep < least else "raise the peak or lower intake"
    if not table.power and least <= 10 * mep <= most:
        fix += f', or if it is in MPa write "{mep:g} MPa"'
    why = (
        f"a peak of {chamber.peak:.4g} bar, with an intake at {intake:.3g} bar, gives from "
        f"{low:g} to {high:g} {unit}; {fix}"
    )
    raise InputError(mistake(f"pressure.{key}", getattr(table, key), why))


def _doubts(
    table: Pressure, chamber: Chamber, fuel: str, intake: float, mep: float
) -> Iterator[str]:
    load = mep / (chamber.timing.full_load * intake)
    found = f"a mean effective pressure of {mep:.1f} bar"
    if not table.intake and intake > _BOOSTS[0] * ATMOSPHERE:
        why = f"this needs boost, so the intake was taken as {intake:.2f} bar, with {found}"
        psi = f'. No engine has so much; if the peak is in psi, write "{chamber.peak:g} psi"'
        hint = psi if intake > _BOOSTS[1] else "; give intake if you know it"
        yield mistake("pressure.peak", chamber.peak, why + hint)
    if load > _LOADS[1] * (1 + 1e-6) or mep > MOST_MEP:
        yield (
            f"[pressure] gives {found}, which is more than a {fuel} engine gets from an intake at "
            f"{intake:.3g} bar; check peak and intake, which is absolute"
        )
    elif load < _LOADS[0] and not (table.mep or table.power):
        why = f"this is so near the {intake * chamber.compression:.4g} bar of compression alone"
        hint = _in_megapascals(chamber.peak) or "; check it, intake and compression_ratio"
        yield mistake("pressure.peak", chamber.peak, f"{why} that it gives only {found}{hint}")
