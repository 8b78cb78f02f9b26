"""Balancing in the field: no phase, runout, minimax, limits, and a trim from known influences."""

import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import cq_balance as cb
from cq_balance.solver.correction.trial_runs import solve_trial
from support import EXAMPLES
from support.machines import vector


def read(values, sense=1):
    return [(abs(value), sense * math.degrees(np.angle(value))) for value in values]


def job(influence, initial, sense=1, **keys):
    runs = [
        {"mass": 0.01, "angle": 30, "readings": read(initial + column * vector(0.01, 30), sense)}
        for column in influence.T
    ]
    return cb.Readings(initial=read(initial, sense), runs=runs, **keys)


def random_job(seed, sensors, planes):
    random = np.random.default_rng(seed)
    influence = random.normal(size=(sensors, planes, 2)) @ [500, 500j]
    return influence, random.normal(size=(sensors, 2)) @ [5, 5j]


def amplitudes(initial, at_angles, **keys):
    runs = [{"mass": "10 g", "angle": angle, "readings": size} for angle, size in at_angles.items()]
    return solve_trial(cb.Readings(initial=initial, runs=runs, **keys))


def test_the_four_run_method_finds_the_planted_weight():
    found = amplitudes(6.0, {0: 9.4218, 120: 7.7676, 240: 2.6258})
    assert found.corrections == approx([vector(0.015, 220)], rel=1e-4)
    assert (found.predicted, found.warnings) == ((0,), ())


@pytest.mark.parametrize("seed", range(20))
def test_amplitudes_at_any_three_or_more_angles_are_enough(seed):
    random = np.random.default_rng(seed)
    heavy = vector(random.uniform(0.002, 0.03), random.uniform(0, 360))
    angles = [(0, 90, 180), (10, 130, 250), (0, 90, 180, 270), (45, 105, 200)][seed % 4]
    found = amplitudes(400 * abs(heavy), {a: 400 * abs(heavy + vector(0.01, a)) for a in angles})
    assert (found.corrections, found.warnings) == (approx([-heavy]), ())


@pytest.mark.parametrize("wrong", [(6, 12, 7.77, 2.63), (6, 9.42, 5.5, 2.63), (6, 4, 4, 4.2)])
def test_four_runs_that_disagree_get_a_warning(wrong):
    found = amplitudes(wrong[0], dict(zip((0, 120, 240), wrong[1:], strict=True)))
    assert "disagree" in found.warnings[0]


def test_four_runs_that_magnify_an_error_get_a_warning():
    assert "within 20°" in amplitudes(6, {0: 9.4, 10: 9.6, 20: 9.9}).warnings[0]
    too_heavy = {angle: abs(1 + vector(20, angle)) for angle in (0, 120, 240)}
    assert "grows" in amplitudes(1, too_heavy).warnings[0]


def test_a_bare_limit_beside_grams_gets_a_warning():
    (warning,) = amplitudes(6.0, {0: 9.42, 120: 7.77, 240: 2.63}, max_mass=12).warnings
    assert "bare masses are in kg" in warning


@pytest.mark.parametrize("seed", range(4))
def test_minimax_is_not_spoiled_by_planes_that_are_almost_alike(seed):
    influence, initial = random_job(seed, 4, 2)
    alike = influence @ [[1, 1], [0, 1e-6]]  # which can cancel just what the first can
    left = (solve_trial(job(each, initial, method="minimax")) for each in (alike, influence))
    assert max(map(abs, next(left).predicted)) == approx(max(map(abs, next(left).predicted)))


def test_runout_is_taken_off_before_the_weights_are_found():
    influence, runout, heavy = random_job(1, 2, 2)[0], np.array([2, 3j]), np.array([0.01, -0.02j])
    found = solve_trial(job(influence, influence @ heavy + runout, runout=read(runout)))
    assert found.corrections == approx(-heavy)


def test_an_instrument_that_counts_the_other_way_gives_the_same_weights():
    influence, initial = random_job(2, 3, 2)
    same = solve_trial(job(influence, initial))
    other = solve_trial(job(influence, initial, sense=-1, phases="opposite"))
    assert other.corrections == approx(same.corrections)
    assert other.predicted == approx(np.conj(same.predicted))


@pytest.mark.parametrize("method", ["least-squares", "minimax"])
@pytest.mark.parametrize("limited", [False, True])
@pytest.mark.parametrize(
    ("seed", "sensors", "planes"), [(1, 2, 1), (2, 4, 2), (3, 8, 3), (4, 3, 3)]
)
def test_the_weights_are_those_of_an_independent_optimiser(method, limited, seed, sensors, planes):
    influence, initial = random_job(seed, sensors, planes)
    free = np.abs(np.linalg.lstsq(influence, -initial)[0]) * 1000  # g
    limits = free * [0.5, 3, 0.8][:planes] if limited else np.full(planes, 1e3)
    found = solve_trial(job(influence, initial, method=method, max_mass=list(limits / 1000)))

    def weights(x):
        return x[:planes] + 1j * x[planes:-1]

    def room(x):
        squares = np.abs(initial + influence @ weights(x) / 1000) ** 2
        under = x[-1] - (squares if method == "minimax" else squares.sum(keepdims=True))
        return np.concatenate([under, 1 - np.abs(weights(x) / limits) ** 2])

    start = np.append(np.zeros(2 * planes), np.sum(np.abs(initial) ** 2))
    how = {"constraints": {"type": "ineq", "fun": room}, "options": {"ftol": 1e-13, "maxiter": 500}}
    right = weights(minimize(lambda x: x[-1], start, method="SLSQP", **how).x)
    assert 1000 * np.array(found.corrections) == approx(right, abs=1e-4 * free.max())
    assert np.all(1000 * np.abs(found.corrections) <= limits)
    assert found.predicted == approx(initial + influence @ found.corrections, abs=1e-8)


def test_minimax_leaves_two_sensors_alike():
    runs = [{"mass": 1, "readings": ["15@0", "20@0"]}]
    found = solve_trial(cb.Readings(initial=["10@0", "10@0"], runs=runs, method="minimax"))
    assert found.corrections == approx([-4 / 3])


@pytest.mark.parametrize("units", ["metric", "inch"])
def test_printed_influences_trim_the_next_job_in_another_unit(cli, tmp_path, units):
    first = (
        (EXAMPLES / "trial-runs.toml")
        .read_text(encoding="utf-8")
        .replace('0 @ 112"', '0 mm/s @ 112"')
    )
    first = first.replace("53 @", "53 mm/s @").replace("angle = 0", "angle = 0\nradius = 80")
    (tmp_path / "first.toml").write_text(first, encoding="utf-8")
    printed = cli("inspect", tmp_path / "first.toml", "--units", units).out
    half = 'initial = ["8.5 cm/s @ 112", "2.65 cm/s @ 78"]\n'
    (tmp_path / "next.toml").write_text(half + printed[printed.index("[[influence]]") :])
    trial = json.loads(cli("inspect", tmp_path / "next.toml", "--json").out)["trial"]
    found = [vector(weight["mass"], weight["angle"]) for weight in trial["corrections"]]
    assert found == approx([vector(1.979e-3 / 2, 236.2), vector(1.071e-3 / 2, 121.8)], abs=1e-6)


def test_a_weight_that_is_held_back_is_not_taken_for_the_whole_unbalance():
    runs = [{"mass": "10 g", "radius": 50, "readings": "8 @ 0", "max_mass": "4 g"}]
    readings = cb.Readings(initial="4 @ 0", runs=runs)
    found = cb.inspect(readings)
    assert (found.unbalance, found.trial.predicted) == (None, approx([2.4]))
    assert [(w.mass, w.angle) for w in found.correct("weights").weights] == [approx((0.004, 180))]
    with pytest.raises(cb.InputError, match="max_mass"):
        cb.inspect(readings, grade=6.3, mass=10, speed=3000)


RUNS = "run = [{mass=1, readings=9}, {mass=1, angle=120, readings=8}, {mass=1, readings=3, %s}]"


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("initial = 6\nrun = [{mass=1, readings=9}]", "initial = [6]: give an amplitude and a"),
        ("initial = 6\n" + RUNS % "angle=0", "run.angle: with no phases"),
        ("initial = 6\n" + RUNS % "angle=240, z=40", "run.3.z = 40: with no phases"),
        ("initial = 6\nrunout = '1@0'\n" + RUNS % "angle=240", 'runout = ["1 @ 0"]: it can be'),
        ("initial = 6\nmax_mass = [1, 2]\n" + RUNS % "angle=240", "max_mass = [1, 2]: give one"),
        ("initial = 6\nmethod = 'minmax'\n" + RUNS % "angle=240", 'did you mean "minimax"'),
        ("initial = '6@0'\ninfluence = [{mass=1, readings='0@0'}]", "influence.1.readings: they"),
        ("reading = [{mr = '?'}]", 'reading.1.mr = "?": a reading must be a number'),
    ],
)
def test_a_trial_file_that_cannot_be_answered_is_refused(cli, tmp_path, text, why):
    (tmp_path / "t.toml").write_text(text)
    result = cli("inspect", tmp_path / "t.toml")
    assert result.status == 2 and "t.toml: " in result.err and why in result.err
