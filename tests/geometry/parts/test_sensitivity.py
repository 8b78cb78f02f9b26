"""A lobe's gain in m·r, against the same lobe drawn again a little larger."""

import cmath
import math

import pytest
from pytest import approx

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.booleans import union
from cq_balance.geometry.outlines.outline import Profile, rounded
from cq_balance.geometry.parts.features import Slab, on_rim, on_thickness

ARM = primitives.hull([(0j, 30), (40 + 0j, 26)])
AREAL = 7850e-9 * 20


def slab_of(outline, bare=ARM):
    return Slab("web", Profile(outline), 0, 20, 7850, mr=(outline.moment - bare.moment) * AREAL)


def sector(radius, angle, corner):
    lobe = primitives.sector(radius, math.radians(70)).moved(cmath.rect(1, math.radians(angle)))
    return rounded(union(ARM, lobe), corner, 3 * corner)


def segment(radius, angle, corner):
    lobe = primitives.segment(radius, 12).moved(cmath.rect(1, math.radians(angle)))
    return rounded(union(ARM, lobe), corner, 3 * corner)


@pytest.mark.parametrize("shape", [sector, segment])
@pytest.mark.parametrize(("angle", "corner"), [(180, 0), (180, 5), (140, 5)])
def test_a_tenth_on_the_rim_adds_what_a_larger_lobe_has(shape, angle, corner):
    gain = abs(slab_of(shape(75.1, angle, corner)).mr) - abs(slab_of(shape(75, angle, corner)).mr)
    assert on_rim(slab_of(shape(75, angle, corner)), 0.1) == approx(gain, rel=0.003)


def test_a_sharp_sector_has_the_closed_form():
    gain = 2 / 3 * (75.1**3 - 75**3) * math.sin(math.radians(70)) * AREAL
    slab = slab_of(sector(75, 180, 0))
    assert on_rim(slab, 0.1) == approx(gain, rel=1e-9)
    assert on_thickness(slab, 0.1) == approx(abs(slab.mr) * (20.1 / 20 - 1))


def test_a_round_web_with_a_pocket_gains_nothing_from_its_rim():
    profile = Profile(primitives.circle(0j, 70), (primitives.circle(40j, 15),))
    assert on_rim(Slab("web", profile, 0, 20, 7850, mr=profile.moment * AREAL), 0.1) == approx(
        0, abs=1e-12
    )
