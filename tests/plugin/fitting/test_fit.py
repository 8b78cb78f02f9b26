"""`cb.fit` on models whose m·r has a closed form."""

import io
import math
import sys

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.fitting import fit
from support import EXAMPLES
from support.scales import manifest_of, vector, weigh_part

STEEL = 7850e-9
RADII = {"radius": (40, 90)}


def sector(radius, span=140, angle=0, z=0):
    """A ring's sector from a radius of 20, 15 thick and centred on `z`."""
    section = cq.Workplane("XZ").center((radius + 20) / 2, z).rect(radius - 20, 15)
    solid = section.revolve(span, (-(radius + 20) / 2, 0), (-(radius + 20) / 2, 1)).val()
    return solid.rotate((0, 0, 0), (0, 0, 1), angle - span / 2)


def sector_mr(radius, span=140):
    return STEEL * 15 * 2 / 3 * (radius**3 - 20**3) * math.sin(math.radians(span / 2))


def slugged(offset, **materials):
    """A disc with a slug of 10 mm radius in it, both 12 thick."""
    disc = cq.Workplane().circle(60).center(offset, 0).circle(10).extrude(12)
    slugs = cq.Assembly(name="slugs", loc=cq.Location((offset - 5, 0, 0)))
    slug = cq.Workplane().circle(10).extrude(12)
    slugs.add(slug, name="slug", loc=cq.Location((5, 0, 0)), material=materials.get("slug"))
    return cq.Assembly().add(disc, name="disc", material=materials.get("disc")).add(slugs)


SLUG_MR = (17000 - 2700) * 1e-9 * math.pi * 10**2 * 12 * 30  # at an offset of 30


def refusal(*args, kind=cb.FitError, **options):
    with pytest.raises(kind) as caught:
        cb.fit(*args, **options)
    return caught.value


def test_one_value_meets_an_mr_and_every_call_is_counted():
    calls = []

    def make(radius, span):
        calls.append(radius)
        return cq.Workplane(obj=sector(radius, span))

    fit = cb.fit(make, vary=RADII, fixed={"span": 100}, mr=25, density=7850)
    assert sector_mr(fit.values["radius"], 100) == approx(25, rel=1e-6)
    assert fit.unbalance.mr == approx(25, rel=1e-6)
    assert fit.shape.val().Center().x * fit.shape.val().Volume() * STEEL == approx(25, rel=1e-6)
    assert fit.builds == len(calls) <= 8 and fit.warnings == ()


def test_bounds_may_come_in_either_order():
    fit = cb.fit(sector, {"radius": (90, 40)}, mr=sector_mr(52))
    assert fit.values["radius"] == approx(52, rel=1e-6)


def test_two_values_meet_an_mr_and_angle_given_with_units():
    vary = {"radius": ("1.5 in", "9 cm"), "angle": (0, "6.283 rad")}
    fit = cb.fit(sector, vary, mr="20000 g mm", angle="-10 deg", density="7.85 g/cm^3")
    assert sector_mr(fit.values["radius"]) == approx(20, rel=1e-6)
    assert fit.values["angle"] == approx(350, abs=1e-4) and fit.builds <= 15


def test_four_values_cancel_a_rotors_force_and_couple(tmp_path):
    def pair(front, front_angle, back, back_angle):
        return sector(front, angle=front_angle, z=-10) + sector(back, angle=back_angle, z=130)

    masses = [(30, 10, 20), (22, 135, 90)]
    rotor = cb.Machine(
        speed=1500,
        masses=[cb.Mass(mr=mr, angle=angle, z=z) for mr, angle, z in masses],
        balancers=[cb.Counterweight(planes=[0, 100])],
    )
    vary = {"front": (30, 90), "front_angle": (0, 360), "back": (30, 90), "back_angle": (0, 360)}
    fit = cb.fit(pair, vary, target=cb.solve(rotor))
    _, force, couple = weigh_part(tmp_path, fit.export(tmp_path)["parts"][0], "step")
    assert force == approx(-sum(vector(mr, angle) for mr, angle, _ in masses), rel=1e-6)
    assert couple == approx(-sum(vector(mr, angle) * z for mr, angle, z in masses), rel=1e-6)
    assert len(fit.arrows().children) == 2 and "Couple" in fit.table()


def test_one_value_is_enough_for_a_target_where_the_angle_and_plane_are_right():
    solution = cb.solve(cb.load(EXAMPLES / "motorcycle.toml"))
    need = (0.35 * 0.6 + 0.5 * (0.18 + 0.35 * 0.4)) * 25
    for target in (solution, solution.weights[0], cb.Unbalance(-need)):
        fit = cb.fit(sector, RADII, {"angle": 180}, target=target)
        assert sector_mr(fit.values["radius"]) == approx(need, rel=1e-6) and fit.builds <= 8
    astray = refusal(sector, RADII, {"angle": 170, "z": 12}, target=solution)
    assert "10° from the target's" in str(astray)
    assert "acts at z = 12 and the target's at z = 0" in str(astray)
    shafts = refusal(sector, RADII, target=solution.weights, kind=cb.InputError)
    assert "more than one shaft" in str(shafts)


def test_too_few_values_for_a_couple_are_said_to_be_that():
    def pair(radius):
        return sector(radius) + sector(60, angle=180, z=100)

    couple = cb.Unbalance(0j, -100 * sector_mr(55))
    assert "can take 4 values to settle; vary more" in str(refusal(pair, RADII, target=couple))


def test_no_mr_at_all_places_a_hole_that_balances_the_part():
    def disc(x, y):
        holes = cq.Workplane().circle(60).center(-30, 12).circle(8).center(30 + x, y - 12)
        return holes.circle(10).extrude(10)

    fit = cb.fit(disc, {"x": (0, 35), "y": (-25, 25)}, mr=0)
    assert fit.values == approx({"x": 30 * 0.64, "y": -12 * 0.64}, abs=1e-3) and fit.builds <= 15


def test_no_mr_at_all_is_judged_by_the_fitted_part_and_not_by_a_far_larger_trial():
    def opposed(radius):
        return cq.Assembly().add(sector(radius)).add(sector(26, angle=180))

    assert cb.fit(opposed, {"radius": (21, 2000)}, mr=0).values["radius"] == approx(26, rel=1e-6)


@pytest.mark.parametrize(
    ("materials", "options"),
    [
        ({}, {"density": {"disc": "aluminium", "slug": "tungsten"}}),
        ({}, {"density": 2700, "bodies": {"slugs": "17 g/cm^3"}}),
        ({}, {"density": {"disc": 2700, "slugs/slug": 17000}}),
        ({"disc": "Aluminum", "slug": cq.Material("Densimet", density=17)}, {}),
        ({"slug": cq.Material("W", density=17000, densityUnit="kg/m^3")}, {"density": 2700}),
        ({"disc": "aluminium", "slug": "lead"}, {"density": {"slug": 17000}}),
    ],
)
def test_each_body_of_a_nested_assembly_has_its_own_density(materials, options):
    fit = cb.fit(slugged, {"offset": (15, 45)}, materials, mr=SLUG_MR, **options)
    assert fit.values["offset"] == approx(30, rel=1e-6) and fit.warnings == ()


def test_a_body_whose_density_is_not_known_is_named():
    vary = {"offset": (15, 45)}
    lacking = refusal(slugged, vary, mr=1, density={"slug": 17000}, kind=cb.InputError)
    assert "none for body 1 (disc)" in str(lacking)
    slip = refusal(slugged, vary, mr=1, bodies={"slog": 17000}, kind=cb.InputError)
    assert 'did you mean "slug"' in str(slip)
    fit = cb.fit(slugged, vary, {"disc": "aluminium", "slug": "Mallory"}, mr=0.6)
    assert 'weighed as steel, for its material "Mallory" has no density' in fit.warnings[0]


def test_a_density_in_metadata_is_not_passed_over_in_silence():
    def make(radius):
        return cq.Assembly().add(sector(radius), name="lobe", metadata={"density": 8500})

    assert "metadata was not read" in cb.fit(make, RADII, mr=25).warnings[0]
    assert cb.fit(make, RADII, mr=25, density={"lobe": 8500}).warnings == ()


def test_an_assemblys_materials_count_wherever_it_is_weighed():
    disc = slugged(30, disc="aluminium", slug="tungsten")
    assert cb.unbalance(disc).mr == approx(SLUG_MR, rel=1e-9)
    found = cb.inspect(disc, density="brass")
    assert found.unbalance.mr == approx(SLUG_MR, rel=1e-9)
    assert "density was not used" in found.warnings[0]
    by_the_foot = cq.Material("W", density=17000 * 0.3048**3 / 0.45359237, densityUnit="lb/ft^3")
    assert cb.unbalance(slugged(30, slug=by_the_foot), 2700).mr == approx(SLUG_MR, rel=1e-9)


def test_what_bodies_share_counts_once():
    def halves(radius):
        return cq.Assembly().add(sector(radius, 80, -30)).add(sector(radius, 80, 30))

    fit = cb.fit(halves, RADII, mr=25)
    assert sector_mr(fit.values["radius"]) == approx(25, rel=1e-6)
    assert "fused" in fit.warnings[0]


def test_a_model_on_another_axis_is_weighed_about_it_or_is_doubted(tmp_path):
    def bar(length):
        return cq.Workplane("YZ").rect(length, 10, centered=(False, True)).extrude(20)

    fit = cb.fit(bar, {"length": (20, 90)}, mr=2, angle=0, axis="x")
    assert STEEL * 200 * fit.values["length"] ** 2 / 2 == approx(2, rel=1e-6)
    assert weigh_part(tmp_path, fit.export(tmp_path)["parts"][0])[1] == approx(2, rel=2e-4)
    assert "faces x; state axis" in cb.fit(bar, {"length": (20, 90)}, mr=2).warnings[0]


def test_an_export_is_proved_from_its_files_body_by_body(tmp_path):
    materials = {"disc": "aluminium", "slug": "tungsten"}
    manifest = cb.fit(slugged, {"offset": (15, 45)}, materials, mr=SLUG_MR).export(tmp_path)
    assert manifest == manifest_of(tmp_path)
    (part,) = manifest["parts"]
    assert [(b["stl"], b["density"]) for b in part["bodies"]] == [
        ("slugged-disc.stl", 2700),
        ("slugged-slug.stl", 17000),
    ]
    assert weigh_part(tmp_path, part, "step")[1] == approx(SLUG_MR, rel=1e-6)
    assert weigh_part(tmp_path, part, "stl")[1] == approx(SLUG_MR, rel=2e-4)
    assert (
        manifest["fit"]["values"] == approx({"offset": 30}) and "assembly.step" in manifest["files"]
    )
    other = cb.fit(sector, RADII, mr=25).export(tmp_path)
    assert "earlier-build.zip" in other["files"] and "slugged" in other["warnings"][0]


def test_out_of_reach_the_error_has_the_nearest_fit_and_the_bound(tmp_path):
    error = refusal(sector, RADII, mr=80)
    assert error.nearest.values == {"radius": 90}
    assert error.nearest.unbalance.mr == approx(sector_mr(90), rel=1e-9)
    assert f"{sector_mr(90):.7g} kg·mm" in str(error) and "upper bound, 90" in str(error)
    assert "FAILS" in error.nearest.table()
    with pytest.raises(cb.DesignError, match="failed its check"):
        error.nearest.export(tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_parameter_with_no_effect_is_named_whether_or_not_the_fit_succeeds():
    def make(radius, paint):
        return sector(radius)

    vary = RADII | {"paint": (0, 1)}
    assert "paint has no effect" in str(refusal(make, vary, mr=25, angle=30))
    assert "paint has no effect" in cb.fit(make, vary, mr=25, angle=0).warnings[0]
    assert "angle has no effect" in str(refusal(sector, {"angle": (0, 90)}, {"radius": 50}, mr=25))


def test_a_jump_over_the_target_is_said_to_be_one():
    error = refusal(lambda radius: sector(round(radius)), RADII, mr=sector_mr(61.3))
    assert f"jumps over the target, from {sector_mr(61):.7g} kg·mm" in str(error)
    assert "radius = 61.5;" in str(error)


def test_a_fillet_that_fails_is_worked_round_and_reported():
    def block(length):  # the rounds meet when it is 30 long
        return cq.Workplane().center(60, 0).rect(length, 50).extrude(10).edges("|Z").fillet(15)

    fit = cb.fit(block, {"length": (2, 40)}, mr=STEEL * 600 * (32 * 50 - (4 - math.pi) * 15**2))
    assert fit.values["length"] == approx(32, rel=1e-6)
    assert "builds failed, with length = " in fit.warnings[0]


def test_a_cut_that_leaves_nothing_is_a_failure_and_not_the_uncut_blank():
    def make(radius):
        blank = cq.Workplane(obj=sector(radius))
        return blank.cut(cq.Workplane().box(300, 300, 300)) if radius > 60 else blank

    error = refusal(make, RADII, mr=sector_mr(70))
    assert "holds no solid" in str(error) and 59 < error.nearest.values["radius"] <= 60


def test_the_users_exception_is_the_cause_of_a_fit_that_it_stops():
    def make(radius, most):
        if radius > most:
            raise RuntimeError("it hits the crankcase")
        return sector(radius)

    error = refusal(make, RADII, {"most": 60}, mr=sector_mr(70))
    assert isinstance(error.__cause__, RuntimeError) and "it hits the crankcase" in str(error)
    never = refusal(make, RADII, {"most": 0}, mr=20, kind=RuntimeError)
    assert "anywhere within its bounds" in never.__notes__[0]


@pytest.mark.parametrize("kind", [NameError, AttributeError, TypeError, KeyboardInterrupt])
def test_a_plain_bug_and_ctrl_c_come_straight_out(kind):
    calls = []

    def make(radius):
        calls.append(radius)
        raise kind("oops")

    refusal(make, RADII, mr=20, kind=kind)
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {"radius": (40, 40)}}, "vary.radius = [40, 40]: the bounds are the same"),
        ({"vary": {"radius": 40}}, "vary.radius = 40: must be the least"),
        ({"vary": {"radius": (2, "4 in")}}, "both bounds a unit"),
        ({"vary": {"radius": (40, math.inf)}}, "finite"),
        ({"vary": {"raduis": (40, 90)}}, 'did you mean "radius"'),
        ({"vary": {"span": (40, 90)}}, "'radius'; name each in vary or in fixed"),
        ({"vary": RADII | {"span": (40, 90)}}, "mr alone settles one"),
        ({"fixed": {"radius": 50}}, "both vary and fixed"),
        ({"mr": None}, "give mr or target"),
        ({"mr": -3}, "mr = -3"),
        ({"mr": None, "target": 35}, "For a number, use mr"),
        ({"density": "stel"}, 'did you mean "steel"'),
        ({"make": lambda radius: None}, "returned None"),
        ({"make": lambda radius: cq.Sketch()}, "returned a Sketch"),
    ],
)
def test_bad_input_is_refused_by_name(options, words):
    usual = {"make": sector, "vary": RADII, "mr": 20}
    assert words in str(refusal(**usual | options, kind=cb.InputError))


@pytest.mark.parametrize(
    ("terminal", "editor", "patience", "shown"),
    [
        (True, False, 0, True),
        (False, False, 0, False),
        (True, True, 0, False),
        (True, False, 1e3, False),
    ],
)
def test_only_a_long_fit_in_a_terminal_shows_progress(
    terminal, editor, patience, shown, monkeypatch, capsys
):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(fit, "_PATIENCE", patience)
    if editor:
        monkeypatch.setitem(sys.modules, "cq_editor", None)
    cb.fit(sector, RADII, mr=20)
    assert "build 2 off by" in stream.getvalue() if shown else stream.getvalue() == ""
    assert "\n" not in stream.getvalue() and capsys.readouterr().out == ""
