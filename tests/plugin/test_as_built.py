"""Cranks that cannot carry their solved weights, against trimesh's weighing and F = m·r·ω²."""

import json
import re
import shutil

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.batches.worker import Job, packed, run_job
from support.built import built, proved
from support.machines import COUNTERWEIGHT, OMEGA, crank, vector
from support.scales import manifest_of, weigh_part, worst_miss

NEWTONS = OMEGA**2 / 1000  # for each kg·mm
# With the rod of `crank`: what slides, and the big end.
SLIDING, TURNING = 0.5 + 0.55 * 40 / 145, 0.55 * 105 / 145
LOBELESS = crank("single", lobe_webs="none")
OVERHUNG = crank("single", COUNTERWEIGHT | {"factor": 0.1}, style="overhung")


def forward(record, load):
    return vector(*record["residual"]["1"][load]["forward"].values())


def weighed(solution):
    """The manifest, and the crank's force and its couple about the rod's plane, in N and N·m."""
    folder = proved(solution)
    manifest = manifest_of(folder)
    _, static, moment = weigh_part(folder, manifest["parts"][0])
    return manifest, static * NEWTONS, moment * NEWTONS / 1000


def test_a_crank_without_lobes_adds_its_own_weight_to_the_rods_and_pistons():
    manifest, force, _ = weighed(LOBELESS)
    turning = force + 40 * (TURNING + SLIDING / 2) * NEWTONS
    assert forward(manifest["as_built"], "force") == approx(turning, rel=2e-4)
    assert abs(forward(manifest, "force")) < 1e-6  # the solved loads stay as solved
    # At top dead centre every order pulls one way, and the piston's acceleration is rω²(1 + λ).
    peak = abs(force) + 40 * (TURNING + SLIDING * (1 + 40 / 145)) * NEWTONS
    assert manifest["as_built"]["peaks"]["force"] == approx(peak, rel=2e-4)
    assert manifest["as_built"]["peaks"].keys() == manifest["peaks"]["residual"].keys()


def test_one_web_cancels_the_force_and_leaves_its_couple():
    manifest, force, couple = weighed(OVERHUNG)
    assert force == approx(-40 * (TURNING + 0.1 * SLIDING) * NEWTONS, rel=1e-3)
    assert forward(manifest["as_built"], "force") == approx(forward(manifest, "force"))
    assert forward(manifest["as_built"], "couple") == approx(couple, rel=1e-3)
    (warning,) = (text for text in manifest["warnings"] if "as built" in text)
    newtons, newton_metres = re.search(r"by (\S+) N and (\S+) N·m at 3000 rpm", warning).groups()
    assert (float(newtons), float(newton_metres)) == approx((0, abs(couple)), rel=2e-3)


def test_a_crank_that_carries_its_weights_has_no_as_built():
    assert "as_built" not in manifest_of(proved(crank()))
    assert "as built" not in built(crank()).table()


@pytest.mark.slow
def test_the_table_and_the_report_lead_with_the_loads_as_built(tmp_path):
    design = built(LOBELESS)
    peak = f"{design.export(tmp_path)['as_built']['peaks']['force']:.0f}"
    assert re.search(rf"all +\S+ +{peak} ", design.table())
    answer = (tmp_path / "report.html").read_text(encoding="utf-8").split("</section>")[0]
    assert f"<b>{peak} N</b>" in answer
    assert "Give the crankshaft" not in answer


def test_a_grade_that_only_the_solved_crank_meets_gets_a_warning():
    solution = cb.solve(LOBELESS.machine.with_changes({"rotor": {"mass": 10, "grade": 40}}))
    _, force, _ = weighed(LOBELESS)
    left = abs(force) / NEWTONS + 40 * (TURNING + SLIDING / 2)
    (warning,) = (text for text in built(solution).warnings if "G40" in text)
    assert float(re.search(r"only G([^,]+),", warning)[1]) == approx(left / 10 * OMEGA, rel=5e-3)


def test_the_scales_do_not_take_a_wrong_as_built_on_trust(tmp_path):
    folder = shutil.copytree(proved(LOBELESS), tmp_path / "copy")
    manifest = manifest_of(folder)
    manifest["as_built"]["residual"]["1"]["force"]["forward"]["amplitude"] *= 1.01
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert worst_miss(folder) > 5e-3


def test_a_batch_row_has_the_loads_as_built_or_says_that_it_has_not():
    def figures(solve_only):
        return run_job(Job("row", packed(LOBELESS.machine), solve_only, report=False)).figures

    _, force, _ = weighed(LOBELESS)
    first = abs(force) + 40 * (TURNING + SLIDING) * NEWTONS
    assert figures(solve_only=False)["residual_force_1"] == approx(first, rel=2e-4)
    assert "no lobes may not reach" in figures(solve_only=True)["warnings"]


def test_inspect_says_that_such_a_crank_is_off_its_target_by_nature():
    manifest, _, _ = weighed(LOBELESS)
    found = cb.inspect(proved(LOBELESS) / "crankshaft.step", target=LOBELESS.machine)
    off = np.sum([plane.excess for plane in found.planes]) * NEWTONS
    assert off == approx(forward(manifest["as_built"], "force"), rel=1e-5)
    assert any("no lobes may not reach" in text for text in found.warnings)


def test_inspect_finds_the_factor_that_an_overhung_crank_was_drawn_for():
    found = cb.inspect(proved(OVERHUNG) / "crankshaft.step", target=OVERHUNG.machine)
    assert found.factor == approx(0.1, rel=1e-4)
