from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from cq_balance.reports.topics.cylinders import state_table
from support.machines import COUNTERWEIGHT, solved

CHEVROLET, FORD = "1-8-4-3-6-5-7-2", "1-5-4-2-6-3-7-8"
# A layout, a maker's order, its numbering, and the intervals that repeat through the cycle.
MAKERS = {
    "Saab": ("inline-3", "1-2-3", "by-throw", [240]),
    "other three": ("inline-3", "1-3-2", "by-throw", [240]),
    "Ford Kent": ("inline-4", "1-2-4-3", "by-throw", [180]),
    "Yamaha R1": ("inline-4-crossplane", "1-3-2-4", "by-throw", [270, 180, 90, 180]),
    "Audi five": ("inline-5", "1-2-4-5-3", "by-throw", [144]),
    "most sixes": ("inline-6", "1-5-3-6-2-4", "by-throw", [120]),
    "Buick even-fire": ("v6-90-split", "1-6-5-4-3-2", "by-throw", [120]),
    "Buick odd-fire": ("v6-90", "1-6-5-4-3-2", "by-throw", [150, 90]),
    "PRV": ("v6-90", "1-6-3-5-2-4", "by-bank", [150, 90]),
    "V6 numbered in a horseshoe": ("v6-90", "1-6-2-5-3-4", "horseshoe", [90, 150]),
    "Audi V6": ("v6-90-split", "1-4-3-6-2-5", "by-bank", [120]),
    "GM 60° V6": ("v6-60", "1-2-3-4-5-6", "by-throw", [120]),
    "Ford V6": ("v6-60", "1-4-2-5-3-6", "by-bank", [120]),
    "Chevrolet": ("v8-crossplane", CHEVROLET, "by-throw", [90]),
    "GM LS": ("v8-crossplane", "1-8-7-2-6-5-4-3", "by-throw", [90]),
    "Cadillac Northstar": ("v8-crossplane", "1-2-7-3-4-5-6-8", "by-throw", [90]),
    "Ford": ("v8-crossplane", FORD, "by-bank", [90]),
    "Porsche 928": ("v8-crossplane", "1-3-7-2-6-5-4-8", "by-bank", [90]),
    "Audi V8": ("v8-crossplane", "1-5-4-8-6-3-7-2", "by-bank", [90]),
    "Ferrari V8": ("v8-flatplane", "1-5-3-7-4-8-2-6", "by-bank", [90]),
    "Ferrari V12": ("v12", "1-7-5-11-3-9-6-12-2-8-4-10", "by-bank", [60]),
    "Jaguar V12": ("v12", "1A-6B-5A-2B-3A-4B-6A-1B-2A-5B-4A-3B", "by-bank", [60]),
    "Subaru": ("boxer-4", "1-3-2-4", "by-throw", [180]),
    "Volkswagen": ("boxer-4", "1-4-3-2", "by-bank", [180]),
    "Porsche 911": ("boxer-6", "1-6-2-4-3-5", "by-bank", [120]),
    "Corvair": ("boxer-6", "1-4-5-2-3-6", "by-throw", [120]),
    "Subaru six": ("boxer-6", "1-6-3-2-5-4", "by-throw", [120]),
    "Rotax 912": ("boxer-4", "1-4-2-3", "by-throw", [180]),
    "Cosworth DFV": ("v8-flatplane", "1-8-3-6-4-5-2-7", "by-bank", [90]),
    "BMW S65": ("v8-crossplane", "1-5-4-8-7-2-6-3", "by-bank", [90]),
    "Toyota V12": ("v12", "1-4-9-8-5-2-11-10-3-6-7-12", "by-throw", [60]),
    "radial seven": ("radial-7", "1-3-5-7-2-4-6", "by-throw", [720 / 7]),
    "R-1830": ("radial-2x7", "1-10-5-14-9-4-13-8-3-12-7-2-11-6", "by-bank", [720 / 14]),
    "R-2800": ("radial-2x9", "1-12-5-16-9-2-13-6-17-10-3-14-7-18-11-4-15-8", "by-bank", [40]),
}


def vee(order, banks, throws=4, by_bank=False, **engine):
    """A V engine from [[cylinder]] tables that have throws but no crank angles."""
    tables = [
        {"throw": n, "z": 110 * n + 22 * side, "bank_angle": bank}
        for n in range(throws)
        for side, bank in enumerate(banks)
    ]
    tables = tables[::2] + tables[1::2] if by_bank else tables
    return solved(None, tables={"cylinder": tables}, firing_order=order, **engine)


def assert_pistons_are_at_the_top_when_they_fire(solution):
    """Finds each top by searching the piston's height, from plane geometry alone."""
    theta = np.radians(np.arange(0, 360, 0.01))

    def rod(c):
        big = c.crank_radius * np.exp(1j * (theta + np.radians(c.crank_angle)))
        if c.link:
            start, end, _ = rod(c.link.master)
            along = (end - start) / abs(end - start)
            big = big + c.link.radius * along * np.exp(1j * np.radians(c.link.angle))
        axis = np.exp(1j * np.radians(c.bank_angle))
        local = big / axis
        height = local.real + np.sqrt(c.rod.length**2 - (c.offset - local.imag) ** 2)
        return big, (height + 1j * c.offset) * axis, height

    firing = solution.firing
    tops = np.array([0.01 * rod(solution.cylinders[n - 1])[2].argmax() for n in firing.order])
    misses = (np.roll(tops, -1) - tops - firing.intervals + 180) % 360 - 180
    assert misses == approx(0, abs=0.011)
    assert sum(firing.intervals) == approx(180 * firing.cycle)


@pytest.mark.parametrize(("layout", "order", "numbering", "gaps"), MAKERS.values(), ids=MAKERS)
def test_a_makers_order_fires_its_layout_as_published(layout, order, numbering, gaps):
    solution, plain = (solved(layout, COUNTERWEIGHT, firing_order=o) for o in (order, None))
    assert solution.firing.intervals == approx(gaps * (len(solution.cylinders) // len(gaps)))
    assert (solution.to_dict()["firing"]["numbering"], solution.warnings) == (numbering, ())
    assert_pistons_are_at_the_top_when_they_fire(solution)
    assert solution.index_of_unbalance == plain.index_of_unbalance
    for n in (1, 2):  # a mirror image shakes as hard
        assert solution.residual[n].force.peak == approx(plain.residual[n].force.peak)
        assert solution.residual[n].couple.peak == approx(plain.residual[n].couple.peak)


@pytest.mark.parametrize(
    ("layout", "order", "gaps"),
    [
        ("inline-3", "1-3-2", [120] * 3),  # Detroit Diesel 3-71
        (None, "1-3-4-2", [90] * 4),  # its 4-71
        (None, "1-5-3-6-2-4", [60] * 6),  # its 6-71
        (None, "1-5-3-4-2-6", [60] * 6),  # MAN 6S50MC-C
        ("inline-5", "1-4-3-2-5", [72] * 5),  # a five-cylinder ship's engine
        ("twin-360", "1-2", [0, 360]),
    ],
)
def test_a_two_strokes_order_fires_in_one_turn(layout, order, gaps):
    solution = solved(layout, firing_order=order, cycle=2, pitch=100)
    assert (solution.firing.intervals, solution.warnings) == (approx(gaps), ())
    assert_pistons_are_at_the_top_when_they_fire(solution)


def test_results_use_the_makers_numbers():
    solution = solved("v8-crossplane", COUNTERWEIGHT, firing_order=FORD, bank_offset=20)
    assert solution.bobweights[0].cylinders == ((1, 5), (2, 6), (3, 7), (4, 8))
    assert [c.z for c in solution.cylinders] == approx(
        [-10, 90, 190, 290, 10, 110, 210, 310], abs=1e-12
    )
    assert '"by-bank": 1, 2, 3, 4 at 0°; 5, 6, 7, 8 at 90°' in state_table(solution).notes[-1]


def test_a_horseshoe_runs_back_up_the_second_bank():
    solution = solved("v12", firing_order="1-7-5-11-3-9-6-12-2-8-4-10", numbering="horseshoe")
    assert [c.throw for c in solution.cylinders] == [1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1]
    assert solution.firing.intervals == approx([60] * 12)


def test_a_numbering_that_is_given_is_kept():
    assert [c.throw for c in solved("boxer-4", numbering="By bank").cylinders] == [1, 3, 2, 4]
    (warning,) = solved("boxer-4", firing_order="1-4-3-2", numbering="by-throw").warnings
    assert 'fires evenly with numbering = "by-bank"' in warning
    with pytest.raises(ValueError, match="numbered as they are written"):
        vee(CHEVROLET, (90, 0), numbering="by-bank")


@pytest.mark.parametrize("layout", ["inline-3", "inline-6", "v6-60", "boxer-6", "v8-crossplane"])
def test_an_order_that_fires_the_listed_layout_evenly_keeps_its_angles(layout):
    listed = solved(layout).cylinders
    step = 720 / len(listed)
    tops = [c.bank_angle - c.crank_angle for c in listed]
    even = [
        [1, *rest]
        for rest in permutations(range(2, len(listed) + 1))
        if all((tops[n - 1] - step * turn) % 360 == 0 for turn, n in enumerate(rest, 1))
    ]
    assert even
    for order in even:
        assert solved(layout, firing_order=order).cylinders == listed


@pytest.mark.parametrize(
    "text",
    [
        *["1342", "1 → 3 → 4 → 2", "1, 3, 4, 2.", "1–3–4–2", 1342, "1-3-4-2-1", "#1-#3-#4-#2"],
        *["No.1 - No.3 - No.4 - No.2", "１－３－４－２", "1、3、4、2", "1:3:4:2", "1, 3, 4 and 2"],
    ],
)
def test_an_order_is_read_as_manuals_print_it(text):
    assert solved("inline-4", firing_order=text).firing.order == (1, 3, 4, 2)


def test_an_order_that_cannot_fire_evenly_gets_its_true_intervals_and_a_warning():
    solution = solved("inline-4", firing_order="1-2-3-4")
    assert sorted(solution.firing.intervals) == [0, 180, 180, 360]
    assert "very unevenly" in solution.warnings[0]


@pytest.mark.parametrize(
    ("order", "banks", "by_bank", "throws"),
    [
        (CHEVROLET, (90, 0), False, [0, 90, 270, 180]),
        (FORD, (0, 90), True, [0, 90, 270, 180]),
        ("1-5-4-8-3-7-2-6", (0, 90), True, [0, 180, 0, 180]),  # Ford's flat-plane Voodoo
        ("1-2-3-4-7-8-9-10-5-6", (0, 72), False, [0, 216, 144, 72, 288]),
    ],
)
def test_tables_with_throws_share_pins_or_are_told_to_swap_banks(order, banks, by_bank, throws):
    solution = vee(order, banks, len(throws), by_bank)
    angles = [throws[c.throw - 1] for c in solution.cylinders]
    assert [c.crank_angle for c in solution.cylinders] == approx(angles)
    assert solution.warnings == ()
    with pytest.raises(ValueError, match="swap the banks"):
        vee(order, banks[::-1], len(throws), by_bank)


@pytest.mark.parametrize("banks", [(0, 90), (90, 0)])
def test_tables_in_another_order_than_the_makers_are_not_told_to_swap_banks(banks):
    with pytest.raises(ValueError, match="written in the order of their numbers"):
        vee(FORD, banks)


def test_a_pin_is_split_only_with_a_warning():
    solution = vee("1-6-5-10-2-7-3-8-4-9", (0, 90), 5, by_bank=True)
    assert solution.firing.intervals == approx([72] * 10)
    assert "pins 18° apart" in solution.warnings[0]


@pytest.mark.parametrize(("bank", "split"), [(54, 66), (15, 105)], ids=["Opel", "narrow"])
def test_a_v6_that_shares_no_pin_fires_evenly(bank, split):
    solution = vee("1-2-3-4-5-6", (0, bank), 3)
    assert solution.firing.intervals == approx([120] * 6)
    assert f"pins {split}° apart" in solution.warnings[0]


@pytest.mark.parametrize(
    ("order", "cycle", "banks", "angles"),
    [
        ("1-3-4-2", 4, [0] * 4, [0, 180, 180, 0]),
        ("1-2", 2, [0, 0], [0, 180]),
        ("1-2", 4, [0, 180], [0, 180]),
    ],
)
def test_one_bank_or_a_boxer_drawn_in_one_plane_fires_evenly(order, cycle, banks, angles):
    tables = {"cylinder": [{"bank_angle": bank} for bank in banks]}
    solution = solved(None, tables=tables, firing_order=order, cycle=cycle)
    assert ([c.crank_angle for c in solution.cylinders], solution.warnings) == (angles, ())


def test_a_vipers_shared_pins_fire_at_54_and_90_degrees():
    tables = [
        {"z": 110 * n, "crank_angle": angle, "bank_angle": bank}
        for n, angle in enumerate([0, 72, 288, 144, 216])
        for bank in (90, 0)
    ]
    solution = solved(None, tables={"cylinder": tables}, firing_order="1-10-9-4-3-6-5-8-7-2")
    assert (solution.firing.intervals, solution.warnings) == ((54, 90) * 5, ())


def test_offsets_move_the_top_dead_centres_of_a_narrow_v6():
    tables = [
        {"z": 65 * n, "bank_angle": 15 * (n % 2), "offset": 12.5 * (-1) ** (n + 1)}
        for n in range(6)
    ]
    found = solved(None, tables={"cylinder": tables}, firing_order="1-5-3-6-2-4")
    assert found.firing.intervals == approx([120] * 6)
    assert_pistons_are_at_the_top_when_they_fire(found)
    for table, angle in zip(tables, [0, 255, 120, 135, 240, 15], strict=True):
        table["crank_angle"] = angle  # even, if the offsets were not there
    given = solved(None, tables={"cylinder": tables}, firing_order="1-5-3-6-2-4")
    assert max(given.firing.intervals) == approx(120 + 2 * np.degrees(np.arcsin(12.5 / 200)))
    assert_pistons_are_at_the_top_when_they_fire(given)


def test_link_rods_move_the_top_dead_centres_of_a_radial():
    solution = solved("radial-9", firing_order="135792468", link_radius=45, rod_length=220)
    assert min(solution.firing.intervals) < 77
    assert_pistons_are_at_the_top_when_they_fire(solution)


@pytest.mark.parametrize(
    ("order", "cycle", "angles"),
    [
        ("1-3-4-2", 4, [0, 180, 180, 0]),
        ("1-2-4-5-3", "four-stroke", [0, 216, 144, 72, 288]),
        ([1, 5, 3, 6, 2, 4], 4, [0, 240, 120, 120, 240, 0]),
        ("1-3-2", "Two stroke", [0, 120, 240]),
        ("1-3-2", "2T", [0, 120, 240]),
        ("1-3-2", "4 cycle", [0, 240, 120]),
    ],
)
def test_a_firing_order_gives_the_crank_angles(order, cycle, angles):
    solution = solved(None, pitch=90, firing_order=order, cycle=cycle)
    assert [c.crank_angle for c in solution.cylinders] == approx(angles)
    assert len(set(solution.firing.intervals)) == 1


@pytest.mark.parametrize(
    ("layout", "intervals"),
    [
        ("twin-360", [360, 360]),
        ("twin-180", [180, 540]),
        ("twin-270", [270, 450]),
        ("v2-45", [315, 405]),
    ],
)
def test_twins_have_their_well_known_firing_intervals(layout, intervals):
    assert sorted(solved(layout, firing_order="1-2").firing.intervals) == intervals


@pytest.mark.parametrize(
    ("layout", "order", "cycle", "throws"),
    [
        ("v8-flatplane", "1-5-4-8-3-7-2-6", 4, [0, 180, 0, 180]),  # Ford's Voodoo
        ("inline-6", "1-5-3-6-2-4", 2, [0, 120, 240, 60, 300, 180]),  # Detroit Diesel 6-71
        ("inline-4", "1-3-4-2", 2, [0, 90, 270, 180]),  # its 4-71
    ],
)
def test_an_order_that_the_listed_crank_cannot_fire_sets_the_throws(layout, order, cycle, throws):
    solution = solved(layout, firing_order=order, cycle=cycle)
    count = len(solution.cylinders)
    assert [c.crank_angle for c in solution.cylinders] == throws * (count // len(throws))
    assert solution.firing.intervals == approx([180 * cycle / count] * count)
    assert_pistons_are_at_the_top_when_they_fire(solution)
    (warning,) = solution.warnings
    assert f"the throws are set to 0°, {throws[1]}°" in warning


def test_an_order_for_another_kind_of_crank_is_refused():
    with pytest.raises(ValueError, match=r'cannot fire in that order.*layout = "v8-crossplane"'):
        solved("v8-flatplane", firing_order=CHEVROLET)
    with pytest.raises(ValueError, match=r"cannot fire in that order.*tables in its place"):
        solved("v12", firing_order="1-9-5-12-3-8-6-10-2-7-4-11")
