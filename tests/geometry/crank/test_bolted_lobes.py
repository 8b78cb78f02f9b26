"""Bolted lobes, weighed by plain CadQuery from their STEP files."""

import math
from itertools import combinations

import pytest
from pytest import approx

from cq_balance.geometry.crank.crank_solids import bolted_bodies, tapped_holes
from cq_balance.geometry.crank.details.bolted_lobes import bolt_report, bolted
from cq_balance.geometry.kernel.solids import extrude
from cq_balance.geometry.outlines import primitives, seated
from cq_balance.geometry.outlines.outline import Profile
from cq_balance.solver.quantities.standard_sizes import BOLTS, bolt_length
from support.scales import weigh_step
from support.seated_webs import SeatedWeb, random_web

TRUCK = SeatedWeb(primitives.hull([(0j, 58), (75 + 0j, 50)]), 58, 130, -1 + 0j, 2.6, 9)
MODEL = SeatedWeb(primitives.hull([(0j, 3.5), (6 + 0j, 3)]), 3.5, 8, -1 + 0j, 2.6, 0.5)
# A web, its thickness and its speed: one bolt, four bolts, and then whatever comes.
CASES = [(MODEL._replace(radius=6.4), 3, 0), (TRUCK._replace(radius=170), 24, 3500)]
CASES += [(web, (0.35 + n / 20) * web.hub, 0) for n, web in enumerate(map(random_web, range(10)))]


def bolt_up(web, thickness, density=7850, **options):
    return bolted(web.outline, web.hub, web.direction, 20, 20 + thickness, density, **options)


@pytest.mark.parametrize("case", range(len(CASES)))
def test_the_bodies_weigh_and_pull_what_the_closed_form_says(case, tmp_path):
    (web, thickness, rpm), density = CASES[case], (7850, 7850, 7100, 2700)[case % 4]
    lobe = bolt_up(web, thickness, density, rpm=rpm)

    def weigh(solid, density):
        solid.exportStep(str(tmp_path / "body.step"))
        return weigh_step(tmp_path / "body.step", density)

    foot = extrude(Profile(lobe.foot), 20, 20 + thickness).cut(*tapped_holes(lobe))
    bodies = bolted_bodies(lobe, "web-3")
    loose = sum(weigh(body.solid, body.density) for body in bodies)
    whole = weigh(extrude(Profile(web.outline), 20, 20 + thickness), density)
    mass, static, moment = loose + weigh(foot, density) - whole
    assert abs(mass - lobe.mass) < 1e-8 * abs(loose[0])
    assert abs(static - lobe.correction.static) < 1e-8 * abs(loose[1])
    assert abs(moment - lobe.correction.moment) < 1e-8 * abs(loose[2])
    pull = abs(loose[1]) / 1000 * (2 * math.pi * 1800 / 60) ** 2
    assert lobe.load(1800) * (len(bodies) - 1) == approx(pull, rel=1e-8)


@pytest.mark.parametrize(("case", "count"), [(0, 1), (1, 4), (2, 2), (3, 2)])
def test_steel_bolts_lie_inside_the_outline_and_overlap_nothing(case, count):
    web, thickness, rpm = CASES[case]
    lobe = bolt_up(web, thickness, rpm=rpm)
    weight, *bolts = bolted_bodies(lobe, "web-3")
    assert weight.label == "web-3-weight"
    assert [(b.label, b.density) for b in bolts] == [
        (f"web-3-bolt-{n + 1}", 7850) for n in range(count)
    ]
    whole = extrude(Profile(web.outline), 20, 20 + thickness)
    foot = extrude(Profile(lobe.foot), 20, 20 + thickness).cut(*tapped_holes(lobe))
    speck = 1e-9 * whole.Volume()
    assert all(bolt.solid.cut(whole).Volume() < speck for bolt in bolts)
    for a, b in combinations([foot, weight.solid, *(bolt.solid for bolt in bolts)], 2):
        assert a.intersect(b).Volume() < speck


def test_a_lobe_of_the_least_radius_takes_bolts_and_a_sliver_does_not():
    for web in (TRUCK, TRUCK._replace(span=0.5, corner=0)):
        assert bolt_up(web._replace(radius=1.35 * 58), 30)
        assert bolt_up(web._replace(radius=1.01 * seated.seat(58)), 30) is None
        assert bolt_up(web._replace(radius=58), 30) is None
    assert bolt_up(TRUCK, 1.5) is None


def test_holes_keep_off_a_circle_that_is_to_be_avoided():
    bore = (-45 + 42j, 6)
    cylinder = extrude(Profile(primitives.circle(*bore)), 20, 54)
    for avoid, clear in (((), False), ([bore], True)):
        holes = tapped_holes(bolt_up(TRUCK, 34, avoid=avoid))
        assert all(hole.distance(cylinder) > 1 for hole in holes) == clear


@pytest.mark.parametrize("seed", range(20))
def test_an_earlier_choice_of_bolts_is_kept_through_a_trim(seed):
    web = random_web(seed)
    first = bolt_up(web, 0.5 * web.hub)
    for step in (-1e-5, 1e-5):
        trimmed = web._replace(radius=web.radius * (1 + step))
        second = bolt_up(trimmed, 0.5 * web.hub, earlier=first.bolting)
        assert second.bolting == first.bolting
        gain = abs(trimmed.outline.moment - web.outline.moment) * 0.5 * web.hub * 7850e-9
        assert (second.correction - first.correction).mr < 0.5 * gain


def test_the_report_warns_once_the_pull_is_half_of_the_preload():
    lobe = bolt_up(TRUCK, 34)
    assert str(lobe.bolting) == "2 M16 × 60"
    half = 1000 * math.sqrt(0.35 * 130e3 / lobe.load(1000))  # ISO 898-1 gives M16 130 kN
    calm, strained = bolt_report([lobe], 0.99 * half), bolt_report([lobe], 1.01 * half)
    assert calm.dimensions == {"lobe_bolt_diameter": 16, "lobe_bolt_length": 60}
    assert "2 M16 × 60" in calm.notes[0] and "34 % of the proof load" in calm.notes[0]
    assert not calm.warnings
    assert "open at 8500 rpm" in strained.warnings[0] and 8500 < half * math.sqrt(2) < 8600


def test_proof_loads_are_those_of_iso_898_and_lengths_are_stocked():
    published = {6: 16700, 10: 48100, 16: 130000, 24: 293000, 36: 678000}
    loads = {bolt.diameter: bolt.proof_load for bolt in BOLTS if bolt.diameter in published}
    assert loads == approx(published, rel=3e-3)
    assert [bolt_length(room) for room in (1, 15, 69, 79, 179, 305)] == [0, 12, 65, 70, 160, 300]
