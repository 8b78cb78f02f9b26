""""""

import math
import re

import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.cli import main
from cq_balance.reports.display import Units
from cq_balance.reports.results import answer_of
from cq_balance.reports.topic import Results
from support import EXAMPLES
from support.built import built
from support.machines import COUNTERWEIGHT, MRW2, crank, solved


def numbers(text):
    return [float(n) for n in re.findall(r"\d+\.?\d*", text)]


def of_design(design):
    return answer_of(design._results, Units())


def test_solve_leads_with_the_cranks_net_couple_and_not_with_weights_in_the_rods_planes(capsys):
    with pytest.raises(SystemExit):
        main(["solve", str(EXAMPLES / "v8.toml")])
    first = capsys.readouterr().out.partition("Weights, as solved")[0]
    couple = math.sqrt(10) * 1.795 * (3.48 * 25.4 / 2) * (4.4 * 25.4)  # bobweight × throw × pitch
    assert re.search(rf"net couple +{couple:.0f} kg·mm² +18.43°", first)
    assert "Shaking couple" in first and "counterweight-1" not in first


def test_the_shaking_is_given_before_and_after():
    solution = solved("single", COUNTERWEIGHT | {"factor": 0.5}, tables={"kinematics": "two-term"})
    found = answer_of(Results(solution), Units())
    force = found.headlines[0]
    assert numbers(force.before + force.value) == approx([1.25 * MRW2, 0.75 * MRW2], abs=0.5)
    assert found.to_make.rows[0][1:3] == ["10", "180°"]


def test_like_lobes_share_a_row_that_is_true_of_each():
    design = built(cb.solve(cb.load(EXAMPLES / "v8.toml")))
    _, *rows = of_design(design).to_make.rows
    assert [row[0] for row in rows] == [f"Lobes {n}, {9 - n}" for n in (1, 2, 3, 4)]
    for name, mr, angles, *_ in rows:
        lobes = [design.parts[0].lobes[int(web) - 1] for web in numbers(name)]
        assert numbers(mr) == approx(sorted(lobe.mr for lobe in lobes), abs=0.005)
        assert numbers(angles) == approx([lobe.angle for lobe in lobes], abs=0.005)


def test_many_unlike_weights_come_to_a_few_rows_that_span_them_all():
    planes = [{"type": "counterweight", "planes": list(range(0, 3000, 100))}]
    masses = [{"mr": 100, "angle": 0, "z": 0}, {"mr": 30, "angle": 100, "z": 2900}]
    solution = cb.solve(cb.Machine(speed=100, mass=masses, balancer=planes))
    rows = answer_of(Results(solution), Units()).to_make.rows
    shown, real = [n for row in rows for n in numbers(row[1])], [w.mr for w in solution.weights]
    assert len(rows) <= 8 < len(set(real))
    assert (min(shown), max(shown)) == approx((min(real), max(real)), abs=0.005)


def test_a_designs_table_leads_with_the_answer_and_its_warnings():
    design = built(crank(tensile_strength=20))
    *_, bearing, strength = of_design(design).headlines
    assert numbers(bearing.value) == approx([max(b.peak for b in design.bearings)], abs=0.5)
    assert strength.fails and "inertia alone" in strength.note
    first = design.table("inch").partition("Weights, as solved")[0]
    assert first.startswith("To make") and "Fatigue factor" in first
    assert re.search(r"tensile_strength\s+above\s+2900\s+psi", first)
    assert design.table("inch", brief=True).strip() == first.strip()


def test_the_aims_give_the_cranks_own_weight_in_pounds():
    design = built(cb.solve(cb.load(EXAMPLES / "v8.toml")))
    pounds = design.parts[0].check.measured.mass / 0.45359237
    assert re.search(rf"bays \(built\).* {pounds:.4g} lb", design.table("inch"))


def test_a_build_prints_the_answer_in_thirty_lines_and_the_rest_on_request(cli, tmp_path):
    command = ("build", EXAMPLES / "motorcycle.toml", "-o", tmp_path, "--no-report")
    short, long = cli(*command), cli(*command, "--verbose")
    assert len((short.out + short.err).splitlines()) <= 30
    assert "Fatigue factor" in short.out and "passed its weighing" in short.out
    assert str(tmp_path) in short.err
    assert long.out.startswith(short.out.partition("Every file")[0])
    for title in ("Required and measured", "Main bearings", "Lobes of the crankshaft"):
        assert title in long.out and title not in short.out
