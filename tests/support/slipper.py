"""A slipper piston in plain CadQuery, and exact distances to it through a turn."""

import cadquery as cq
import numpy as np

from cq_balance.geometry.motion.running_gear import piston_and_rod
from cq_balance.solver.engine.kinematics import pose
from support.machines import crank

SLIPPER = {"bore": 90, "skirt": 36, "boss_depth": 17, "skirt_width": 48}
ENGINES = {
    "V": ("v2-90", {"bank_offset": 22}),
    "offset": ("single", {"offset": 14}),
    "radial": ("radial-3", {"rod_length": 180, "link_radius": 38, "link_mass": 0.3}),
}


def pistons_of(layout="single", changes=None):
    cylinders = crank(layout, engine=SLIPPER | (changes or {})).cylinders
    return [piston_and_rod(c, cylinders, c.z, 20, 24) for c in cylinders]


def slipper(bore, skirt, boss_depth, skirt_width):
    """Along +x, with the wrist pin at the origin."""
    body = cq.Workplane("YZ", origin=(-boss_depth, 0, 0)).circle(bore / 2)
    body = body.extrude(boss_depth + 0.4 * bore)
    if skirt <= boss_depth:
        return body.val()
    tube = cq.Workplane("YZ", origin=(-skirt, 0, 0)).circle(bore / 2).circle(0.47 * bore)
    slab = cq.Workplane().box(9 * bore, 9 * bore, skirt_width)
    return body.union(tube.extrude(skirt - boss_depth).intersect(slab)).val()


def placed(shape, point, z, degrees):
    return shape.moved(cq.Location((point.real, point.imag, z), (0, 0, 1), degrees))


def at_angle(shape, piston, degrees):
    wrist = pose(piston.cylinder, np.radians([degrees])).small_end[0]
    return placed(shape, wrist, piston.z, piston.cylinder.bank_angle)


def least_in_a_turn(distance, step=20, finest=0.2):
    """The least of `distance(degrees)`: round the turn, then closing in on the two best dips."""
    angles = np.arange(0.0, 360, step)
    found = np.array([distance(angle) for angle in angles])
    dips = np.flatnonzero((found <= np.roll(found, 1)) & (found <= np.roll(found, -1)))
    results = []
    for dip in sorted(dips, key=found.__getitem__)[:2]:
        best, width = (found[dip], angles[dip]), step / 2
        while width > finest:
            best = min(best, *((distance(a), a) for a in (best[1] - width, best[1] + width)))
            width /= 2
        results.append(best[0])
    return min(results)
