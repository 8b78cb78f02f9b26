"""The model's diagram for a `[pressure]` table: what is left out is chosen, and the rest judged.

With v the volume over the clearance volume, and x the share of the fuel burnt (Wiebe's law),

    p = (1 − x)·p1·(v1/v)^1.35 + x·p3·v^−1.28      x = 1 − exp(−6.9((θ − θ0)/Δ)^(m + 1))

from where the cylinder closes, at p1 and v1, until the exhaust opens. p3 is solved for the peak,
and the burn's length Δ for the mean effective pressure if one is asked for.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.quantities.units import ATMOSPHERE
from cq_balance.solver.unbalance import Reals

from .diagram import MOST_MEP, Diagram, Sweep
from .pressure_table import PEAKS, Pressure, other_units

_COMPRESSION, _EXPANSION = 1.35, 1.28
_USUAL_BURN, _QUICK_BURN = 60.0, 50.0  # degrees
_BURNS = (10.0, 120.0)  # the shortest and longest that a fit may take
_BACK_PRESSURE = 0.1  # bar: a four-stroke's exhaust, above its boost or the atmosphere
_OVERLAP = 40.0  # degrees in which the exhaust's pressure gives way to the intake's
_DIESEL_RATIO = 14  # and above
_LOADS = (0.3, 1.25)  # of an engine's usual full load: the least and most that pass unremarked
_BOOSTS = (1.05, 5.0)  # bar: above the first an intake is boosted, and no engine passes the second


@dataclass(frozen=True)
class _Timing:
    """Degrees after firing top dead centre: the cylinder `closes`, the fuel `ignites`, the exhaust
    `opens`, and it is `blown_down`. `shape` is Wiebe's m. `full_load` is the mean effective
    pressure that such an engine gets at full load from each bar at its intake."""

    closes: float
    ignites: float
    opens: float
    blown_down: float
    shape: float
    full_load: float


_TIMINGS = {
    ("petrol", 4): _Timing(-180, -20, 125, 215, 2, 13.5),
    ("diesel", 4): _Timing(-180, -5, 125, 215, 1, 9.0),
    ("petrol", 2): _Timing(-100, -20, 90, 150, 2, 10.0),
    ("diesel", 2): _Timing(-110, -5, 105, 160, 1, 6.5),
}


@lru_cache(maxsize=64)
def modelled_diagram(table: Pressure, sweep: Sweep, cycle: int, kilowatts: float) -> Diagram:
    """`kilowatts` is the whole machine's power for each bar of mean effective pressure."""
    peak, ratio = table.peak or 0.0, table.compression_ratio or 0.0
    fuel = table.fuel or ("diesel" if ratio >= _DIESEL_RATIO else "petrol")
    chamber = _Chamber(sweep, _TIMINGS[fuel, cycle], ratio, peak)
    mep = table.power / kilowatts if table.power else table.mep
    intake = table.intake or _intake(chamber, mep)
    _require_combustion(table, chamber, intake)
    if mep:
        _require_reach(table, chamber, intake, mep, kilowatts)
    burn = chamber.burn_for(intake, mep) if mep else chamber.likely_burn(intake)
    bar = chamber.pressures(intake, burn)
    return Diagram(
        sweep.angles, bar, tuple(_warnings(table, chamber, fuel, intake, sweep.mep(bar)))
    )


@dataclass(frozen=True)
class _Chamber:
    """One cylinder's charge, which burns to a `peak` in bar. `ratio` is that of its volumes."""

    sweep: Sweep
    timing: _Timing
    ratio: float
    peak: float

    @cached_property
    def _volume(self) -> Reals:
        return 1 + (self.ratio - 1) * self.sweep.descent

    @cached_property
    def _compressed(self) -> Reals:
        """The unburnt charge's pressure over the intake's."""
        angles, closes = self.sweep.angles, self.timing.closes
        trapped = np.interp(closes, angles, self._volume)
        return np.where(angles > closes, (trapped / self._volume) ** _COMPRESSION, 1.0)

    @cached_property
    def _expanded(self) -> Reals:
        return self._volume**-_EXPANSION

    @cached_property
    def _shut(self) -> Reals:
        """From 1 to 0 as the cylinder blows down."""
        return 1 - _smoothstep(self.sweep.angles, self.timing.opens, self.timing.blown_down)

    @cached_property
    def _exhausting(self) -> Reals:
        """1 where an open cylinder is at the exhaust's pressure, and 0 where at the intake's."""
        return 1 - _smoothstep(self.sweep.angles % 720, 360 - _OVERLAP / 2, 360 + _OVERLAP / 2)

    @property
    def compression(self) -> float:
        """The pressure that compression alone reaches, over the intake's."""
        return float(self._compressed.max())

    def pressures(self, intake: float, burn: float) -> Reals:
        """Bar at the sweep's angles, with the fuel burnt over `burn` degrees."""
        progress = np.maximum(self.sweep.angles - self.timing.ignites, 0) / burn
        burnt = -np.expm1(-np.minimum(6.9 * progress ** (self.timing.shape + 1), 50))
        gas_exchange: Reals | float = intake
        if self.timing.blown_down > 180:
            exhaust = max(intake, ATMOSPHERE) + _BACK_PRESSURE
            gas_exchange = intake + (exhaust - intake) * self._exhausting
        cold = self._shut * (1 - burnt) * intake * self._compressed
        cold += (1 - self._shut) * gas_exchange
        cold = np.where(self.sweep.angles < self.timing.closes, gas_exchange, cold)
        hot = self._shut * burnt * self._expanded
        burning = hot > 1e-9
        return cold + hot * float(((self.peak - cold[burning]) / hot[burning]).min())

    def mep(self, intake: float, burn: float) -> float:
        """The net indicated mean effective pressure, bar."""
        return self.sweep.mep(self.pressures(intake, burn))

    def boost(self) -> float:
        """The least intake pressure, from the atmosphere's up, with which a quick burn reaches
        the peak on no more fuel than the air can burn."""

        def spare(intake: float) -> float:
            return self.timing.full_load * intake - self.mep(intake, _QUICK_BURN)

        most = self.peak / self.compression
        if most <= ATMOSPHERE or spare(ATMOSPHERE) >= 0:
            return ATMOSPHERE
        return _root(spare, ATMOSPHERE, most) if spare(most) > 0 else most

    def likely_burn(self, intake: float) -> float:
        """The usual burn, or a quicker one where that would take more fuel than there is air."""
        most = self.timing.full_load * intake
        if self.mep(intake, _USUAL_BURN) <= most:
            return _USUAL_BURN
        return _QUICK_BURN if self.mep(intake, _QUICK_BURN) >= most else self.burn_for(intake, most)

    def burn_for(self, intake: float, mep: float) -> float:
        """The burn's length that gives a mean effective pressure within the reach of `_BURNS`."""
        return _root(lambda burn: self.mep(intake, burn) - mep, *_BURNS)


def _smoothstep(angles: Reals, start: float, end: float) -> Reals:
    """From 0 to 1 between two angles, level at both."""
    share = np.clip((angles - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def _root(function: Callable[[float], float], a: float, b: float) -> float:
    """Where a function that changes sign between `a` and `b` is zero, by the Illinois method."""
    at_a, at_b = function(a), function(b)
    for _ in range(60):
        if abs(at_b) < 1e-9:
            break
        new = b - at_b * (b - a) / (at_b - at_a)
        at_new = function(new)
        a, at_a = (b, at_b) if at_new * at_b < 0 else (a, at_a / 2)
        b, at_b = new, at_new
    return b


def _intake(chamber: _Chamber, mep: float | None) -> float:
    """The least that the peak needs, and the mean effective pressure too if it is given."""
    for_mep = (mep or 0) / (chamber.timing.full_load * _LOADS[1])
    return max(chamber.boost(), min(for_mep, 0.8 * chamber.peak / chamber.compression))


def _in_megapascals(peak: float) -> str:
    return f'; if it is in MPa, write "{peak:g} MPa"' if "MPa" in other_units(peak, *PEAKS) else ""


def _require_combustion(table: Pressure, chamber: _Chamber, intake: float) -> None:
    compressed = intake * chamber.compression
    if chamber.peak < compressed * (1 - 1e-9):
        why = (
            f"compression alone gives {compressed:.4g} bar, from an intake at {intake:.3g} bar "
            f"and a compression_ratio of {chamber.ratio:g}"
        )
        throttled = "" if table.intake else "; for a throttled engine, give intake"
        hints = _in_megapascals(chamber.peak) + throttled
        raise InputError(mistake("pressure.peak", chamber.peak, why + hints))


def _require_reach(
    table: Pressure, chamber: _Chamber, intake: float, mep: float, kilowatts: float
) -> None:
    least, most = (chamber.mep(intake, burn) for burn in _BURNS)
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


def _warnings(
    table: Pressure, chamber: _Chamber, fuel: str, intake: float, mep: float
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
