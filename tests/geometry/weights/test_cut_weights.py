import math

import cadquery as cq
import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support.built import built, proved
from support.envelopes import ENVELOPES, within
from support.machines import COUNTERWEIGHT, crank, vector
from support.scales import weigh_step

CORNERS = [(-25, 20), (-60, -30), (-30, -70), (30, -70), (60, -30), (25, 20)]


def hanging():
    return cq.Sketch().polygon([*CORNERS, CORNERS[0]])


def mr_of(solid):
    return solid.Volume() * 7850e-9 * complex(*solid.Center().toTuple()[:2])


def rotor(**table):
    weight = cb.Counterweight(planes=[0], **table)
    return cb.solve(cb.Machine(speed=1000, masses=[cb.Mass(mr=12, angle=70)], balancers=[weight]))


@pytest.mark.parametrize("lobe", ["segment", "least-inertia"])
@pytest.mark.parametrize("more", [{}, {"max_radius": 70}, {"outline": hanging()}])
def test_a_workplanes_cut_counterweight_has_its_mr_once_exported(lobe, more, tmp_path):
    cb.register()
    cq.Workplane().counterweight(20, 125, lobe=lobe, **more).export(str(tmp_path / "weight.step"))
    assert weigh_step(tmp_path / "weight.step", 7850)[1] == approx(vector(20, 125), rel=1e-7)


def test_a_segment_has_its_rim_at_max_radius_and_its_line_where_the_closed_form_puts_it():
    """A segment's moment is ⅔·(half its chord)³, and the hub's share of it is lost."""
    mr = 2 / 3 * ((80**2 - 12**2) ** 1.5 - (24**2 - 12**2) ** 1.5) * 10 * 7850e-9
    solid = cb.counterweight(mr, 0, 10, 30, max_radius=80, keyway=False, lobe="segment")
    assert solid.BoundingBox().xmax == approx(80)
    assert solid.faces("|X").Faces()[0].Center().x == approx(12, abs=0.3)


def test_an_outline_that_hangs_down_is_turned_to_the_angle_and_keeps_its_bore():
    solid = cb.counterweight(15, 0, outline=hanging().circle(11, mode="s"))
    assert solid.BoundingBox().xmax == approx(70)
    assert min(abs(complex(v.X, v.Y)) for v in solid.Vertices()) == approx(11)
    assert mr_of(solid) == approx(15)


@pytest.mark.parametrize("lobe", ["segment", "least-inertia"])
@pytest.mark.parametrize("most", [None, 90])
def test_a_cut_lobe_has_its_centre_of_mass_at_radius(lobe, most):
    solid = cb.counterweight(20, 0, bore=20, radius=45, max_radius=most, keyway=False, lobe=lobe)
    hub = math.pi * (16**2 - 10**2) * solid.BoundingBox().zlen
    assert 20 / ((solid.Volume() - hub) * 7850e-9) == approx(45, rel=1e-6)


def test_too_small_an_outline_is_refused_with_the_most_that_fits():
    """Half of a square of 80 mm has a moment of 80·40²/2, less ⅔·16³ for the hub."""
    most = (64000 - 2 / 3 * 16**3) * 10 * 7850e-9
    with pytest.raises(cb.DesignError, match="Enlarge outline") as refusal:
        cb.counterweight(9, 0, 10, 20, keyway=False, outline=cq.Sketch().rect(80, 80))
    assert float(str(refusal.value).split("fits is ")[1].split()[0]) == approx(most, rel=0.002)


def test_a_lone_counterweight_warns_of_an_arm_outside_its_outline():
    with pytest.warns(UserWarning, match="stops short of the hub"):
        assert mr_of(cb.counterweight(10, outline=ENVELOPES["apart"])) == approx(10)


@pytest.mark.parametrize("lobe", ["cam", "full-circle"])
def test_a_shape_that_only_a_web_can_have_is_refused(lobe):
    with pytest.raises(cb.InputError, match="only a crank's web"):
        cb.counterweight(10, lobe=lobe)
    with pytest.raises(ValueError, match="only a crank's web"):
        rotor(lobe=lobe)


@pytest.mark.parametrize("table", [{"style": "bolt-on"}, {"remove": True}])
def test_only_a_weight_on_a_hub_takes_an_outline(table):
    with pytest.raises(ValueError, match="only a weight on a hub"):
        rotor(outline=ENVELOPES["horns"], **table)


def test_a_balancers_weight_lies_in_its_outline_at_the_solved_angle():
    proved(solution := rotor(outline=ENVELOPES["pierced"], lobe="least-inertia", bore=20))
    vertices, _ = built(solution).parts[0].bodies[0].solid.copy().tessellate(0.1)
    points = np.array([complex(v.x, v.y) for v in vertices]) / vector(1, 250)
    nudged = [points + 0.05 * 1j**n for n in range(4)]
    assert (
        np.any([within(ENVELOPES["pierced"], p) for p in nudged], 0) | (abs(points) < 16.1)
    ).all()


def test_a_lobe_behind_a_crank_gets_a_keyed_tail_for_its_hub():
    external = COUNTERWEIGHT | {"planes": [-90, 90], "mr": 4, "lobe": "segment"}
    proved(solution := crank("single", external, COUNTERWEIGHT))
    assert [part.kind for part in built(solution).parts[1:]] == ["counterweight"] * 2
