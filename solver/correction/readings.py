"""Measurements as the user wrote them: a balancing machine's readout, or trial-weight runs; and
the units of vibration that they may be in."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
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
from cq_balance.solver.quantities.numerals import plain
from cq_balance.solver.quantities.table import Table, tables
from cq_balance.solver.quantities.units import (
    GRAVITY,
    INCH,
    UNITS,
    quantity,
    spellings,
    split_quantity,
    unit_keys,
)

_TRAVEL = UNITS["length"] | spellings({"mil mils": INCH / 1000})
_SIZES: dict[str, dict[str, float]] = {
    "displacement": _TRAVEL,
    "velocity": {f"{name}/s": mm for name, mm in _TRAVEL.items()}
    | {"ips": INCH, "mmps": 1, "mms1": 1, "мм/с": 1},
    "acceleration": {f"{name}/s2": mm for name, mm in _TRAVEL.items()}
    | spellings({"g gs g's": 1000 * GRAVITY, "mg": GRAVITY, "ms2": 1000}),
    "voltage": {"v": 1, "mv": 1e-3},
    "share": {"%": 1},
}
# How the wave is measured, and its peak as a multiple of that. One order is a pure sine wave.
_DETECTIONS = {
    "peak-to-peak": (r"(?:peak|pk|p)[ -]*(?:to)?[ -]*(?:peak|pk|p)", 0.5),
    "rms": (r"r\.?m\.?s\.?|eff", math.sqrt(2)),
    "peak": (r"(?:0|o|zero)[ -]*(?:to)?[ -]*(?:peak|pk|p)|peak|pk", 1.0),
}
_BOTH = 'give an amplitude and a phase, such as "3.4 mm/s @ 116"'


@dataclass(frozen=True)
class Scale:
    """What an amplitude measures, its unit's size, and its detection. Each may be unstated."""

    kind: str = ""
    size: float = 1
    detection: str = ""
    name: str = field(default="", compare=False)  # of the unit, as it was typed

    def __str__(self) -> str:
        return f"{self.name} {self.detection}".strip()


def _scale_of(unit: str) -> Scale:
    """The scale of a unit such as "mm/s rms" or "mils p-p"."""
    text, detection = plain(unit).lower(), ""
    for name, (pattern, _) in _DETECTIONS.items():
        if match := re.search(rf"[ ,(]*(?:{pattern})\)?$", text):
            text, detection = text[: match.start()], name
            break
    if not text:
        return Scale(detection=detection)
    key = unit_keys(text)[1]
    for kind, sizes in _SIZES.items():
        if key in sizes:
            return Scale(kind, sizes[key], detection, text)
    raise ValueError("unknown unit of vibration; use mm/s, ips, um, mils, g or none")


def one_sensor(scales: Sequence[Scale]) -> list[Scale]:
    """One sensor's scales, each with what it leaves unstated taken from the others."""
    units = {(scale.kind, scale.size) for scale in scales if scale.kind}
    detections = {scale.detection for scale in scales if scale.detection}
    if len(kinds := sorted({kind for kind, _ in units})) > 1:
        raise ValueError(f"they mix {' and '.join(kinds)}; take every run with one setting")
    if len(units) > 1 and not all(scale.kind for scale in scales):
        raise ValueError("they are in several units; give each its own")
    if len(detections) > 1 and not all(scale.detection for scale in scales):
        raise ValueError(f"they mix {' and '.join(sorted(detections))}; mark each of them")
    usual, detection = next((s for s in scales if s.kind), Scale()), next(iter(detections), "")
    return [replace(s if s.kind else usual, detection=s.detection or detection) for s in scales]


def to_first_of_kind(scales: Sequence[Scale]) -> Iterator[tuple[Scale, float]]:
    """For each scale, the first one that measures the same thing, and the factor to that."""
    firsts: dict[str, Scale] = {}
    for scale in scales:
        first = firsts.setdefault(scale.kind, scale)
        peaks = [_DETECTIONS[s.detection][1] for s in (scale, first) if s.detection]
        yield first, scale.size / first.size * (peaks[0] / peaks[1] if len(peaks) == 2 else 1)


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
    amplitude.scale = _scale_of(unit)
    return amplitude


def _pair(value: object) -> object:
    pair = re.split(" ?[@＠∠∡<] ?| at ", value) if isinstance(value, str) else value
    pair = list(pair) if isinstance(pair, list | tuple) else [pair]
    if len(pair) not in (1, 2):
        raise ValueError(_BOTH)
    return [*pair, None][:2]


_Vibration = Annotated[
    tuple[Annotated[float, PlainValidator(_amplitude)], Angle | None], BeforeValidator(_pair)
]
_Vibrations = Annotated[tuple[_Vibration, ...], Field(min_length=1, max_length=256), Listed]


class TrialRun(Table):
    """A run with one trial `mass` at `angle`, and the amplitude and phase read at each sensor.

    As an `influence`, its readings are the change that this mass makes.
    """

    mass: SomeKilograms
    angle: Angle = 0
    radius: Length | None = None
    z: Coordinate | None = None
    readings: _Vibrations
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
    initial: _Vibrations | None = None
    runs: tuple[TrialRun, ...] = tables("run", MAX_PLANES)
    kept: bool = False
    influence: tuple[TrialRun, ...] = tables("influence", MAX_PLANES)
    runout: _Vibrations | None = None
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
