import pytest
from pytest import approx

from cq_balance.reports.display import Units
from cq_balance.reports.topic import Results
from cq_balance.reports.topics.bobweights import TOPIC
from support import EXAMPLES
from support.machines import COUNTERWEIGHT, MRW2, SHAFT, solved


def test_the_bobweight_card_is_the_builders_sum_and_matches_the_counterweight():
    parts = {"pin_mass": 0.13, "rings_mass": 0.05, "clips_mass": 0.004, "oil_mass": 0.005}
    parts |= {"big_end_mass": 0.42, "small_end_mass": 0.18, "shells_mass": 0.045}
    existing = {"existing": {"bobweight": "1799 g", "other_pistons": ["600 g"]}}
    solution = solved("v2-90", COUNTERWEIGHT, tables=existing, **parts)
    rotating = 2 * (0.42 + 0.045) + 0.005
    (card,) = solution.bobweights
    assert (
        card.mass
        == approx(rotating + 0.5 * 2 * (0.684 + 0.18))
        == approx(solution.weights[0].mr / 40)
    )
    assert solution.existing.factor == approx(0.5)
    assert solution.existing.other_pistons[0][1] == approx((1.799 - rotating) / (2 * 0.78))


def test_the_card_is_in_grams_in_inch_units_too():
    solution = solved("v2-90", COUNTERWEIGHT, tables={"existing": {"bobweight": "1.2 kg"}})
    card, existing, *_ = TOPIC.tables(Results(solution), Units("inch"))
    assert (card.header[-1], card.rows[-1][-1]) == ("Counts, g", "500")
    assert existing.title.endswith("1200 g")


@pytest.mark.parametrize("crank", [{"bobweight": 0.6}, {"mr": 24}])
def test_without_a_counterweight_the_loads_are_those_with_the_existing_crank(crank):
    solution = solved("single", tables={"existing": crank}, rotating_mass=0.3)  # a factor of 0.6
    force = solution.residual[1].force
    assert (force.forward, force.backward) == approx((-0.1 * MRW2, 0.5 * MRW2))
    assert solution.unbalanced[1].force.peak == approx(1.6 * MRW2)
    assert solution.to_dict()["existing"]["residual"] == solution.to_dict()["residual"]
    assert (solution.weights, solution.warnings) == ((), ())


def test_a_pair_of_shafts_takes_only_what_the_existing_crank_leaves():
    pair = {"type": "contra-rotating", "order": 1}
    solution = solved("single", pair, tables={"existing": {"bobweight": 0.2}})
    assert [weight.mr for weight in solution.weights] == approx([0.05 * 40, 0.25 * 40])
    assert solution.residual[1].force.peak == 0


def test_beside_a_counterweight_the_existing_crank_has_loads_of_its_own():
    solution = solved("single", COUNTERWEIGHT, SHAFT, tables={"existing": {"bobweight": 0.2}})
    assert (solution.weights[0].mr, solution.residual[1].force.peak) == approx((10, 0))
    assert solution.existing.residual[1].force.peak == approx(0.1 * MRW2)
    *_, table = TOPIC.tables(Results(solution), Units())
    assert float(table.rows[0][2]) == approx(0.1 * MRW2, abs=0.05)


def test_heavier_pistons_on_a_v8s_crank_leave_a_couple_in_proportion():
    crank = {"existing": {"bobweight": 0.5}, "rotor": {"bearings": [-50, 350]}}
    same, heavier = (solved("v8-crossplane", tables=crank, piston_mass=m) for m in (0.5, 0.55))
    assert (same.residual[1].couple.peak, same.rotor[1].dynamic) == (0, True)
    assert heavier.residual[1].couple.peak == approx(0.1 * MRW2 * 0.1 * 10**0.5)


@pytest.mark.parametrize(
    ("layout", "tables", "words"),
    [("dummy-piston", {}, "same bobweight"), ("single", {"crankshaft": {}}, "no net unbalance")],
)
def test_what_the_existing_cranks_loads_assume_is_said(layout, tables, words):
    (warning,) = solved(layout, tables=tables | {"existing": {"bobweight": 0.25}}).warnings
    assert words in warning


def test_the_card_says_when_an_offset_turns_the_weight_away_from_it(cli, tmp_path):
    text = (EXAMPLES / "motorcycle.toml").read_text(encoding="utf-8")
    (tmp_path / "m.toml").write_text(text.replace("[engine]", "[engine]\noffset = 8"), "utf-8")
    assert "offset cylinder" in cli("solve", tmp_path / "m.toml").out
    assert "offset cylinder" not in cli("solve", EXAMPLES / "motorcycle.toml").out
