import math

import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support import EXAMPLES
from support.indicator import indicated, machine, mep

CAR = {"peak": 70, "compression_ratio": 10}
TRUCK = {"peak": 180, "compression_ratio": 17, "intake": 3}
SHIP = {"peak": 150, "compression_ratio": 18, "intake": 3.6}
S50 = {"cycle": 2, "bore": 500, "stroke": 2000, "rod_length": 2050, "speed": 127}
KINDS = [(CAR, {}), (TRUCK, {"offset": 9}), (CAR | {"peak": 40}, {"cycle": 2}), (SHIP, S50)]


@pytest.mark.parametrize(("table", "engine"), KINDS)
@pytest.mark.parametrize("wanted", [None, 11])
def test_the_curve_is_continuous_and_has_the_peak_and_the_mep(table, engine, wanted):
    given = machine(table | {"mep": wanted}, **engine)
    curve, warnings = indicated(given)
    degrees = np.arange(-8000, 8000) / 10
    bar = curve(degrees)
    assert bar.max() == approx(table["peak"], rel=1e-9)
    assert np.abs(np.diff(bar)).max() < 0.01 * table["peak"]
    assert curve(degrees + 180 * given.engine.cycle) == approx(bar)
    assert bar.min() == approx(table.get("intake", 1), rel=1e-3)
    assert not warnings
    if wanted:
        assert mep(given) == approx(wanted, rel=1e-5)


def test_the_charge_is_compressed_and_expands_along_its_polytropes():
    def volume(degrees):
        theta = math.radians(degrees)
        descent = 180 - 40 * math.cos(theta) - math.sqrt(140**2 - (40 * math.sin(theta)) ** 2)
        return 1 + 16 * descent / 80

    before, early, late = indicated(machine(TRUCK))[0](np.array([-30, 90, 120]))
    assert before == approx(3 * (17 / volume(-30)) ** 1.35)
    assert early / late == approx((volume(120) / volume(90)) ** 1.28)


def test_a_ships_power_and_mep_agree_as_its_maker_lists_them():
    assert mep(machine(SHIP | {"power": "1580 kW"}, **S50)) == approx(19, abs=0.05)


def test_power_is_that_of_the_whole_engine():
    litres = 6 * math.pi / 4 * 1.3**2 * 1.6
    assert mep(cb.load(EXAMPLES / "diesel.toml")) == approx(1200 * 400 / litres / 1800, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "low", "high"), [(0, 11, 14), (1, 20, 27), (2, 6, 9), (3, 14, 21)]
)
def test_left_to_itself_the_mep_is_that_of_such_an_engine(kind, low, high):
    assert low < mep(machine(KINDS[kind][0], **KINDS[kind][1])) < high


def test_a_peak_that_needs_boost_is_given_it():
    given = machine({"peak": 152, "compression_ratio": 16})
    assert 18 < mep(given) < 24
    assert "needs boost" in indicated(given)[1]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"peak": 152, "compression_ratio": 16, "intake": 1}, "more than a diesel engine gets"),
        ({"peak": 12, "compression_ratio": 6}, 'write "12 MPa"'),
        ({"peak": 380, "compression_ratio": 5}, 'write "380 psi"'),
    ],
)
def test_an_implausible_mep_is_remarked(table, words):
    assert words in indicated(machine(table))[1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"peak": 7}, 'compression alone gives 22.39 bar.*"7 MPa"'),
        ({"peak": 1000}, '"1000 psi"'),
        ({"peak": 7000}, '"7000 kPa"'),
        ({"peak": 7e6}, '"7000000 Pa"'),
        ({"intake": 101}, "kPa"),
        ({"mep": 1.2}, r'pressure.mep = 1.2: .* from 8\.\d to .*"1.2 MPa"'),
        ({"power": 500}, "pressure.power = 500: .* kW in all"),
        ({"mep": 10, "power": 10}, "not both"),
        ({"tdc": 360}, "needs a trace"),
        ({"compression_ratio": None}, "compression_ratio is missing"),
    ],
)
def test_what_no_engine_does_is_refused(changes, words):
    with pytest.raises(cb.InputError, match=words):
        machine(CAR).with_changes({f"pressure.{key}": value for key, value in changes.items()})


def test_a_bore_is_needed():
    with pytest.raises(cb.InputError, match=r"engine\.bore is missing"):
        machine(CAR).with_changes({"engine.bore": None})


def test_values_are_read_as_data_sheets_give_them():
    table = cb.Pressure(
        peak="7 MPa", compression_ratio="9.5:1", intake="0.8 barg", fluctuation="1/50"
    )
    assert (table.peak, table.compression_ratio, table.intake) == approx((70, 9.5, 1.8))
    assert table.fluctuation == 0.02
