import math

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from support.machines import vector

cb.register()


def mr_of(solid, about=0j, density=7850):
    centre = solid.Center()
    return solid.Volume() * density * 1e-9 * (complex(centre.x, centre.y) - about)


@pytest.mark.parametrize("method", ["counterweight", "balance_disc"])
def test_a_part_has_its_mr_and_stands_on_the_workplane(method):
    part = getattr(cq.Workplane().workplane(offset=7), method)(
        mr=35, angle=200, thickness=20, bore=40
    )
    assert mr_of(part.val()) == approx(vector(35, 200), rel=1e-9)
    assert (part.val().BoundingBox().zmin, part.val().BoundingBox().zmax) == approx((7, 27))
    assert (part.unbalance(density=7850).mr, part.unbalance().angle) == approx((35, 200))


def test_parts_go_on_every_stacked_point():
    parts = (
        cq.Workplane().pushPoints([(0, 0), (300, 50)]).counterweight("10 oz in", density="brass")
    )
    solids = sorted(parts.solids().vals(), key=lambda solid: solid.Center().x)
    assert [mr_of(s, at, 8500) for s, at in zip(solids, (0, 300 + 50j), strict=True)] == approx(
        [7.2007789] * 2
    )


def test_a_part_follows_a_turned_workplane():
    part = cq.Workplane("YZ").counterweight(mr=35, angle=90, thickness=20, bore=40)
    assert part.val().Center().z * part.val().Volume() * 7850e-9 == approx(35)
    assert part.unbalance().static == approx(35j) == part.unbalance(axis="x").static


def test_a_part_joins_the_solid_that_it_is_drawn_on():
    shaft = cq.Workplane().circle(24).extrude(30).faces(">Z").workplane()
    joined = shaft.counterweight(mr=35, thickness=20, bore=40)
    assert (joined.solids().size(), joined.unbalance().moment) == (1, approx(35 * 40))
    assert shaft.counterweight(
        mr=35, thickness=20, bore=40, combine=False
    ).val().BoundingBox().zmin == approx(30)


def test_the_unbalance_of_a_users_solid_is_its_closed_form():
    pin = cq.Workplane().center(30, 40).circle(5).extrude(10)
    assert pin.unbalance(density="aluminium").static == approx(math.pi * 250 * 2700e-9 * (30 + 40j))


@pytest.mark.parametrize("bad", [{"mr": -1}, {"thickness": "3 kg"}, {"density": "cheese"}])
def test_a_bad_argument_is_named(bad):
    with pytest.raises(cb.InputError, match=next(iter(bad))):
        cq.Workplane().counterweight(**{"mr": 5} | bad)
