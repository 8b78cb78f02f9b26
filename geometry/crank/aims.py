"""Spending the freedom of more than two lobes on the bearings, the bending or the mass."""

from collections.abc import Mapping, Sequence

import numpy as np

from cq_balance.solver.shaft.beam import slices
from cq_balance.solver.shaft.least_loads import Goal, bearing_goal, bending_goal
from cq_balance.solver.unbalance import Unbalance

from .bare import BareCrank
from .metal import bare_metal, in_webs
from .sharing import LobedWeb, fitted


def aimed_lobes(
    crank: BareCrank,
    aim: str,
    webs: Mapping[int, LobedWeb],
    usual: Sequence[complex],
    lost: Mapping[int, Unbalance],
) -> list[complex]:
    """The lobes with the force and couple of the `usual` ones that fit, and best meet the aim.

    Of those that are equally good, they are the nearest to the usual. `lost` is what each web's
    taper or bolts are known to take from its lobe.
    """
    lobed = list(webs.values())
    if aim == "bays" or len(lobed) <= 2:
        return list(usual)
    return fitted(lobed, usual, usual, _goal(crank, aim, webs, lost))


def _goal(
    crank: BareCrank, aim: str, webs: Mapping[int, LobedWeb], lost: Mapping[int, Unbalance]
) -> Goal:
    if aim == "mass":  # for its m·r, a full lobe weighs less the further out it lies
        costs = [1 / (web.bare.limit + web.bare.hub) for web in webs.values()]
        return Goal(np.diag(costs), np.zeros((len(costs), 1), dtype=complex), summed=True)
    duty, layout = crank.spec.duty, crank.layout
    metal = bare_metal(crank) + in_webs((layout.webs[n - 1], -part) for n, part in lost.items())
    planes = np.concatenate(
        [slices(layout.webs[n - 1].front, layout.webs[n - 1].back) for n in webs]
    )
    if aim == "bearings":
        goal = bearing_goal(duty, metal, planes, layout.supports)
    else:
        goal = bending_goal(metal + duty.fixed + duty.bobweights, planes, layout.outer_supports)
    by_web = goal.influence.reshape(len(goal.influence), len(webs), -1).mean(axis=2)
    return Goal(by_web, goal.rest)
