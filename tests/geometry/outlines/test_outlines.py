import math
import random

import cadquery as cq
import pytest
from pytest import approx

from cq_balance.geometry.kernel.solids import face
from cq_balance.geometry.outlines import lobes, primitives
from cq_balance.geometry.outlines.outline import Profile, rounded, union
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
    shape = ("sector", "segment")[seed % 2]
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
