"""The pistons and rods that are drawn, beside the shapes that clearances are measured to."""

from dataclasses import replace

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

from cq_balance.geometry.motion.stand_ins import piston_solid, rod_solid
from support.slipper import SLIPPER, pistons_of, slipper


@pytest.mark.parametrize(
    "changes",
    [{}, {"boss_depth": 0}, {"boss_depth": 40}, *({"skirt_width": w} for w in (84.6, 87, 200))],
    ids=str,
)
def test_a_drawn_piston_lies_within_its_model_and_has_all_of_its_tongues(changes):
    sizes = SLIPPER | changes
    (piston,) = pistons_of(changes=sizes)
    drawn, model = piston_solid(piston), slipper(**sizes)
    assert drawn.isValid()
    x, y, z = np.array([point.toTuple() for point in drawn.tessellate(0.1)[0]]).T
    radius, tongue = np.hypot(y, z), x < -sizes["boss_depth"] - 1e-6
    assert radius.max() == approx(45) and x.max() == approx(36)
    assert all(radius[tongue] > 42.3 - 1e-6) and all(
        abs(z[tongue]) < sizes["skirt_width"] / 2 + 1e-6
    )
    assert x.min() == approx(-max(36, sizes["boss_depth"]), abs=1e-5)
    low = cq.Solid.makeBox(10, 200, 200, (-36, -100, -100))
    if sizes["boss_depth"] < 36:
        assert drawn.intersect(low).Volume() == approx(model.intersect(low).Volume(), rel=0.02)


def test_a_big_end_clears_the_fillets_of_a_crankpin_that_is_no_longer_than_it():
    (piston,) = pistons_of()
    cheeks = cq.Workplane().cylinder(40, 32).cut(cq.Workplane().cylinder(20.2, 40))
    pin = cheeks.union(cq.Workplane().cylinder(30, 23.9))
    pin = pin.edges(cq.selectors.RadiusNthSelector(0)).fillet(3).val()
    rod = rod_solid(replace(piston, fillet=3), slipper=False)
    assert rod.isValid()
    assert rod.distance(pin) == approx(0.1, abs=1e-6)
    assert rod_solid(piston, slipper=False).intersect(pin).Volume() > 100
