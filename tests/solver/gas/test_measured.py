import numpy as np
import pytest
from pytest import approx

import cq_balance as cb
from support.indicator import fired, indicated, machine

CYCLE = np.arange(720.0)
CENTRED = CYCLE - 360


def traced(angles, bar, tdc=None, **engine):
    table = {"trace": np.column_stack([angles, bar]), "tdc": tdc}
    return indicated(
        machine({"peak": 70, "compression_ratio": 10}, **engine).with_changes({"pressure": table})
    )


@pytest.mark.parametrize(
    "angles",
    [
        CYCLE,
        np.arange(721),
        CYCLE + 1,
        CENTRED,
        CENTRED[::-1],
        np.roll(CYCLE, 200),
        np.arange(2160),
        np.tile(CENTRED, 3),
        np.tile(CYCLE, 2)[::-1],
        np.random.default_rng(1).permutation(CYCLE),
    ],
)
def test_any_whole_cycle_gives_the_same_curve(angles):
    curve, warnings = traced(angles, fired(angles))
    assert curve(CYCLE - 1000) == approx(fired(CYCLE - 1000))
    assert not warnings


def test_an_encoder_may_start_again_at_each_turn():
    assert traced(CYCLE % 360, fired(CYCLE))[0](CYCLE) == approx(fired(CYCLE))


def test_unlike_cycles_are_averaged():
    curve, warnings = traced(np.tile(CENTRED, 2), [*fired(CENTRED), *(1.2 * fired(CENTRED))])
    assert curve(CYCLE) == approx(1.1 * fired(CYCLE))
    assert "mean of its 2 cycles" in warnings and "85.2 bar" in warnings


def test_a_few_typed_points_are_joined_by_straight_lines():
    curve, warnings = traced([0, 15, 60, 180, 540, 660], [40, 60, 15, 1, 1, 4])
    assert curve(np.array([30, 690])) == approx([45, 22])
    assert "torque is rough" in warnings


@pytest.mark.parametrize(("top", "tdc"), [(360, None), (360, 360), (180, 180), (-77, -77)])
def test_a_trace_is_shifted_to_its_top_dead_centre(top, tdc):
    curve, warnings = traced(CYCLE, fired(CYCLE - top), tdc)
    assert curve(CYCLE) == approx(fired(CYCLE))
    assert ("pressure.tdc = 360" in warnings) == (tdc is None)


@pytest.mark.parametrize("delivery", [2, 4, 9])
def test_a_compressors_plateau_comes_before_top_dead_centre(delivery):
    turn = CYCLE[:360]
    volume = 0.05 + (1 - np.cos(np.radians(turn))) / 2
    bar = np.where(turn < 180, delivery * (0.05 / volume) ** 1.3, (1.05 / volume) ** 1.3)
    bar = bar.clip(1, delivery)
    curve, warnings = traced(turn, bar, cycle=2)
    assert curve(turn) == approx(bar) and not warnings
    with pytest.raises(cb.InputError, match="probably 180"):
        traced(turn + 180, bar, cycle=2)


def test_a_flat_trace_has_no_phase():
    curve, warnings = traced([0, 720], [11, 11])
    assert curve(CYCLE) == approx(11) and not warnings


WINDOW = np.arange(-180, 181)


@pytest.mark.parametrize(
    ("angles", "bar", "words"),
    [
        (CYCLE, fired(CYCLE - 180), "peak is at 192°.*pressure.tdc.*probably 180"),
        (CYCLE, fired(CYCLE - 130), "about 132"),
        (WINDOW, fired(WINDOW), "-180 to 180.*cycle = 2.*high-pressure"),
        (np.tile(WINDOW, 2), np.tile(fired(WINDOW), 2), "high-pressure"),
        (np.radians(CYCLE), fired(CYCLE), "radians"),
        (CYCLE / 18, fired(CYCLE), "times"),
        (CYCLE * 10, fired(CYCLE), "count samples"),
        (CYCLE, fired(CYCLE, 360), "every turn"),
        (CYCLE, fired(CYCLE) / 10, "looks like MPa"),
        (CYCLE, fired(CYCLE) * 14.5, "looks like psi"),
        (CYCLE, (fired(CYCLE) - 1) * 14.5, "looks like psi"),
        (CYCLE, fired(CYCLE) * 100, "looks like kPa"),
        (CYCLE, fired(CYCLE) * 1e5, "looks like Pa"),
        (CYCLE, fired(CYCLE) * np.nan, "finite"),
    ],
)
def test_a_wrong_span_unit_or_phase_is_named(angles, bar, words):
    with pytest.raises(cb.InputError, match=words):
        traced(angles, bar)


def test_a_four_strokes_trace_is_no_two_strokes():
    with pytest.raises(cb.InputError, match="cycle = 4"):
        traced(CENTRED, fired(CENTRED), cycle=2)


@pytest.mark.parametrize(
    ("bar", "words"),
    [
        (fired(CYCLE) - 1, "gauge"),
        (fired(CYCLE) * 0.25, "looks like MPa"),
        (fired(CYCLE + 12), "peaks at 0.0°"),
    ],
)
def test_what_is_only_unlikely_is_remarked(bar, words):
    assert words in traced(CYCLE, bar)[1]
