"""Bearing loads and bending as goals: how each changes with the weights in some planes."""

from collections.abc import Sequence

import numpy as np

from cq_balance.solver.dynamics.loads import newtons
from cq_balance.solver.unbalance import Reals

from . import beam
from .bearings import Duty
from .programme import Goal, least
from .turning import Turning


def bearing_goal(duty: Duty, metal: Turning, planes: Reals, supports: Sequence[float]) -> Goal:
    """The loads on the supports, in kg·mm, once the crank has more weights in `planes`."""
    rest = duty.on_mains(metal, supports) / newtons(duty.speed)
    return Goal(beam.reactions(planes, supports), rest)


def bending_goal(turning: Turning, planes: Reals, supports: Sequence[float]) -> Goal:
    """The free shaft's bending, in kg·mm², once it has more weights in `planes`."""
    stations = np.unique(np.concatenate([turning.z, planes, supports]))
    rest = beam.moments(turning.z, supports, stations) @ turning.mr
    return Goal(beam.moments(planes, supports, stations), rest[:, None])


def least_bending(
    turning: Turning, planes: Sequence[float], weights: Sequence[complex]
) -> list[complex] | None:
    """In place of `weights` that balance a shaft, those that also bend it least."""
    goal = bending_goal(turning, np.array(planes), sorted({min(planes), max(planes)}))
    return least(goal, planes, weights)
