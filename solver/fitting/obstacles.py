"""What stands in a search's way. Each suspicion is put to the test with more builds."""

import numpy as np

from cq_balance.solver.unbalance import Reals

from .search import JUMP
from .trials import Aim, Trials, distance

_NO_CHANGE = 1e-9


def idle(trials: Trials, aim: Aim) -> list[int]:
    """The values that changed nothing when they alone were moved, even to their bounds."""
    found = []
    for n, way in enumerate(np.eye(len(trials.bounds), dtype=bool)):
        if _seems_idle(trials, aim, way):
            best = trials.sound[aim.error(trials.vectors).argmin()]
            for end in (0.0, 1.0):
                if distance(point := np.where(way, end, best), trials.tried) > 0:
                    trials.build(point)
            found += [n] * _seems_idle(trials, aim, way)
    return found


def _seems_idle(trials: Trials, aim: Aim, way: np.ndarray[tuple[int], np.dtype[np.bool]]) -> bool:
    points, misses = trials.sound, aim.misses(trials.vectors)
    moved = ((points[:, None] != points) == way).all(axis=-1)
    changes = np.linalg.norm(misses[:, None] - misses, axis=-1)[moved]
    return bool(changes.size and changes.max() < _NO_CHANGE * max(1, np.abs(misses).max()))


def jump(trials: Trials, aim: Aim) -> tuple[Reals, Reals] | None:
    """Two points, next to each other, between which the m·r leaps over the aim."""
    points, misses = trials.sound, aim.misses(trials.vectors)
    errors = aim.error(trials.vectors)
    miss = misses[errors.argmin()]
    leaning = misses @ miss / (errors * errors.min())
    short, past = points[leaning > 0.7], points[leaning < -0.7]
    if not len(past):
        return None
    far = past[distance(past, short).argmin()]
    near = short[distance(short, far[None]).argmin()]
    while np.abs(far - near).max() > JUMP:
        middle = (near + far) / 2
        if trials.doubtful(middle) > 0 or not trials.build(middle):
            return None
        side = aim.misses(trials.vectors[-1]) @ miss
        if abs(side) <= 0.5 * aim.error(trials.vectors[-1]) * errors.min():
            return None  # it goes round the aim, and not over it
        near, far = (middle, far) if side > 0 else (near, middle)
    sides = aim.misses(trials.vectors)[
        [distance(trials.sound, p[None]).argmin() for p in (near, far)]
    ]
    return (near, far) if np.linalg.norm(sides[0] - sides[1]) > errors.min() else None
