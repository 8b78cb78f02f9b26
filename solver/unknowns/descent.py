"""Least squares from many starts at once, within bounds, by Levenberg and Marquardt's method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cq_balance.solver.unbalance import Reals

_STEP = 1e-6  # of a central difference
_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class Descent:
    """`misses` takes a row for each point, and gives one."""

    misses: Callable[[Reals], Reals]
    low: Reals
    high: Reals

    def sizes(self, x: Reals) -> Reals:
        return np.asarray(np.linalg.norm(self.misses(x), axis=1))

    def slopes(self, x: Reals) -> Reals:
        """For each point, a row for each miss and a column for each unknown."""
        count, steps = x.shape[1], _STEP * np.eye(x.shape[1])
        beside = (x[:, None, None] + np.array([steps, -steps])).reshape(-1, count)
        misses = self.misses(beside).reshape(len(x), 2, count, -1)
        return np.asarray((misses[:, 0] - misses[:, 1]).mT / (2 * _STEP))

    def lowest(self, starts: Reals) -> Reals:
        """The foot of each start's own valley."""
        x = starts.clip(self.low, self.high)
        moving, damping = np.arange(len(x)), np.full(len(x), 0.01)
        for _ in range(_ROUNDS):
            here = x[moving]
            misses, slopes = self.misses(here), self.slopes(here)
            downhill = -np.einsum("smn,sm->sn", slopes, misses)
            free = ~(((here <= self.low) & (downhill < 0)) | ((here >= self.high) & (downhill > 0)))
            left, sizes, right = np.linalg.svd(slopes * free[:, None], full_matrices=False)
            along = np.einsum("smk,sm->sk", left, misses) * sizes / (sizes**2 + damping[:, None])
            there = (here - np.einsum("skn,sk->sn", right, along)).clip(self.low, self.high)
            was, now = np.linalg.norm(misses, axis=1), self.sizes(there)
            better = now < was
            x[moving[better]] = there[better]
            damping = np.where(
                better, np.maximum(damping / 5, 1e-24), np.maximum(damping * 8, 1e-12)
            )
            going = (np.abs(there - here).max(axis=1) > 1e-14) & (np.abs(was - now) > 1e-14 * was)
            moving, damping = moving[going], damping[going]
            if not len(moving):
                break
        return x
