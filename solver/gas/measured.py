"""A measured trace's diagram: cut to one cycle, and its span, unit and phase checked."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from cq_balance.solver.errors import InputError
from cq_balance.solver.quantities.units import pressure_scale, unit_size
from cq_balance.solver.unbalance import Reals

from .diagram import MOST_MEP, STEPS, Diagram, Sweep
from .pressure_table import COMMON_UNITS, Trace

_FLAT = 0.02  # of its peak: a trace that varies less has no phase
_CREST = 0.75  # of the way from the least pressure to the peak
_LATEST = 25  # degrees after top dead centre, by which the crest has begun
_PLATEAU = 40  # degrees: a longer crest is a compressor's delivery, or a steam engine's admission
_OUTLIER, _CLOSE = 0.25, 3  # of the whole rise, within that many degrees
_COARSE = 10  # degrees: a step's length, times its share of the whole rise
_MAX_CYCLES = 2000


@dataclass(frozen=True)
class _Crest:
    """The angles at which the highest pressures `begin`, `peak` and `end`."""

    begin: float
    peak: float
    end: float
    period: float

    @classmethod
    def of(cls, diagram: Diagram, period: float) -> Self:
        peak = float(diagram.angles[diagram.bar.argmax()])
        offsets = np.arange(-180, 180.0)
        high = diagram(peak + offsets) >= diagram.bar.min() + _CREST * np.ptp(diagram.bar)
        high[180] = True
        return cls(peak + offsets[high][0], peak, peak + offsets[high][-1], period)

    def delay(self, tdc: float) -> float:
        """The peak's degrees after the nearest such top dead centre."""
        return (self.peak - tdc + self.period / 2) % self.period - self.period / 2

    def fits(self, tdc: float) -> bool:
        return (self.end + 1 - tdc) % self.period <= self.end + 1 - self.begin + _LATEST


@lru_cache(maxsize=16)
def measured_diagram(trace: Trace, tdc: float | None, sweep: Sweep, cycle: int) -> Diagram:
    """`tdc` is the trace's angle at firing top dead centre, if known. Raises InputError."""
    size, zero = pressure_scale(trace.unit)
    try:
        if max(map(abs, (*trace.angles, *trace.pressures))) > 1e12:
            raise ValueError("it has a number that is too large to be an angle or a pressure")
        diagram = _one_cycle(np.array(trace.angles), np.array(trace.pressures) * size + zero, cycle)
        warnings = [*trace.warnings, *diagram.warnings]
        warnings += [*_outlier_warnings(diagram), *_unit_warnings(diagram, trace.unit, cycle)]
        if np.ptp(diagram.bar) > _FLAT * abs(diagram.bar.max()):
            crest = _crest(diagram, cycle)
            top = _top_dead_centre(crest, tdc, cycle)
            if top and tdc is None:
                warnings.append(
                    f"its peak is at {crest.peak:.4g}°, so the firing top dead centre was taken to "
                    "be at 360°; set pressure.tdc = 360 to confirm it"
                )
            warnings += _coarse_warnings(diagram)
            diagram = Diagram(diagram.angles - top, diagram.bar)
            warnings += _work_warnings(crest, top, sweep.mep(diagram(sweep.angles)), cycle)
    except ValueError as error:
        raise InputError(*map(trace.remark, (str(error), *trace.warnings))) from None
    return Diagram(diagram.angles, diagram.bar, tuple(map(trace.remark, warnings)))


def _outlier_warnings(diagram: Diagram) -> Iterator[str]:
    """A point far from both its close neighbours is a dropout, a spike, or a mark for no value."""
    bar, close = diagram.bar, diagram.angles[2:] - diagram.angles[:-2] <= 2 * _CLOSE
    smooth = np.median([bar[:-2], bar[1:-1], bar[2:]], axis=0)
    jumps = np.abs(bar[1:-1] - smooth) * (close | (bar[1:-1] < -2 - bar.max() / 5))
    rise = max(np.ptp(smooth), _FLAT * np.abs(smooth).max())
    if jumps[worst := int(jumps.argmax())] > _OUTLIER * rise:
        angle, found = diagram.angles[worst + 1], bar[worst + 1]
        why = f"at {angle:g}° it jumps from {smooth[worst]:.4g} to {found:.4g} bar and back"
        if jumps[worst] > 1.5 * rise:
            raise ValueError(f"{why}; mend or delete that point")
        yield f"{why}; check that point"


def _unit_warnings(diagram: Diagram, unit: str, cycle: int) -> Iterator[str]:
    """Judged by the peak, and by the baseline under which a quarter of the cycle lies.

    What only a booster compressor or a vacuum pump could show is a warning, and not an error.
    """
    peak, least = float(diagram.bar.max()), float(diagram.bar.min())
    base = float(np.quantile(diagram(np.arange(180.0 * cycle)), 0.25))
    size, zero = pressure_scale(unit)
    sizes = {other: unit_size(other, "pressure") / size for other in COMMON_UNITS}
    likely = [
        other
        for other, ratio in sizes.items()
        if ratio != 1 and (base - zero) * ratio < 5 and 3 < (peak - zero) * ratio < 300
    ]
    likely.sort(key=lambda other: abs((base - zero) * sizes[other] - 1.5) if base > 0.05 else 0)
    fix = (
        f'it looks like {likely[0]}, so head its column "pressure ({likely[0]})"' if likely else ""
    )
    why = f"read in {unit}, it peaks at {peak:.4g} bar from a baseline of {base:.3g} bar"
    why += f"; {fix or 'check its unit and its column'}"
    fired = peak > 15 * base or (cycle == 4 and peak > 2 * base)
    high = peak > 5000 or (fired and (peak > 400 or base > 8))
    low = 0.05 < base < 0.2 and 2 < peak < 15
    if high or low or peak <= 0 or least < -2 - peak / 5 or (fired and cycle == 4 and peak < 2):
        raise ValueError(why)
    if (base > 12 and peak > 1.1 * base) or peak > 400 or (base < 0.45 and peak < 25 and fix):
        yield why
    if np.count_nonzero(diagram.bar < 0.05) > 1:
        gauge = f'; if it is a gauge pressure, head its column "pressure ({unit} gauge)"'
        yield f"it falls to {least:.2g} bar absolute" + ("; check its zero" if zero else gauge)


def _crest(diagram: Diagram, cycle: int) -> _Crest:
    crest = _Crest.of(diagram, 180 * cycle)
    next_turn = diagram(np.array([crest.peak + 360]))[0] - diagram.bar.min()
    if cycle == 4 and next_turn > np.ptp(diagram.bar) / 2:
        raise ValueError(
            "it peaks in every turn; for a two-stroke or a compressor set engine.cycle = 2, or if "
            "it is only the high-pressure part, add points for the exhaust and the intake"
        )
    return crest


def _top_dead_centre(crest: _Crest, tdc: float | None, cycle: int) -> float:
    for top in (0, 360) if tdc is None else (tdc,):
        if crest.fits(top):
            return top
    plateau = cycle == 2 and crest.end - crest.begin > _PLATEAU
    guess = crest.end - 10 if plateau else crest.peak - 10
    quarter = 90 * round(guess / 90)
    likely = f"probably {quarter}" if crest.fits(quarter) else f"about {guess:.0f}"
    raise ValueError(
        f"its peak is at {crest.peak:.4g}°, too far from a firing top dead centre at "
        f"{tdc or 0:g}°; set pressure.tdc to the angle at which that lies, {likely}"
    )


def _coarse_warnings(diagram: Diagram) -> Iterator[str]:
    errors = np.diff(diagram.angles) * np.abs(np.diff(diagram.bar)) / np.ptp(diagram.bar)
    if errors[worst := int(errors.argmax())] > _COARSE:
        start, end = diagram.angles[worst : worst + 2]
        yield f"a straight line joins {start:g}° to {end:g}°, so the torque is rough; add points"


def _work_warnings(crest: _Crest, top: float, mep: float, cycle: int) -> Iterator[str]:
    """A few degrees of phase hardly change the loads, but change the mean torque greatly."""
    found = f"a mean effective pressure of {mep:.1f} bar"
    narrow, delay = crest.end - crest.begin <= _PLATEAU, crest.delay(top)
    if mep > MOST_MEP:
        yield f"it gives {found}, more than engines do; check its unit and pressure.tdc"
    elif (cycle == 4 or (narrow and mep > 0)) and (delay < 2 or mep < 0):
        yield (
            f"it peaks at {delay:.1f}° and gives {found}; a cylinder that fires peaks 5° to 20° "
            "after top dead centre, so check pressure.tdc"
        )


def _one_cycle(angles: Reals, bar: Reals, cycle: int) -> Diagram:
    """Several cycles give their mean. Raises ValueError if the angles are not those of a cycle."""
    period = 180.0 * cycle
    angles, bar = _in_order(angles, bar)
    span = float(angles[-1] - angles[0])
    step = max(2.5 * float(np.diff(angles).max()), 5.0)  # that may be missing at the end
    count = math.floor((span + min(step, period / 3)) / period)
    if not count or count > _MAX_CYCLES:
        raise ValueError(_wrong_span(angles, cycle))
    if span <= period + 1e-6:
        return _closed(angles, bar, period)
    spare = span - count * period
    warnings = [f"its last {spare:.4g}° are no whole cycle, and were left out"] * (spare > step)
    if count == 1:
        within = angles <= angles[0] + period
        return _closed(angles[within], bar[within], period, *warnings)
    grid = angles[0] + np.arange(round(period) * STEPS) / STEPS
    each = np.array([np.interp(grid + n * period, angles, bar) for n in range(count)])
    _require_alike(each, angles, cycle)
    mean = each.mean(axis=0)
    if each.max() > 1.001 * mean.max():
        peaks = f"which peaks at {mean.max():.4g} bar; the highest reaches {each.max():.4g} bar"
        warnings.append(f"the mean of its {count} cycles was taken, {peaks}")
    return _closed(grid, mean, period, *warnings)


def _in_order(angles: Reals, bar: Reals) -> tuple[Reals, Reals]:
    """Rising angles, which run on where they started again for another turn or cycle."""
    steps, extent = np.diff(angles), float(np.ptp(angles))
    if (steps < 0).sum() > (steps > 0).sum():
        angles, bar, steps = angles[::-1], bar[::-1], -steps[::-1]
    back = steps < 0
    if (steps[back] < -extent / 2).all() and steps[~back].sum() > 1.4 * extent > 180:
        turns = math.ceil(extent / 360 - 0.01)
        angles = angles + 360 * turns * np.concatenate([[0], np.cumsum(back)])
    order = np.argsort(angles, kind="stable")
    return angles[order], bar[order]


def _closed(angles: Reals, bar: Reals, period: float, *warnings: str) -> Diagram:
    end = angles[0] + period
    return Diagram(np.append(np.minimum(angles, end), end), np.append(bar, bar[0]), warnings)


def _wrong_span(angles: Reals, cycle: int) -> str:
    span, period = float(angles[-1] - angles[0]), 180 * cycle
    why = f"its angles run from {angles[0]:.6g} to {angles[-1]:.6g}, but a cycle is {period}°"
    if any(0.9 < span / (turns * 2 * math.pi) < 1.01 for turns in (1, 2)):
        return f'{why}; if they are in radians, head their column "angle (rad)"'
    if span < 100 or span > period:
        return f"{why}; if they are times, give crank angles in their place"
    rest = "if it is only the high-pressure part, add points for the exhaust and the intake"
    if cycle == 4 and 330 <= span <= 361:
        return f"{why}; for a two-stroke or a compressor set engine.cycle = 2, or {rest}"
    return f"{why}; {rest}"


def _require_alike(each: Reals, angles: Reals, cycle: int) -> None:
    """Every cycle must peak, and at much the same angle."""
    heights, period = np.ptp(each, axis=1), 180 * cycle
    at_peak = each[:, each.mean(axis=0).argmax()] - each.min(axis=1)
    if (at_peak < 0.15 * heights.max()).any():
        why = f"its angles run from {angles[0]:.6g} to {angles[-1]:.6g}, but it does not repeat"
        hint = "for a four-stroke set engine.cycle = 4, or " if cycle == 2 else ""
        counts = "if they count samples or time, give crank angles in their place"
        raise ValueError(f"{why} every {period}°; {hint}{counts}")
