"""From a trace's points, in whatever order and span they came, to one closed cycle."""

import math

import numpy as np

from cq_balance.solver.unbalance import Reals

from .diagram import STEPS, Diagram

_MAX_CYCLES = 2000


def one_cycle(angles: Reals, bar: Reals, cycle: int) -> Diagram:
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
    doubts = [f"its last {spare:.4g}° are no whole cycle, and were left out"] * (spare > step)
    if count == 1:
        within = angles <= angles[0] + period
        return _closed(angles[within], bar[within], period, *doubts)
    grid = angles[0] + np.arange(round(period) * STEPS) / STEPS
    each = np.array([np.interp(grid + n * period, angles, bar) for n in range(count)])
    _require_alike(each, angles, cycle)
    mean = each.mean(axis=0)
    if each.max() > 1.001 * mean.max():
        peaks = f"which peaks at {mean.max():.4g} bar; the highest reaches {each.max():.4g} bar"
        doubts.append(f"the mean of its {count} cycles was taken, {peaks}")
    return _closed(grid, mean, period, *doubts)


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


def _closed(angles: Reals, bar: Reals, period: float, *doubts: str) -> Diagram:
    end = angles[0] + period
    return Diagram(np.append(np.minimum(angles, end), end), np.append(bar, bar[0]), doubts)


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
