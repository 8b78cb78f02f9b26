"""An unbalance from measurements: a balancing machine's readout, or trial-weight runs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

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
    Name,
    SomeKilograms,
    Table,
    measured,
    named,
    tables,
)
from cq_balance.solver.unbalance import Vectors, polar

# A trial should change some reading by this share of itself, or its noise decides the answer.
_SMALL_TRIAL = 0.25
# Above this condition number, 1 % of error in the readings can be over 10 % in the answer.
_TOO_ALIKE = 10


def _pair(value: object) -> object:
    return re.split("[@∠]", value) if isinstance(value, str) else value


Vibration = Annotated[
    tuple[Annotated[float, measured("ratio", 0, 1e12)], Angle], BeforeValidator(_pair)
]
Vibrations = Annotated[tuple[Vibration, ...], Field(min_length=1, max_length=256)]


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
    what each sensor should then read."""

    corrections: tuple[complex, ...]
    predicted: tuple[complex, ...]
    warnings: tuple[str, ...]


def solve_trial(readings: Readings) -> Trial:
    """Influence coefficients, and the corrections that leave the least sum of squares."""

    def vectors(values: tuple[tuple[float, float], ...]) -> Vectors:
        return np.array([polar(*value) for value in values])

    initial = vectors(readings.initial or ())
    before, columns, warnings = initial, [], []
    for number, run in enumerate(readings.runs, 1):
        change = vectors(run.readings) - before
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
