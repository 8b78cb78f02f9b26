"""Published problems and tables."""

import math
import tomllib

import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.solver.engine.layouts import LAYOUTS
from support import CASES
from support.machines import MRW2, solved, vector

EXPECTED = tomllib.loads((CASES / "expected.toml").read_text())

# F1 in mrω², F2 in A2·mrω², M1 and M2 in those times the pitch, and Eraslan's index.
TABLE = {
    "single": (1, 1, 0, 0, 8),
    "twin-360": (2, 2, 0, 0, 8),
    "twin-180": (0, 2, 1, 0, 7),
    "twin-270": (1.414, 0, 0.707, 1, 13),
    "inline-3": (0, 0, 1.732, 1.732, 8),
    "inline-4": (0, 4, 0, 0, 2),
    "inline-4-crossplane": (0, 0, 3.162, 0, 5),
    "inline-5": (0, 0, 0.449, 4.980, 7),
    "inline-6": (0, 0, 0, 0, 1),
    "v2-45": (1.707, 1.307, 0, 0, 8),
    "v2-60": (1.5, 0.866, 0, 0, 8),
    "v2-90": (1, 1.414, 0, 0, 7),
    "v6-60": (0, 0, 1.5, 1.5, 7),
    "v6-90": (0, 0, 1.732, 2.449, 7),
    "v6-90-split": (0, 0, 2.121, 2.121, 8),
    "v8-flatplane": (0, 5.657, 0, 0, 2),
    "v8-crossplane": (0, 0, 3.162, 0, 4),
    "v12": (0, 0, 0, 0, 0),
    "boxer-2": (0, 0, 1, 1, 8),
    "boxer-4": (0, 0, 0, 2, 2),
    "boxer-6": (0, 0, 0, 0, 1),
    "radial-3": (1.5, 1.5, 0, 0, 7),
    "radial-5": (2.5, 0, 0, 0, 4),
    "radial-7": (3.5, 0, 0, 0, 4),
    "radial-9": (4.5, 0, 0, 0, 4),
    "radial-2x3": (0, 0, 1.5, 1.5, 7),
    "radial-2x7": (0, 0, 3.5, 0, 4),
    "radial-2x9": (0, 0, 4.5, 0, 4),
    "dummy-piston": (0, 2, 0, 0, 2),
    "junkers": (0, 1.661, 0, 0, 3),
}


def figures(solution):
    first, second = solution.unbalanced[1], solution.unbalanced[2]
    peaks = (first.force.peak, second.force.peak / 0.254025)
    peaks += (first.couple.peak / 0.1, second.couple.peak / 0.1 / 0.254025)
    return (*(peak / MRW2 for peak in peaks), solution.index_of_unbalance)


def test_every_case_and_layout_has_an_answer_here():
    assert {path.stem for path in CASES.glob("*.toml")} == {*EXPECTED, "expected"}
    assert (len(EXPECTED), len(TABLE), set(TABLE)) == (20, 30, set(LAYOUTS))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_textbook_case_gives_its_answer(name):
    found, expected = cb.solve(cb.load(CASES / f"{name}.toml")).to_dict(), EXPECTED[name]
    for weight, right in zip(found["weights"], expected["weights"], strict=True):
        assert [weight[key] for key in ("type", "order", "z")] == [
            right[key] for key in ("type", "order", "z")
        ]
        assert vector(weight["mass"], weight["angle"]) == approx(
            vector(right["mass"], right["angle"]), rel=1e-4
        )
    for when in ("unbalanced", "residual"):
        for load, peaks in expected[when].items():
            assert [found[when][n][load]["peak"] for n in "12"] == approx(peaks, rel=1e-4)
    for key, value in expected.get("locomotive", {}).items():
        assert found["locomotive"][key] == approx(value, rel=1e-4)
    assert found["warnings"] == []


@pytest.mark.parametrize("layout", TABLE)
def test_a_layout_has_its_published_loads_and_index(layout):
    assert figures(solved(layout)) == approx(TABLE[layout], abs=6e-4)


def test_a_two_row_radial_with_its_rows_in_line_has_index_six():
    rows = [
        {"z": 100 * row, "crank_angle": 180 * row, "bank_angle": 120 * n}
        for row in (0, 1)
        for n in range(3)
    ]
    assert figures(solved(None, tables={"cylinder": rows})) == approx((0, 3, 1.5, 0, 6), abs=6e-4)


def test_five_throws_in_plain_sequence_have_a_couple_of_4_253():
    throws = [{"z": 100 * n, "crank_angle": 72 * n} for n in range(5)]
    assert figures(solved(None, tables={"cylinder": throws}))[2] == approx(4.253, abs=6e-4)


def test_counterweights_cancel_a_cross_plane_v8s_couple_18_degrees_from_its_end_throws():
    solution = solved("v8-crossplane", {"type": "counterweight"})
    assert solution.weights[0].angle == approx(180 + math.degrees(math.atan(1 / 3)))
    assert solution.residual[1].couple.peak == 0


def test_a_three_cylinder_radials_second_order_turns_backward():
    solution = solved("radial-3")
    assert solution.unbalanced[2].force.forward == 0
    assert {f.load: f.shafts for f in solution.state}["second-order force"] == (-2,)


def test_the_state_of_a_triple_names_each_remedy():
    assert {f.load: (f.remedy, f.shafts) for f in solved("inline-3").state} == {
        "rotating force": ("none", ()),
        "rotating couple": ("counterweights", ()),
        "first-order force": ("none", ()),
        "first-order couple": ("partly", (-1,)),
        "second-order force": ("none", ()),
        "second-order couple": ("shafts", (2, -2)),
        "rod moment": ("rod-inertia", ()),
    }


def test_link_rods_change_the_state_but_not_the_index_of_the_bare_layout():
    solution = solved("radial-9", link_radius=35)
    assert {f.load: f.remedy for f in solution.state}["second-order force"] == "shafts"
    assert solution.index_of_unbalance == 4
