import math
import random

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

from cq_balance.geometry.kernel.solids import extrude, face, wedges
from cq_balance.geometry.outlines import lobes, primitives
from cq_balance.geometry.outlines.booleans import union
from cq_balance.geometry.outlines.cams import cam_within
from cq_balance.geometry.outlines.outline import Profile, rounded
from cq_balance.geometry.outlines.relief import Relief, Slope
from support.machines import vector


def test_a_ring_sector_has_its_closed_form_area_and_moment():
    outline = primitives.ring_sector(20, 70, 1.1)
    assert outline.area == approx(1.1 * (70**2 - 20**2))
    assert outline.moment == approx(2 / 3 * (70**3 - 20**3) * math.sin(1.1))


def test_two_overlapping_circles_lose_their_lens():
    lens = 2 * math.acos(0.5) - math.sqrt(3) / 2
    assert union(primitives.circle(0j, 1), primitives.circle(1j, 1)).area == approx(
        2 * math.pi - lens
    )


def test_a_hull_of_circles_is_their_polygon_with_a_band_round_it():
    circles = [(corner, 2) for corner in (0j, 10 + 0j, 10 + 6j, 6j, 5 + 3j)]
    assert primitives.hull(circles).area == approx(60 + 32 * 2 + 4 * math.pi)


def test_rounding_a_half_disc_takes_the_closed_form_off_each_corner():
    angle = math.asin(1 / 9)
    corner = 50 * angle - math.sqrt(80) / 2 - (math.pi / 2 + angle) / 2
    assert rounded(primitives.segment(10, 0), 1).area == approx(50 * math.pi - 2 * corner)


@pytest.mark.parametrize("seed", range(24))
def test_a_lobe_in_any_direction_adds_its_mr_as_the_kernel_measures_it(seed):
    rng = random.Random(seed)
    bosses = ((0j, rng.uniform(25, 34)), (40 + 0j, rng.uniform(22, 30)))
    shape = ("sector", "segment", "least-inertia")[seed % 3]
    bare = lobes.BarePlate(bosses, 20, 7850, 110, shape, math.radians(rng.uniform(90, 180)), 6)
    wanted = vector(rng.uniform(3, 30), rng.uniform(0, 360))

    def mr(profile):
        flat = face(profile)
        assert flat.isValid()
        centre = cq.Shape.centerOfMass(flat)
        return complex(centre.x, centre.y) * flat.Area() * 20 * 7850e-9

    assert mr(lobes.size(bare, wanted).profile) - mr(Profile(lobes.plain_outline(bare))) == approx(
        wanted, rel=1e-8
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_relief_takes_what_the_kernel_cuts_away(seed):
    rng = random.Random(seed)
    bare = lobes.BarePlate(((0j, 32), (44 + 0j, 28)), 20, 7850, 110, "sector", 2.8, 6)
    profile = lobes.size(bare, vector(30, rng.uniform(60, 300))).profile
    profile = profile.drilled([primitives.circle(48, 10)])
    slopes = [Slope(rng.uniform(12, 30), 0.15), Slope(10 + 36j, vector(0.2, rng.uniform(30, 70)))]
    relief, plate = Relief(10, tuple(slopes), 29), extrude(profile, 0, 20)
    land = cq.Solid.makeCylinder(29, 20)
    taken = plate.cut(plate.cut(*wedges(relief, 300, 0, 1)), land)
    offcut, centre = relief.offcut(profile), taken.Center()
    products = cq.Shape.matrixOfInertia(taken)
    moment = taken.Volume() * complex(centre.x, centre.y)
    assert (offcut.volume, offcut.moment) == approx((taken.Volume(), moment), rel=1e-6)
    assert offcut.sunk == approx(moment * centre.z - complex(*products[2][:2]), rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_a_cams_rim_is_smooth_and_convex_and_keeps_just_within_its_limits(seed):
    """The limit is a circle off the axis, with a flat across it."""
    rng, angles = random.Random(seed), np.radians(np.arange(0, 360, 2))
    shift, flat = vector(rng.uniform(4, 10), rng.uniform(0, 360)), rng.uniform(0, 6.28)

    def limit(angle):
        near = shift * np.exp(-1j * angle)
        circle = near.real + np.sqrt(80**2 - near.imag**2)
        return np.minimum(circle, 74 / np.cos(angle - flat).clip(min=1e-9))

    least = limit(angles).min()
    tightest = angles[limit(angles).argmin()]
    rim = cam_within(limit(angles)).sector(least, tightest + rng.uniform(-1, 1), 1.5).edges[:-2]
    points = np.array([arc.at(t / 10) for arc in rim for t in range(11)])
    spare = limit(np.angle(points)) - np.abs(points)
    assert 0 < spare.min() < 0.01 * least
    assert np.abs(points).mean() > 1.01 * least
    assert all(arc.sweep > 0 for arc in rim)
    assert [a.heading(a.end) for a in rim[:-1]] == approx([b.heading(b.start) for b in rim[1:]])
