"""Measurements as the user wrote them: a balancing machine's readout, or trial-weight runs."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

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
from cq_balance.solver.quantities.vibration import Scale, scale_of

_BOTH = 'give an amplitude and a phase, such as "3.4 mm/s @ 116"'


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
    pair = list(pair) if isinstance(pair, list | tuple) else [pair]
    if len(pair) not in (1, 2):
        raise ValueError(_BOTH)
    return [*pair, None][:2]


Vibration = Annotated[
    tuple[Annotated[float, PlainValidator(_amplitude)], Angle | None], BeforeValidator(_pair)
]
Vibrations = Annotated[tuple[Vibration, ...], Field(min_length=1, max_length=256), Listed]


class TrialRun(Table):
    """A run with one trial `mass` at `angle`, and the amplitude and phase read at each sensor.

    As an `influence`, its readings are the change that this mass makes.
    """

    mass: SomeKilograms
    angle: Angle = 0
    radius: Length | None = None
    z: Coordinate | None = None
    readings: Vibrations
    max_mass: SomeKilograms | None = None


class Readings(Table):
    """Either `readings` from a balancing machine, or an `initial` run with trial `runs` or with the
    `influence` of each plane. See docs/existing-parts.md.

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
    influence: tuple[TrialRun, ...] = tables("influence", MAX_PLANES)
    runout: Vibrations | None = None
    phases: Annotated[str, named(("same", "opposite"), "sense")] = "same"
    method: Annotated[str, named(("least-squares", "minimax"), "method")] = "least-squares"
    max_mass: Annotated[tuple[SomeKilograms, ...], Listed] = ()

    @property
    def trials(self) -> tuple[TrialRun, ...]:
        return self.runs or self.influence

    @property
    def key(self) -> str:
        """What the file calls its tables."""
        return "run" if self.runs else "influence" if self.influence else "reading"

    @property
    def four_run(self) -> bool:
        """Whether there are amplitudes alone, so that all the runs are in one plane."""
        return any(phase is None for _, phase in self.initial or ())

    @property
    def planes(self) -> tuple[TrialRun, ...]:
        """A trial for each plane."""
        return self.trials[:1] if self.four_run else self.trials

    @property
    def limits(self) -> list[float]:
        """The largest weight in each plane; a trial's own comes before the file's."""
        usual = itertools.cycle(self.max_mass or [math.inf])
        return [run.max_mass or most for run, most in zip(self.planes, usual, strict=False)]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if problems := [*self._mixtures()] or [*self._of_sensors(), *self._of_planes()]:
            raise InputError(*problems)
        return self

    def _mixtures(self) -> Iterator[str]:
        if sum(map(bool, (self.readings, self.runs, self.influence))) != 1:
            yield "give either [[reading]] tables, or initial with [[run]] or [[influence]] tables"
        if self.trials and not self.initial:
            yield "initial is missing; it holds the readings without a trial weight"
        for key in ("runout", "phases", "method", "max_mass") if self.readings else ():
            if key in self.model_fields_set:
                yield mistake(key, getattr(self, key), "this is for trial runs, not [[reading]]s")
        for number, reading in enumerate(self.readings, 1):
            for key in reading.unknowns:
                yield mistake(f"reading.{number}.{key}", "?", "a reading must be a number")

    def _of_sensors(self) -> Iterator[str]:
        if not self.trials or not self.initial:
            return
        lists = {f"{self.key}.{n}.readings": r.readings for n, r in enumerate(self.trials, 1)}
        lists = {"initial": self.initial, "runout": self.runout or (), **lists}
        without = [key for key, values in lists.items() if any(v[1] is None for v in values)]
        for key, values in lists.items():
            if values and len(values) != len(self.initial):
                yield mistake(key, _typed(values), f"initial has {len(self.initial)}")
        if without and self.runout:
            yield mistake("runout", _typed(self.runout), "it can be taken off only with phases")
        elif without and any(v[1] is not None for values in lists.values() for v in values):
            yield mistake(without[0], _typed(lists[without[0]]), f"{_BOTH}, as the others have")
        elif without and len(self.runs) < 3:
            why = f"{_BOTH}; or with no phases, three [[run]]s with the weight at different angles"
            yield mistake("initial", _typed(self.initial), why)
        elif len(self.initial) < len(self.planes):
            why = f"{len(self.planes)} planes need at least as many readings"
            yield mistake("initial", _typed(self.initial), why)

    def _of_planes(self) -> Iterator[str]:
        if len(self.max_mass) not in (0, 1, len(self.planes)):
            why = f"give one for all planes, or one for each of the {len(self.planes)}"
            yield mistake("max_mass", self.max_mass, why)
        heights = [run.z for run in self.planes] or [reading.z for reading in self.readings]
        planes = [(number, z) for number, z in enumerate(heights, 1) if z is not None]
        for (_, a), (number, b) in itertools.combinations(planes, 2):
            if abs(a - b) < SAME_PLANE:
                yield mistake(f"{self.key}.{number}.z", b, "two planes are in one place")
        for number, run in enumerate(self.runs if self.four_run else (), 1):
            for key in ("z", "radius", "max_mass"):
                if getattr(run, key) not in (None, getattr(self.runs[0], key)):
                    why = "with no phases, the weight is in one plane, and run.1 gives this for all"
                    yield mistake(f"run.{number}.{key}", getattr(run, key), why)


def _typed(values: Sequence[tuple[float, float | None]]) -> list[object]:
    return [float(size) if phase is None else f"{size:g} @ {phase:g}" for size, phase in values]
