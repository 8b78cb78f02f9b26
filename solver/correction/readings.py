"""An unbalance from measurements: a balancing machine's readout, or trial-weight runs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from cq_balance.solver.errors import InputError, mistake
from cq_balance.solver.model.machine import Mass
from cq_balance.solver.quantities.fields import (
    FORMAT,
    MAX_PLANES,
    SAME_PLANE,
    Angle,
    Coordinate,
    Format,
    Length,
    Listed,
    Name,
    SomeKilograms,
    named,
)
from cq_balance.solver.quantities.table import Table, tables
from cq_balance.solver.quantities.units import quantity, split_quantity
from cq_balance.solver.quantities.vibration import Scale, one_sensor, scale_of, to_first_of_kind
from cq_balance.solver.unbalance import Vectors, polar

# A trial should change some reading by this share of itself, or its noise decides the answer.
_SMALL_TRIAL = 0.25
# Above this condition number, 1 % of error in the readings can be over 10 % in the answer.
_TOO_ALIKE = 10


class _Amplitude(float):
    """A number that remembers the unit that it was typed in."""

    scale = Scale()


def _amplitude(value: object) -> float:
    if isinstance(value, _Amplitude):
        return value
    number, unit = split_quantity(value) if isinstance(value, str) else (value, "")
    amplitude = _Amplitude(quantity(number, "ratio"))
    if not 0 <= amplitude <= 1e12:
        raise ValueError("an amplitude must lie between 0 and 1e+12")
    amplitude.scale = scale_of(unit)
    return amplitude


def _pair(value: object) -> object:
    pair = re.split(" ?[@＠∠∡<] ?| at ", value) if isinstance(value, str) else value
    if isinstance(pair, int | float) or (isinstance(pair, list | tuple) and len(pair) != 2):
        raise ValueError('give an amplitude and a phase, such as "3.4 mm/s @ 116"')
    return pair


Vibration = Annotated[
    tuple[Annotated[float, PlainValidator(_amplitude)], Angle], BeforeValidator(_pair)
]
Vibrations = Annotated[tuple[Vibration, ...], Field(min_length=1, max_length=256), Listed]


class TrialRun(Table):
    """A run with one trial `mass` at `angle`, and the amplitude and phase read at each sensor."""

    mass: SomeKilograms
    angle: Angle = 0
    radius: Length | None = None
    z: Coordinate | None = None
    readings: Vibrations


class Readings(Table):
    """Either `readings` from a balancing machine, or an `initial` run and one trial run a plane.

    A machine `shows` the heavy or the light spot. With `kept`, each trial weight stays on for the
    runs after it; the answer is still for the rotor with all of them off.
    """

    format: Format = FORMAT
    name: Name = "Readings"
    readings: tuple[Mass, ...] = tables("reading", 2)
    shows: Annotated[str, named(("heavy", "light"), "spot")] = "heavy"
    initial: Vibrations | None = None
    runs: tuple[TrialRun, ...] = tables("run", MAX_PLANES)
    kept: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if problems := list(self._problems()):
            raise InputError(*problems)
        return self

    def _problems(self) -> Iterator[str]:
        if bool(self.readings) == bool(self.runs):
            yield "give either [[reading]] tables, or initial and [[run]] tables"
        if self.runs and not self.initial:
            yield "initial is missing; it holds the readings without a trial weight"
        sensors = len(self.initial or ())
        for number, run in enumerate(self.runs if sensors else (), 1):
            if len(run.readings) != sensors:
                yield mistake(f"run.{number}.readings", run.readings, f"initial has {sensors}")
        if 0 < sensors < len(self.runs):
            why = f"{len(self.runs)} planes need at least as many readings"
            yield mistake("initial", self.initial, why)
        key = "run" if self.runs else "reading"
        heights = [run.z for run in self.runs] or [reading.z for reading in self.readings]
        planes = [(number, z) for number, z in enumerate(heights, 1) if z is not None]
        for (_, a), (number, b) in combinations(planes, 2):
            if abs(a - b) < SAME_PLANE:
                yield mistake(f"{key}.{number}.z", b, "two planes are in one place")


@dataclass(frozen=True)
class Trial:
    """For each run's plane, the mass in kg to add at its trial radius, as x + iy. `predicted` is
    what each sensor should then read, in the unit of the first reading of its kind."""

    corrections: tuple[complex, ...]
    predicted: tuple[complex, ...]
    warnings: tuple[str, ...]


def _in_like_units(readings: Readings) -> tuple[Vectors, list[str]]:
    """A row of x + iy for the initial run and for each trial, and warnings about their units."""
    runs = [readings.initial or (), *(run.readings for run in readings.runs)]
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
    if len({scale.kind for scale in scales} - {""}) > 1 and len(sensors) > len(readings.runs):
        warnings.append(
            "the sensors measure different things, so those with the largest numbers count most"
        )
    values = np.array([polar(*value) for sensor in sensors for value in sensor])
    return (values * list(to_first_of_kind(scales))).reshape(len(sensors), -1).T, warnings


def solve_trial(readings: Readings) -> Trial:
    """Influence coefficients, and the corrections that leave the least sum of squares."""
    vectors, warnings = _in_like_units(readings)
    before = initial = vectors[0]
    columns = []
    for number, run in enumerate(readings.runs, 1):
        change = vectors[number] - before
        size = np.linalg.norm(change)
        if size <= 1e-9 * np.linalg.norm(before):
            why = "the trial weight changed nothing; use a heavier one"
            raise InputError(mistake(f"run.{number}.readings", run.readings, why))
        felt = np.abs(change) / np.maximum(np.abs(before), 0.1 * np.abs(before).max() + 1e-300)
        if felt.max() < _SMALL_TRIAL:
            warnings.append(
                f"run.{number}: the trial weight is too small to trust; it changed no reading by "
                f"more than {felt.max():.0%}. Aim for {_SMALL_TRIAL:.0%} or more"
            )
        columns.append(change / polar(run.mass, run.angle))
        before = before + change if readings.kept else initial
    influence = np.array(columns).T
    singular = np.linalg.svd(influence / np.linalg.norm(influence, axis=0), compute_uv=False)
    if singular[-1] < 1e-9 * singular[0]:
        raise InputError("run: the trials had the same effect, so the planes cannot be told apart")
    if (condition := singular[0] / singular[-1]) > _TOO_ALIKE:
        warnings.append(
            f"the trials were too alike to trust: an error in the readings can grow "
            f"{condition:.0f} times in the answer. Use planes further apart, or more sensors"
        )
    corrections = np.linalg.lstsq(influence, -initial)[0]
    predicted = initial + influence @ corrections
    predicted[np.abs(predicted) < 1e-9 * np.abs(initial).max()] = 0
    return Trial(tuple(map(complex, corrections)), tuple(map(complex, predicted)), tuple(warnings))
