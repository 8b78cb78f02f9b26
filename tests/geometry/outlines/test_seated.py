"""A web and the lobe on its seat, as one outline."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx

from cq_balance.geometry.kernel.solids import face
from cq_balance.geometry.outlines import primitives, seated
from cq_balance.geometry.outlines.outline import Profile
from support.seated_webs import random_web


@pytest.mark.parametrize("seed", range(30))
def test_the_web_and_the_lobe_are_sound_faces_either_side_of_the_seat(seed):
    web = random_web(seed)
    for radius in (1.01 * seated.seat(web.hub), web.radius):
        whole = web._replace(radius=radius).outline
        if not (pieces := seated.split(whole)):  # a pin's boss has pushed the seat out
            assert whole == web.plain and radius < web.radius
            continue
        faces = [face(Profile(outline)) for outline in (whole, *pieces)]
        assert all(each.isValid() for each in faces)
        assert faces[0].Area() == approx(whole.area, rel=1e-9)
        assert faces[1].Area() + faces[2].Area() == approx(whole.area, rel=1e-9)
        foot, lobe = (piece.points(web.hub / 20) / web.direction for piece in pieces)
        assert foot.real.max() == approx(lobe.real.min(), rel=1e-12)
        assert abs(lobe).max() == approx(radius, rel=1e-12)
        inside = web.plain.points(web.hub / 3) * (1 - 1e-6)
        assert all(pieces[0].contains(point) for point in inside)


@pytest.mark.parametrize("seed", range(30))
def test_the_moment_rises_with_the_radius(seed):
    web = random_web(seed)
    radii = np.linspace(1.25, 4, 60) * web.hub
    moments = [(web._replace(radius=r).outline.moment / web.direction).real for r in radii]
    assert (np.diff(moments) > 0).all()


@pytest.mark.parametrize("boss", [0.8, 1, 1.05])
def test_the_moment_has_no_jump_as_the_lobe_turns_off_true(boss):
    plain = primitives.hull([(0j, 1), (1.5 + 0j, boss)])

    def moment(turn):
        return seated.outline(plain, 1, 2, -cmath.rect(1, turn), 2.6, 0.1).moment

    for turn in np.logspace(-13, -1, 49):
        assert abs(moment(turn) - moment(0)) < 5 * turn + 2e-8


def test_a_wide_lobe_has_nearly_all_the_moment_of_the_segment_beyond_its_seat():
    plain = primitives.hull([(0j, 1), (1.5 + 0j, 0.9)])
    _, lobe = seated.split(seated.outline(plain, 1, 2.2, -1, math.pi, 0.1))
    segment = 2 / 3 * (2.2**2 - seated.seat(1) ** 2) ** 1.5
    assert 0.95 * segment < -lobe.moment.real < segment
