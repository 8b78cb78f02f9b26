"""Balancing in place: from trial runs, or known influence coefficients, to weights.

Least squares within limits and minimax are both cone programs, so a barrier method finds the one
optimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.records import vector_record
from cq_balance.solver.unbalance import Reals, Vectors, angle_of, polar

from .readings import Readings, Scale, one_sensor, to_first_of_kind

# A trial should change some reading by this share of itself, or its noise decides the answer.
_SMALL_TRIAL = 0.25
# Above this condition number, 1 % of error in the readings can be over 10 % in the answer.
_TOO_ALIKE = 10
_DISAGREE = 0.04  # the misfit of four runs, as a share of their mean amplitude
_BUNCHED = 120  # degrees; four runs need their weights further apart than this
_GROWTH = 5  # of an error, in four runs; a well chosen weight gives under 2
_GAP = 1e-10  # from the optimum, as a share of the largest initial reading


@dataclass(frozen=True, eq=False)
class TrialBalance:
    """For each plane, the mass in kg to add at its trial radius, as x + iy.

    `initial` and `predicted` are each sensor's vibration before and after, less any `runout`.
    `influence` has a row for each sensor, and in it the change for 1 kg at 0° in each plane. All
    are in the sensor's `units`, and have the instrument's own phases. `limited` are the numbers of
    the planes whose weight is at its largest.
    """

    corrections: tuple[complex, ...]
    predicted: tuple[complex, ...]
    warnings: tuple[str, ...]
    initial: Vectors = field(repr=False)
    runout: Vectors = field(repr=False)
    influence: Vectors = field(repr=False)
    units: tuple[str, ...] = field(repr=False)
    limited: tuple[int, ...] = field(repr=False)
    readings: Readings = field(repr=False)

    @property
    def angles(self) -> str:
        """How angles are counted."""
        weights = "Angles count from the same mark, and the same way round, as the trial weights'."
        if self.readings.four_run:
            return weights
        moves, other = ("up", "opposite") if self.readings.phases == "same" else ("down", "same")
        return (
            f"{weights} Moving a weight to a greater angle is taken to move its phase {moves}; if "
            f'your instrument does otherwise, set phases = "{other}".'
        )

    def influence_tables(self, mass: float = 1e-3) -> list[dict[str, Any]]:
        """The `[[influence]]` tables for another job, for so many kg; none without phases."""

        def typed(value: complex, unit: str) -> str:
            return " ".join(f"{abs(value):.6g} {unit} @ {angle_of(value):.4f} deg".split())

        tables = []
        for run, column in zip(self.readings.planes, self.influence.T * mass, strict=True):
            place = {key: at for key in ("radius", "z") if (at := getattr(run, key)) is not None}
            tables.append({"mass": mass, **place, "readings": list(map(typed, column, self.units))})
        return [] if self.readings.four_run else tables

    def to_dict(self) -> dict[str, Any]:
        return {
            "corrections": [vector_record(mass, "mass") for mass in self.corrections],
            "predicted": [vector_record(value, "amplitude") for value in self.predicted],
            "units": list(self.units),
            "method": self.readings.method,
            "angles": self.angles,
            "influence": self.influence_tables(),
        }


def solve_trial(readings: Readings) -> TrialBalance:
    """The influence coefficients, and the corrections that the readings' `method` prefers."""
    (initial, *runs, runout), units, warnings = _in_like_units(readings)
    weights = np.array([polar(run.mass, run.angle) for run in readings.trials])
    if readings.four_run:
        initial, influence = _from_amplitudes(readings, weights, [initial, *runs], warnings)
    elif readings.runs:
        befores = np.array([initial, *runs[:-1]] if readings.kept else [initial] * len(runs))
        warnings += _small_trials(readings, runs - befores, befores - runout)
        influence = (runs - befores).T / weights
    else:
        influence = np.array(runs).T / weights
    initial, limits = initial - runout, np.array(readings.limits)
    warnings += [*_alike(readings, influence), *_loose_limits(readings)]
    corrections = _best_weights(influence, initial, limits, readings.method == "minimax")
    predicted = initial + influence @ corrections
    predicted[np.abs(predicted) < 1e-9 * np.abs(initial).max()] = 0
    limited = tuple((1 + np.flatnonzero(np.abs(corrections) > (1 - 1e-5) * limits)).tolist())
    if readings.phases == "opposite":
        initial, predicted, runout, influence = map(
            np.conj, (initial, predicted, runout, influence)
        )
    if readings.four_run:  # they have no phases
        predicted = np.abs(predicted) + 0j
    found = tuple(map(complex, corrections)), tuple(map(complex, predicted)), tuple(warnings)
    return TrialBalance(*found, initial, runout, influence, units, limited, readings)


def _in_like_units(readings: Readings) -> tuple[Vectors, tuple[str, ...], list[str]]:
    """A row of x + iy for the initial run, each trial and the runout, with phases counted as the
    weights' angles are; each sensor's unit; and warnings about the units."""
    runs = [readings.initial or (), *(run.readings for run in readings.trials)]
    runs += [readings.runout] if readings.runout else []
    sensors, scales, warnings = list(zip(*runs, strict=True)), [], []
    for number, sensor in enumerate(sensors, 1):
        try:
            own = one_sensor([getattr(amplitude, "scale", Scale()) for amplitude, _ in sensor])
        except ValueError as error:
            raise InputError(f"the readings of sensor {number}: {error}") from None
        if len(set(own)) > 1 and not own[0].detection:
            warnings.append(
                f"the readings of sensor {number} are in several units, and were converted as if "
                'measured alike. If some are rms and some peak, write "mm/s rms" and "ips pk"'
            )
        scales += own
    if len({scale.kind for scale in scales} - {""}) > 1 and len(sensors) > len(readings.planes):
        warnings.append(
            "the sensors measure different things, so those with the largest numbers count most"
        )
    sense = 1 if readings.phases == "same" else -1
    values = [polar(size, sense * (phase or 0)) for sensor in sensors for size, phase in sensor]
    firsts, factors = zip(*to_first_of_kind(scales), strict=True)
    rows = (np.array(values) * factors).reshape(len(sensors), -1).T
    rows = rows if readings.runout else np.vstack([rows, np.zeros(len(sensors))])
    return rows, tuple(map(str, firsts[:: len(runs)])), warnings


def _from_amplitudes(
    readings: Readings, weights: Vectors, rows: Sequence[Vectors], warnings: list[str]
) -> tuple[Vectors, Vectors]:
    """Each sensor's vibration and influence, with a phase of its own. It adds to `warnings`."""
    weights = np.concatenate([[0], weights.cumsum() if readings.kept else weights])
    read = np.abs(rows).T
    if np.ptp(read, axis=1).max() <= 1e-9 * read.max():
        raise InputError("run.readings: the trial weight changed nothing; use a heavier one")
    fits = [_fit_amplitudes(weights, amplitudes) for amplitudes in read]
    for number, (given, fit) in enumerate(zip(read, fits, strict=True), 1):
        if np.linalg.norm(given - fit.amplitudes) > _DISAGREE * given.mean():
            warnings.append(
                f"the runs disagree: no one unbalance gives sensor {number} its amplitudes. The "
                f"nearest gives {', '.join(f'{a:.3g}' for a in fit.amplitudes)}, so the answer is "
                "rough. Check the speed and the weight's places, and repeat the runs"
            )
    initial, influence = np.array([(fit.vibration, fit.influence) for fit in fits]).T
    warnings += _small_trials(readings, influence[None] * np.abs(weights).max(), initial[None])
    angles = np.sort(np.angle(weights[1:], deg=True))
    if (spread := 360 - np.diff(angles, append=angles[0] + 360).max()) < _BUNCHED:
        warnings.append(
            f"the weight's places lie within {spread:.3g}°, so a small error in the readings can "
            "give a quite different answer. Put them about 120° apart"
        )
    elif (growth := min(fit.growth for fit in fits)) > _GROWTH:
        warnings.append(
            f"an error in the readings grows {growth:.0f} times in the answer. Use a trial weight "
            "nearer the size of the correction"
        )
    return initial, influence[:, None]


def _loose_limits(readings: Readings) -> Iterator[str]:
    for run, most in zip(readings.planes, readings.limits, strict=True):
        if readings.runs and 100 * run.mass < most < np.inf:
            times = f"{most / run.mass:.0f} times the trial weight"
            yield f"max_mass of {most:g} kg is {times}; bare masses are in kg. Were grams meant?"
            return


def _small_trials(readings: Readings, changes: Vectors, befores: Vectors) -> Iterator[str]:
    for number, (change, before) in enumerate(zip(changes, np.abs(befores), strict=True), 1):
        if np.linalg.norm(change) <= 1e-9 * np.linalg.norm(before):
            why = "the trial weight changed nothing; use a heavier one"
            given = readings.runs[number - 1].readings
            raise InputError(mistake(f"run.{number}.readings", given, why))
        felt = np.abs(change) / np.maximum(before, 0.1 * before.max() + 1e-300)
        if felt.max() < _SMALL_TRIAL:
            yield (
                f"run.{number}: the trial weight is too small to trust; it changed no reading by "
                f"more than {felt.max():.0%}. Aim for {_SMALL_TRIAL:.0%} or more"
            )


def _alike(readings: Readings, influence: Vectors) -> Iterator[str]:
    sizes = np.linalg.norm(influence, axis=0)
    if not sizes.all():
        raise InputError(f"{readings.key}.{sizes.argmin() + 1}.readings: they are all nil")
    singular = np.linalg.svd(influence / sizes, compute_uv=False)
    if singular[-1] < 1e-9 * singular[0]:
        why = "the trials had the same effect, so the planes cannot be told apart"
        raise InputError(f"{readings.key}: {why}")
    if (condition := singular[0] / singular[-1]) > _TOO_ALIKE:
        yield (
            f"the trials were too alike to trust: an error in the readings can grow "
            f"{condition:.0f} times in the answer. Use planes further apart, or more sensors"
        )


class _AmplitudeFit(NamedTuple):
    """A `vibration` at 0°, a weight's `influence`, and the `amplitudes` that those give.

    A small error in the readings comes out `growth` times as large in the correction.
    """

    vibration: float
    influence: complex
    amplitudes: Reals
    growth: float


def _fit_amplitudes(weights: Vectors, amplitudes: Reals) -> _AmplitudeFit:
    """The v and h for which each |v + h·weight| best fits its amplitude. The first weight is nil.

    Squared, the amplitudes are linear in v², v·h and |h|²: that is the three circles' drawing. It
    has one figure to spare, so Gauss and Newton's method then shares out any disagreement.
    """
    size = float(np.abs(weights).max())
    w = weights / size
    terms = np.array([np.ones(len(w)), 2 * w.real, -2 * w.imag, np.abs(w) ** 2]).T
    (_, x, y, square), _, rank, _ = np.linalg.lstsq(terms, amplitudes**2, rcond=1e-9)
    if rank < 4:
        raise InputError("run.angle: with no phases, put the weight at three angles, well apart")
    v = float(amplitudes[0])
    h = max(square, np.hypot(x, y) * 1e-2) ** 0.5 * np.exp(1j * np.arctan2(y, x))
    for _ in range(200):
        vectors = v + h * w
        back = np.exp(-1j * np.angle(vectors))
        slopes = np.array([back.real, (back * w).real, -(back * w).imag]).T
        step = np.linalg.lstsq(slopes, amplitudes - np.abs(vectors))[0] / 2  # a half is steadier
        v, h = v + float(step[0]), h + complex(*step[1:])
    if abs(h) <= 1e-6 * amplitudes.max():
        why = "the runs disagree, for the weight changes the amplitude alike at every angle"
        raise InputError(f"run.readings: {why}; check the speed, and repeat them")
    by_v, by_x, by_y = np.linalg.pinv(slopes) * amplitudes
    growth = np.linalg.norm(by_v / v - (by_x + 1j * by_y) / h) if amplitudes[0] else 0.0
    influence = complex(h * np.copysign(1, v) / size)
    return _AmplitudeFit(abs(v), influence, np.abs(v + h * w), float(growth))


def _best_weights(influence: Vectors, initial: Vectors, limits: Reals, minimax: bool) -> Vectors:
    """The w that makes `initial + influence @ w` least, with no |w| over its limit."""
    free = np.asarray(np.linalg.lstsq(influence, -initial)[0], dtype=complex)
    scale, left = np.abs(initial).max(), np.abs(initial + influence @ free).max()
    if np.all(np.abs(free) <= limits) and (not minimax or left <= _GAP * scale):
        return free
    sizes = np.minimum(limits, scale / np.abs(influence).max(axis=0))
    held, count = np.isfinite(limits), len(limits)
    # Each cone holds the length of some rows @ w + rest under a bound: the vibration's, or 1.
    rows = np.vstack([influence * sizes / scale, np.diag(sizes / limits)[held]])
    rest = np.concatenate([initial / scale, np.zeros(held.sum())])
    of_sensors = np.arange(len(initial)) * minimax
    cones = np.concatenate([of_sensors, of_sensors[-1] + 1 + np.arange(held.sum())])
    members = np.equal.outer(np.arange(cones[-1] + 1), cones).astype(float)
    square, skew = np.linalg.qr(rows)  # planes that are much alike would spoil Newton's steps
    x = _least_bound(np.hstack([square, 1j * square]), rest, members, int(of_sensors[-1]) + 1)
    return np.asarray(np.linalg.solve(skew, x[:count] + 1j * x[count:]) * sizes)


def _least_bound(rows: Vectors, rest: Vectors, members: Reals, bounded: int) -> Reals:
    """The real x with the least t, for the first `bounded` cones under t and the rest under 1.

    Newton's method follows the least of weight·t − Σ log(bound² − length²) as the weight grows.
    Steps of 1/(1 + decrement) stay inside the cones.
    """
    x, t = np.zeros(rows.shape[1]), 2 * float(np.linalg.norm(rest))
    under_t, weight = np.arange(len(members)) < bounded, 1.0
    inside = x
    for _ in range(2000):
        values = rows @ x + rest
        room = np.where(under_t, t**2, 1) - members @ np.abs(values) ** 2
        if not np.all(room > 0):  # by rounding, so that this is as near as it gets
            break
        inside = x
        slopes = np.column_stack(
            [-2 * members @ (values.conj()[:, None] * rows).real, 2 * t * under_t]
        )
        slopes /= room[:, None]
        gradient, hessian = -slopes.sum(axis=0), slopes.T @ slopes
        gradient[-1] += weight
        hessian[:-1, :-1] += 2 * (rows.conj().T / (room @ members) @ rows).real
        hessian[-1, -1] -= 2 * np.sum(under_t / room)
        step = -np.linalg.lstsq(hessian, gradient, rcond=1e-15)[0]
        decrement = max(0.0, -float(gradient @ step)) ** 0.5
        x, t = x + step[:-1] / (1 + decrement), t + float(step[-1]) / (1 + decrement)
        if decrement < 0.1:
            if 2 * len(members) / weight < _GAP:
                break
            weight *= 5
    return inside
