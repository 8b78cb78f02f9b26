import math
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from cq_balance.geometry.kernel.solids import face
from cq_balance.geometry.outlines import lobes
from cq_balance.geometry.outlines.envelopes import profile_of
from cq_balance.geometry.outlines.outline import bend
from cq_balance.geometry.outlines.plate import SlugRule
from support.envelopes import ENVELOPES, pixels, wavy, within
from support.machines import vector

HUB, RIM = 20, 80
CUTS = ["segment", "least-inertia"]


def bare(shape, envelope=None, hub=HUB, **more):
    """Its density and thickness make an m·r the same as a moment of area."""
    drawn = envelope and profile_of(envelope)
    return lobes.BarePlate(((0j, hub),), 1, 1e9, RIM, shape, 2.6, 5, envelope=drawn, **more)


def measured(profile, hub=HUB):
    """The area, moment and polar moment beyond the hub, as the kernel finds them."""
    flat = face(profile)
    assert flat.isValid()
    area, centre = flat.Area(), complex(*flat.Center().toTuple()[:2])
    polar = flat.matrixOfInertia(flat)[2][2] + area * abs(centre) ** 2
    return area - math.pi * hub**2, area * centre, polar - math.pi * hub**4 / 2


def best_pixels(envelope, shape, share, tilt=0):
    """The same for the pixels of greatest x, or x/r², that give a share of the most there is."""
    points, each = pixels(RIM)
    points = points[(abs(points) > HUB) & (abs(points) < RIM)]
    points = points[within(envelope, points)] if envelope else points
    x = (points / vector(1, tilt)).real
    order = np.argsort(-x if shape == "segment" else -x / abs(points) ** 2)
    kept = points[order[: np.argmax(np.cumsum(x[order]) > share * x[x > 0].sum())]]
    return each * len(kept), each * kept.sum(), each * (abs(kept) ** 2).sum()


@pytest.mark.parametrize("name", [None, "lopsided", "spline"])
@pytest.mark.parametrize(
    ("share", "tilt", "neck"), [(0.97, 0, 0), (0.93, 25, 0), (0.75, -10, 0.04)]
)
def test_a_segment_is_as_light_as_the_best_pixels_but_for_its_neck(name, share, tilt, neck):
    area, moment, _ = best_pixels(ENVELOPES.get(name), "segment", share, tilt)
    found = measured(lobes.size(bare("segment", ENVELOPES.get(name)), moment).profile)
    assert found[1] == approx(moment, rel=1e-8)
    assert 0.998 < found[0] / area < 1.006 + neck


@pytest.mark.parametrize("name", [None, "lopsided", "spline", "pierced", "horns"])
@pytest.mark.parametrize(("share", "tilt"), [(0.95, 0), (0.7, 25), (0.3, -10)])
def test_a_lobe_of_least_inertia_has_no_more_than_the_best_pixels(name, share, tilt):
    _, moment, polar = best_pixels(ENVELOPES.get(name), "least-inertia", share, tilt)
    found = measured(lobes.size(bare("least-inertia", ENVELOPES.get(name)), moment).profile)
    assert found[1] == approx(moment, rel=1e-8)
    assert found[2] == approx(polar, rel=0.002)


@pytest.mark.parametrize("hub", [HUB, 50])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.3, 0.6, 0.9])
def test_each_cut_beats_the_other_shapes_at_its_own_game(share, hub):
    moment = complex(share * 2 / 3 * (RIM**3 - hub**3))
    plates = {shape: lobes.size(bare(shape, hub=hub), moment) for shape in (*CUTS, "sector")}
    found = {shape: measured(plate.profile, hub) for shape, plate in plates.items()}
    assert min(found, key=lambda shape: found[shape][0]) == "segment"
    assert min(polar for *_, polar in found.values()) == found["least-inertia"][2]


@pytest.mark.parametrize("shape", CUTS)
def test_the_most_that_a_cut_gives_is_half_a_ring(shape):
    most = 2 / 3 * (RIM**3 - HUB**3)
    assert 0.998 * most < lobes.capacity(bare(shape), vector(1, 40)) < most
    assert lobes.size(bare(shape), vector(0.998 * most, 40))
    assert not lobes.size(bare(shape), vector(1.001 * most, 40))


@pytest.mark.parametrize("share", [0.15, 0.4, 0.7])
def test_a_far_segment_hangs_on_a_neck_as_wide_as_the_hubs_radius_and_has_no_corner(share):
    plate = lobes.size(bare("segment"), complex(share * 2 / 3 * RIM**3))
    edges = plate.profile.outer.edges
    assert min(plate.profile.distance(x) for x in range(35)) == approx(HUB / 2)
    assert all(abs(bend(edges[n - 1], edge)) < 1e-6 for n, edge in enumerate(edges))


@pytest.mark.parametrize("seed", range(30))
def test_a_lobe_keeps_to_an_envelope_of_any_shape(seed):
    rng = random.Random(seed)
    name = ["horns", "pierced", "pendulum", "lopsided", None][seed % 5]
    envelope, hub = ENVELOPES.get(name) or wavy(seed, 90, 100), rng.uniform(10, 25)
    plate = bare(CUTS[seed % 2], envelope, hub)
    way = vector(1, 0 if name == "pendulum" else rng.uniform(-15, 15))
    moment = rng.uniform(0.05, 0.99) * way * lobes.capacity(plate, way)
    profile = lobes.size(plate, moment).profile
    assert measured(profile, hub)[1] == approx(moment, rel=1e-8)
    edges = (edge for loop in profile.loops for edge in loop.edges if edge.length > 0.5)
    just_inside = np.array(
        [e.at(t) + 0.03j * e.heading(e.at(t)) for e in edges for t in (0.2, 0.7)]
    )
    assert (within(envelope, just_inside) | (abs(just_inside) < hub)).all()
    assert abs(just_inside).max() < RIM


def test_a_neck_widens_to_pass_a_hole_and_each_horn_has_its_own():
    for name, count, radius in (("pierced", 2, 33), ("horns", 2, 45)):
        plate = bare("segment", ENVELOPES[name], hub=16)
        found = lobes.size(plate, 0.55 * lobes.capacity(plate, 1) + 0j)
        metal = np.array([found.profile.contains(vector(radius, a / 2)) for a in range(-180, 180)])
        assert np.count_nonzero(np.diff(metal)) == 2 * count
        assert radius * math.radians(metal.sum() / 2) >= 0.75 * 16


def test_an_envelope_that_stops_short_of_the_hub_gets_an_arm_and_a_warning():
    plate = lobes.size(bare("least-inertia", ENVELOPES["apart"]), 1.5e5 + 0j)
    assert measured(plate.profile)[1] == approx(1.5e5)
    assert plate.profile.distance(32) == approx(0.75 * HUB)
    assert plate.warnings == (
        "its outline stops short of the hub, so it gets an arm up to 30 mm wide",
    )


def test_a_thin_wall_beside_a_drawn_hole_is_warned_of():
    """The circle through the axis passes 0.5 mm outside the hole that spans x = 23 to 43."""
    points, each = pixels(RIM)
    kept = (abs(points - 21.75) < 21.75) & (abs(points) > HUB) & (abs(points - 33) > 10)
    plate = bare("least-inertia", ENVELOPES["pierced"])
    (warning,) = lobes.size(plate, each * points[kept].sum()).warnings
    assert float(warning.split("only ")[1].split()[0]) == approx(0.5, abs=0.15)


@pytest.mark.parametrize("shape", CUTS)
@pytest.mark.parametrize("name", [None, "lopsided"])
def test_slugs_add_to_a_cut_lobe_and_keep_their_walls(shape, name):
    plain = bare(shape, ENVELOPES.get(name))
    moment = vector(1.15 * lobes.capacity(plain, vector(1, 8)), 8)
    plate = lobes.size(replace(plain, slugs=SlugRule(2.3e9, wall=3)), moment)
    slugs = [slug.edges[0] for slug in plate.slugs]
    heavy = sum(2.3 * math.pi * slug.radius**2 * slug.centre for slug in slugs)
    assert measured(plate.profile)[1] + heavy == approx(moment, rel=1e-8)
    assert all(plate.profile.outer.distance(s.centre) >= s.radius + 2.999 for s in slugs)
