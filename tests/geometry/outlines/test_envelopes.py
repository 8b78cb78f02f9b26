import pytest
from pytest import approx

from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.booleans import union
from cq_balance.geometry.outlines.envelopes import bore_of, facing, profile_of
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.solver.quantities.standard_sizes import key_for
from support.envelopes import ENVELOPES
from support.machines import vector


def turn(drawn, *wanted):
    return facing(drawn, *wanted).outer.edges[0].start / drawn.outer.edges[0].start


@pytest.mark.parametrize("drawn_at", [0, 180, 270, 10, 57])
def test_a_symmetric_envelope_points_its_heavy_side_at_the_lobe(drawn_at):
    drawn = profile_of(ENVELOPES["horns"]).turned(vector(1, drawn_at))
    assert turn(drawn, vector(1, 20)) == approx(vector(1, 20 - drawn_at))


@pytest.mark.parametrize(("drawn_at", "wanted"), [(0, 0), (270, 180), (180, 130), (50, 50)])
def test_a_lopsided_envelope_counts_as_drawn_along_an_axis_or_in_place(drawn_at, wanted):
    drawn = profile_of(ENVELOPES["lopsided"]).turned(vector(1, drawn_at))
    assert abs((drawn.moment / vector(abs(drawn.moment), drawn_at)).imag) > 0.05
    assert turn(drawn, vector(1, wanted)) == approx(vector(1, wanted - drawn_at))


def test_an_envelope_that_is_all_round_stays_as_drawn():
    assert turn(Profile(primitives.rectangle(100, 60)), vector(1, 33)) == 1


def test_a_whole_webs_boss_goes_to_the_pin_though_that_is_its_heavy_side():
    web = Profile(
        union(primitives.hull([(0j, 30), (40j, 30)]), primitives.sector(55, 0.5).moved(-1j))
    )
    assert web.moment.imag > 0
    assert turn(web, -1, (40, 27)) == approx(-1j)


def test_a_round_lobe_a_pins_distance_out_is_not_taken_for_a_boss():
    assert turn(Profile(primitives.hull([(0j, 20), (40j, 30)])), -1, (40, 27)) == approx(1j)


def test_a_hole_about_the_origin_is_the_bore():
    plate = profile_of(ENVELOPES["pierced"])
    assert bore_of(plate) is None
    assert bore_of(plate.drilled([primitives.keyed_bore(20, key_for(20))])) == 20
