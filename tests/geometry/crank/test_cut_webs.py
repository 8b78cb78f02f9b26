import numpy as np
import pytest
import trimesh
from pytest import approx

import cq_balance as cb
from support.built import built, proved
from support.envelopes import ENVELOPES, wavy, within
from support.machines import COUNTERWEIGHT, crank

LOPSIDED, ROOMY = ENVELOPES["lopsided"], wavy(3, 130, 24)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layout", "table"),
    [
        ("twin-270", {"lobe": "least-inertia", "lobe_webs": "ends"}),
        ("single", {"lobe": "segment", "max_radius": 69, "web_thickness": 14, "slugs": True}),
        ("single", {"outline": ROOMY, "lobe": "cam", "style": "pressed"}),
    ],
)
def test_a_crank_with_cut_lobes_has_the_solved_balance_on_other_scales(layout, table):
    proved(solution := crank(layout, **table))
    assert built(solution).parts[0].clearance.distance >= 1.6 - 1e-9


@pytest.mark.slow
def test_on_a_crowded_crank_the_best_lobes_carry_a_sectors_mr_and_so_beat_it():
    """The bays ask for more than fits. A half disc could give more, and would then be worse."""
    lobes, mass, polar = {}, {}, {}
    for lobe in ("sector", "segment", "least-inertia"):
        table = {"lobe": lobe, "max_radius": 64, "web_thickness": 14, "bevel": 0, "fillet": 0}
        design = built(crank("inline-4", **table))
        assert any("bay_balance gave way" in warning for warning in design.warnings)
        (part,) = design.parts
        solid = part.bodies[0].solid
        lobes[lobe], mass[lobe] = [each.mr for each in part.lobes], solid.Volume()
        polar[lobe] = solid.matrixOfInertia(solid)[2][2]
    assert lobes["segment"] == approx(lobes["sector"]) == lobes["least-inertia"]
    assert (min(mass, key=mass.get), min(polar, key=polar.get)) == ("segment", "least-inertia")


def test_a_web_has_no_metal_outside_its_outline_but_its_arm():
    """The pin is on +x, so the outline is turned half round. The arm lies within 32 mm of y = 0."""
    folder = proved(crank(outline=LOPSIDED, web_thickness=30, flange_diameter=0))
    x, y, _ = trimesh.load_mesh(folder / "crankshaft.stl").vertices.T
    points = (x + 1j * y)[(x < 0) & (np.hypot(x, y) > 45)]
    assert abs(points).max() > 70
    assert within(LOPSIDED, -0.999 * points).all()


def test_the_pistons_trim_an_outline_as_they_do_a_disc():
    drawn, round_ = (
        built(crank(web_thickness=20, **table)).parts[0]
        for table in ({"outline": ROOMY}, {"lobe": "segment", "max_radius": 130})
    )
    assert drawn.lobes[0].radius == approx(round_.lobes[0].radius)
    assert drawn.lobes[0].radius == approx(145 - 40 - 20 - 1.6, rel=0.002)


def test_too_small_an_outline_is_refused_with_the_most_that_fits_and_a_remedy():
    with pytest.raises(
        cb.DesignError, match=r"most that fits.*fill crankshaft\.outline.*makes it fit"
    ):
        cb.build(crank(outline=wavy(3, 62, 12), web_thickness=20))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"lobe": "sector"}, 'lobe = "sector": a lobe is cut from an outline'),
        ({"lobe": "full-circle"}, "a lobe is cut from an outline"),
        ({"style": "bolt-on"}, "outline: lobes of style"),
    ],
)
def test_an_outline_is_refused_beside_a_lobe_that_cannot_be_cut_from_it(table, words):
    with pytest.raises(ValueError, match=words):
        crank(outline=LOPSIDED, **table)


def test_a_lobe_on_a_balancer_that_the_webs_carry_is_refused():
    with pytest.raises(cb.InputError, match=r"balancer\.1\.lobe.*move the key to \[crankshaft\]"):
        cb.build(crank("single", COUNTERWEIGHT | {"lobe": "segment"}))
