"""The search for the best crank, against known engines and plain enumeration."""

import cmath
import itertools
import json
import math
import tomllib

import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.solver.search.ranking import SearchOptions, rank_cranks
from support import EXAMPLES
from support.machines import MRW2, engine

A2 = 0.254025  # the second-order coefficient at λ = 1/4


def inline(count, cycle, masses=None):
    cylinders = [
        {"z": 100 * n, "piston_mass": 0.5 * share} for n, share in enumerate(masses or [1] * count)
    ]
    return engine(None, cycle=cycle, tables={"cylinder": cylinders})


def ranked(machine, by="left", top=10):
    return rank_cranks(machine, SearchOptions(by=by, top=top)).cranks


def pasted(machine, crank):
    keys = tomllib.loads("\n".join(crank.lines))
    return cb.solve(machine.with_changes({f"engine.{key}": value for key, value in keys.items()}))


def every_inline_crank(count, cycle):
    """From every firing order, in steps of 360°/count."""
    orders = ((0, *rest) for rest in itertools.permutations(range(1, count)))
    return {tuple(-o.index(n) * cycle // 2 % count for n in range(count)) for o in orders}


def couple(crank, order, masses):
    """The textbook's sum, in m·r·ω² × the pitch."""
    turns = (cmath.rect(1, order * math.tau * step / len(crank)) for step in crank)
    arms = (n - (len(crank) - 1) / 2 for n in range(len(crank)))
    return abs(sum(m * arm * turn for m, arm, turn in zip(masses, arms, turns, strict=True)))


def images(crank, end_for_end):
    ways = itertools.product((crank, crank[::-1])[: 1 + end_for_end], (1, -1))
    return frozenset(tuple(hand * (s - way[0]) % len(crank) for s in way) for way, hand in ways)


@pytest.mark.parametrize(("count", "cycle"), list(itertools.product(range(2, 9), (2, 4))))
@pytest.mark.parametrize("order", [1, 2])
def test_the_best_couples_are_those_of_plain_enumeration(count, cycle, order):
    distinct = {images(crank, True) for crank in every_inline_crank(count, cycle)}
    right = sorted(couple(min(group), order, [1] * count) for group in distinct)[:12]
    found = ranked(inline(count, cycle), f"couple.{order}", 12)
    unit = MRW2 * 0.1 * (A2 if order == 2 else 1)
    peaks = [crank.unbalanced[order].couple.peak / unit for crank in found]
    assert peaks == approx(right, rel=1e-5, abs=1e-9)


def test_end_for_end_is_another_crank_where_the_cylinders_differ():
    masses = [1, 1.3, 0.8, 1.1, 0.9]
    distinct = {images(crank, False) for crank in every_inline_crank(5, 2)}
    right = sorted(couple(min(group), 1, masses) for group in distinct)
    found = ranked(inline(5, 2, masses), "couple.1", 100)
    assert [crank.unbalanced[1].couple.peak / (MRW2 * 0.1) for crank in found] == approx(right)


def test_a_search_in_blocks_finds_what_one_table_does(monkeypatch):
    whole = [crank.left for crank in ranked(inline(7, 2), "force.1")]
    monkeypatch.setattr("cq_balance.solver.search.even_cranks._BLOCK", 30)
    in_blocks = [crank.left for crank in ranked(inline(7, 2), "force.1")]
    assert in_blocks == approx(whole)


@pytest.mark.parametrize("cycle", [2, 4])
def test_a_v8s_cranks_and_orders_are_those_of_plain_enumeration(cycle):
    machine, step, right = engine("v8-flatplane", cycle=cycle), 180 * cycle / 8, {}
    for rest in itertools.permutations(range(2, 9)):
        order = (1, *rest)
        pins = tuple((90 * (n % 2) - step * order.index(n + 1)) % 360 for n in range(8))
        if pins[::2] == pins[1::2]:
            right.setdefault(pins, set()).add(order)
    ranking = rank_cranks(machine, SearchOptions(top=100))
    assert ranking.tried == len(right)
    for crank in ranking.cranks:
        assert {crank.firing_order, *crank.other_orders} == right[crank.crank_angles]


def test_the_inline_six_comes_first_with_no_neighbours_firing_in_turn():
    best = ranked(inline(6, 4))[0]
    assert (best.firing_order, best.left, best.neighbours) == ((1, 5, 3, 6, 2, 4), 0, 0)
    assert best.crank_angles == (0, 240, 120, 120, 240, 0)


def test_the_five_with_the_least_first_order_couple_is_1_2_4_5_3():
    best = ranked(inline(5, 4), "couple.1")[0]
    assert (best.firing_order, best.neighbours) == ((1, 2, 4, 5, 3), 2)
    assert best.left == approx(MRW2 * (0.449 / 2 + 4.980 * A2) / 2, rel=1e-3)


def test_the_cross_plane_v8_comes_first_whatever_crank_the_file_has():
    best = ranked(engine("v8-flatplane", bank_offset=20))[0]
    assert best.crank_angles[::2] in ((0, 90, 270, 180), (0, 270, 90, 180))
    assert (best.left, best.own) == (0, False)


def test_a_flat_fours_bending_is_one_pitch_times_a_bobweights_force():
    (flat,) = (crank for crank in ranked(engine("inline-4")) if crank.own)
    assert flat.bending == approx(0.5 * MRW2 * 0.1)


@pytest.mark.parametrize(
    "machine",
    [
        engine("inline-5", offset=8),
        engine("inline-6", cycle=2),
        engine("v8-crossplane", firing_order="1-8-4-3-6-5-7-2", bank_offset=20),
        engine("v8-crossplane", firing_order="1-5-4-2-6-3-7-8", bank_offset=20),
        engine("v6-90", numbering="by-bank"),
        engine("v6-60"),
        engine("boxer-4", firing_order="1-4-3-2"),
        engine("radial-2x3"),
        engine(None, firing_order="1234567", pitch=90, tables={"mass": [{"mr": 5, "z": -40}]}),
        engine(None, tables={"cylinder": [{"z": -z, "crank_angle": 20} for z in (0, 90, 200)]}),
    ],
)
def test_each_rows_lines_give_an_engine_that_fires_evenly_with_its_loads(machine):
    count, banks = len(cylinders := cb.solve(machine).cylinders), [c.bank_angle for c in cylinders]
    for crank in ranked(machine, top=4):
        solution = pasted(machine, crank)
        assert solution.firing.intervals == approx([180 * machine.engine.cycle / count] * count)
        assert [c.bank_angle for c in solution.cylinders] == banks
        for n in (1, 2):
            ours, solved = crank.unbalanced[n], solution.unbalanced[n]
            assert ours.force.peak == approx(solved.force.peak, abs=1e-3)
            assert ours.couple.peak == approx(solved.couple.peak, abs=1e-3)


def test_a_90_degree_v6_gets_buicks_split_pins_and_a_warning():
    (warning,) = rank_cranks(engine("v6-90"), SearchOptions()).warnings
    assert "30° apart" in warning


def test_a_split_that_could_go_either_way_is_tried_both_ways():
    tables = [{"z": 100 * (n // 2), "bank_angle": 90 * (n % 2)} for n in range(12)]
    assert ranked(engine(None, tables={"cylinder": tables}), top=1)[0].left == 0  # a six in a bank


def test_a_two_row_radial_fires_every_other_cylinder_of_each_row():
    best = ranked(engine("radial-2x7"), top=1)[0]
    assert best.own and [n for n in best.firing_order if n <= 7] == [1, 3, 5, 7, 2, 4, 6]


def test_the_command_prints_a_table_or_json(cli):
    assert 'firing_order = "1-' in cli("search", EXAMPLES / "v8.toml").out
    found = json.loads(cli("search", EXAMPLES / "v8.toml", "--by", "couple.1", "--json").out)
    peaks = [crank["unbalanced"]["1"]["couple"]["peak"] for crank in found["cranks"]]
    assert peaks == approx(sorted(peaks), rel=1e-12) and peaks[0] == 0  # the flat crank's


@pytest.mark.parametrize(
    ("text", "options", "why"),
    [
        ("layout = 'inline-4'", ["--by", "cuople.1"], 'by = "cuople.1": unknown load; did you'),
        (f"firing_order = {list(range(1, 14))}", [], "e.toml: 13 cylinders on 13 throws"),
        ("layout = 'junkers'", [], 'e.toml: engine.layout = "junkers"'),
        (
            "layout = 'inline-3'\ncrank_angles = [0, 120]",
            [],
            "engine.crank_angles = [0, 120]: must",
        ),
    ],
)
def test_what_cannot_be_searched_is_refused(cli, tmp_path, text, options, why):
    sizes = "speed = 900\n[engine]\nstroke = 80\nrod_length = 150\npiston_mass = 0.5\npitch = 90\n"
    (tmp_path / "e.toml").write_text(sizes + text)
    result = cli("search", tmp_path / "e.toml", *options)
    assert result.status == 2 and why in result.err
