"""Lobes placed for a purpose."""

from functools import cache

import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.crank.crank_warnings import changed_size_warnings
from cq_balance.geometry.crank.sizing import size_crank
from cq_balance.geometry.crank.study import studied
from cq_balance.geometry.plan import plan_build
from support import EXAMPLES
from support.built import built, proved
from support.machines import crank
from support.scales import manifest_of

ENGINES = {
    "inline four": lambda: crank("inline-4", nose_length=0, flange_diameter=0),
    "bolted four": lambda: crank("inline-4", style="bolt-on"),
    "inline six": lambda: crank("inline-6"),
    "cross-plane V8": lambda: cb.solve(cb.load(EXAMPLES / "v8.toml")),
}
MEASURES = {
    "bearings": lambda study: study.peak_load,
    "bending": lambda study: study.bending.peak,
    "mass": lambda study: study.shaped_mass + 20,  # about the whole crank
}


@cache
def aims(name):
    return studied(size_crank(plan_build(ENGINES[name]()).crank), "bays").aims


@pytest.mark.parametrize("aim", MEASURES)
@pytest.mark.parametrize("name", ENGINES)
def test_each_aim_is_the_best_on_its_own_measure_and_keeps_the_net_balance(name, aim):
    found, measure = aims(name), MEASURES[aim]
    assert measure(found[aim]) < 0.99 * measure(found["bays"])
    assert measure(found[aim]) <= 1.001 * min(map(measure, found.values()))
    assert found[aim].bending.held == ()  # it runs true with its bobweights on


def test_the_lightest_inline_four_has_no_lobes_and_the_others_stay_symmetric():
    found = aims("inline four")
    assert not any(web.mass for web in found["mass"].sized.webs)
    for study in found.values():
        sizes = [web.unbalance.mr for web in study.sized.webs]
        assert sizes == approx(sizes[::-1], rel=1e-3)


def test_the_least_bending_of_an_inline_four_swings_as_far_each_way():
    """Under each pin it is halved, at the price of as much again at the mains."""
    found = aims("inline four")
    moments = found["bending"].bending.moments.real
    assert moments.max() == approx(-moments.min(), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("aim", ["bending", "mass"])
def test_an_aimed_crank_is_proved_and_is_the_one_in_the_table_of_aims(aim):
    usual = crank("inline-3")
    table = built(usual).table()
    manifest = manifest_of(proved(crank("inline-3", aim=aim)))
    (row,) = (line.split() for line in table.splitlines() if line.startswith(f" {aim} "))
    load, bending, mass = map(float, row[1:4])
    assert max(main["peak"] for main in manifest["bearings"]) == approx(load, rel=1e-3)
    assert manifest["bending"]["peak"] == approx(bending, rel=1e-3)
    assert manifest["parts"][0]["measured_step"]["mass"] == approx(mass, rel=1e-3)


def test_an_aim_that_would_do_worse_keeps_the_usual_lobes_and_says_so():
    """Smaller pockets would make full circles heavier."""
    usual, aimed = (crank("inline-3", lobe="full-circle", aim=aim) for aim in ("bays", "mass"))
    study = studied(size_crank(plan_build(aimed).crank), "mass")
    assert study.sized.webs == size_crank(plan_build(usual).crank).webs
    assert any('those of "bays"' in text for text in changed_size_warnings(study.sized))


def test_an_aim_with_no_spare_web_is_named():
    design = built(crank("single", aim="mass"))
    assert any("crankshaft.aim has no effect" in text for text in design.warnings)
    assert "placed for" not in design.table()
