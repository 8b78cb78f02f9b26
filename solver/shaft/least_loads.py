"""Spending spare planes: the weights with a given force and couple that make some loads least.

The size of a vector is convex in the weights, so the answer is the global optimum. daqp solves
quadratic programs, and each round adds a tangent to every circle that its answer was outside.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.unbalance import Reals, Vectors

from . import beam
from .beam import Turning
from .bearings import Duty

# How much nearness counts beside the loads, when both are scaled to 1. Below a threshold it only
# breaks ties, and the loads are those of the linear program.
_TIE_BREAK = 1e-5
_TOLERANCE, _NEAR_ENOUGH = 1e-8, 1e-5  # the second, if tangents become too alike to tell apart
_ROUNDS = 300


@dataclass(frozen=True, eq=False)
class Goal:
    """Loads of `influence[i] @ weights + rest[i, k]`, at each place i and instant k.

    The greatest is to be least; or if they are `summed`, the sum of each place's greatest.
    """

    influence: Reals
    rest: Vectors
    summed: bool = False

    def worst(self, weights: Vectors) -> Vectors:
        """The greatest load at each place."""
        loads = (self.influence @ weights)[:, None] + self.rest
        return np.asarray(loads[np.arange(len(loads)), np.abs(loads).argmax(axis=1)])


@dataclass(frozen=True)
class Limit:
    """The weight in one `plane`, counted from 0, has at `most` this m·r along a unit `normal`."""

    plane: int
    normal: complex
    most: float


def least(
    goal: Goal | None,
    planes: Sequence[float],
    nearest: Sequence[complex],
    exceeded: Callable[[Vectors], Iterable[Limit]] = lambda weights: (),
) -> list[complex] | None:
    """The weights that have the force and couple of `nearest`, and best meet any goal.

    Of equally good ones they are the nearest to those, by Σ|m·r|². `exceeded` gives the limits that
    some weights break. The answer is None if the solver fails, or if no weights keep the limits.
    """
    import daqp

    goal = goal or Goal(np.zeros((1, len(planes))), np.zeros((1, 1), dtype=complex))
    start, lever = np.array(nearest, dtype=complex), float(np.abs(goal.influence).max()) or 1.0
    size = max(np.abs(start).max(), np.abs(goal.rest).max() / lever)
    if len(planes) <= 2 or not size:
        return list(nearest)
    # The unknowns are amounts of the changes that alter neither force nor couple, which so stay
    # exact whatever the solver does, and then the bounds on the loads.
    ends = np.array([np.ones(len(planes)), np.array(planes) - np.mean(planes)])
    neutral = size * np.linalg.svd(ends)[2][2:].T
    free, bounds = neutral.shape[1], len(goal.influence) if goal.summed else 1
    cost = np.concatenate([np.zeros(2 * free), np.ones(bounds)])
    bound_of = np.eye(bounds)[np.arange(len(goal.influence)) % bounds]
    sensitivity, unit = goal.influence @ neutral / (lever * size), lever * size

    rows, upper = [np.hstack([np.zeros((bounds, 2 * free)), -np.eye(bounds)])], [np.zeros(bounds)]
    found, weights, best = np.zeros(len(cost)), start, None
    for _ in range(_ROUNDS):
        worst = goal.worst(weights) / unit
        excess, limits = np.abs(worst) - bound_of @ found[2 * free :], list(exceeded(weights))
        over = excess > _TOLERANCE
        best = weights if excess.max() < _NEAR_ENOUGH and not limits else best
        if not over.any() and not limits:
            break
        way = (worst[over] / np.abs(worst[over]))[:, None]
        slopes = np.hstack([way.real * sensitivity[over], way.imag * sensitivity[over]])
        rows.append(np.hstack([slopes, -bound_of[over]]))
        upper.append(slopes @ found[: 2 * free] - np.abs(worst[over]))
        for limit in limits:
            slope = limit.normal * neutral[limit.plane] / size
            rows.append(np.concatenate([slope.real, slope.imag, np.zeros(bounds)])[None])
            upper.append(np.array([limit.most - (start[limit.plane] / limit.normal).real]) / size)
        problem = np.eye(len(cost)), cost / _TIE_BREAK, np.vstack(rows), np.concatenate(upper)
        # Tangents grow nearly parallel, and daqp's usual sing_tol then has it go round in circles.
        found, _, status, _ = daqp.solve(*problem, primal_tol=0.1 * _TOLERANCE, sing_tol=1e-13)
        if status != 1:
            break
        weights = start + neutral @ (found[:free] + 1j * found[free : 2 * free])
    return None if best is None else [complex(mr) for mr in best]


def bearing_goal(duty: Duty, metal: Turning, planes: Reals, supports: Sequence[float]) -> Goal:
    """The loads on the supports, in kg·mm, once the crank has more weights in `planes`."""
    rest = duty.on_mains(metal, supports) / newtons(duty.speed)
    return Goal(beam.reactions(planes, supports), rest)


def bending_goal(turning: Turning, planes: Reals, supports: Sequence[float]) -> Goal:
    """The free shaft's bending, in kg·mm², once it has more weights in `planes`."""
    stations = np.unique(np.concatenate([turning.z, planes, supports]))
    rest = beam.moment_matrix(turning.z, supports, stations) @ turning.mr
    return Goal(beam.moment_matrix(planes, supports, stations), rest[:, None])


def least_bending(
    turning: Turning, planes: Sequence[float], weights: Sequence[complex]
) -> list[complex] | None:
    """In place of `weights` that balance a shaft, those that also bend it least."""
    goal = bending_goal(turning, np.array(planes), sorted({min(planes), max(planes)}))
    return least(goal, planes, weights)
