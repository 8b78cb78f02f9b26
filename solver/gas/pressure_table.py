"""The `[pressure]` table, as the user wrote it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, ValidationInfo, model_validator

from cq_balance.solver.errors import InputError, about_file, choose, mistake, quoted
from cq_balance.solver.quantities.fields import Angle, Power, measured
from cq_balance.solver.quantities.table import Table, bare_size, read_outside
from cq_balance.solver.quantities.units import (
    absolute_pressure,
    pressure_scale,
    quantity,
    unit_size,
)

_MAX_POINTS = 100_001
COMMON_UNITS = ("bar", "MPa", "psi", "kPa", "Pa")
PEAKS = (20.0, 250.0)  # bar, of most engines
_MODEL = ("peak", "compression_ratio", "intake", "mep", "power", "fuel")
_FUELS = {"petrol": "petrol", "gasoline": "petrol", "diesel": "diesel"}


def other_units(number: float, low: float, high: float) -> list[str]:
    """The common units in which a number would lie between two pressures in bar."""
    return [unit for unit in COMMON_UNITS if low <= number * unit_size(unit, "pressure") <= high]


def _bar(low: float, high: float, usual: tuple[float, float]) -> BeforeValidator:
    """Reads a pressure between limits. A bare one outside them may be `usual` in another unit."""

    def read(value: object, info: ValidationInfo) -> float:
        bare = bare_size(info, "pressure")
        bar = absolute_pressure(value, bare)
        if low <= bar <= high:
            return bar
        why = f"must lie between {low:g} and {high:g} bar"
        if bar != absolute_pressure(value, 2 * bare) and (units := other_units(bar / bare, *usual)):
            why += f'; if it is in {" or ".join(units)}, write "{bar / bare:.10g} {units[0]}"'
        raise ValueError(why + ("; pressures are absolute" if bar <= 0 else ""))

    return BeforeValidator(read)


def _to_one(value: object) -> object:
    """A ratio without the ":1" that follows it in a data sheet."""
    ratio, colon, one = value.partition(":") if isinstance(value, str) else (value, "", "")
    return ratio if colon and one.strip() == "1" else value


@dataclass(frozen=True)
class Trace:
    """Points as they were given: `angles` in degrees and `pressures` in `unit`. `source` is the
    name of their file, and `warnings` are warnings about how it was read."""

    angles: tuple[float, ...] = field(repr=False)
    pressures: tuple[float, ...] = field(repr=False)
    unit: str = "bar"
    source: str = ""
    warnings: tuple[str, ...] = ()

    def remark(self, why: str) -> str:
        """An error or a warning about the trace."""
        return about_file("pressure.trace", self.source, why)


def _points(value: Any, info: ValidationInfo) -> object:
    """A trace from pairs of angle and pressure. A mapping is one that a document has carried."""
    if isinstance(value, Trace) or (isinstance(value, Mapping) and "pressures" in value):
        return value
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        return read_outside("trace", value)
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise ValueError("must be a file's name in quotes, or a list of [angle, pressure]")
    degrees, bar = bare_size(info, "angle"), bare_size(info, "pressure")
    angles, pressures = [], []
    for number, point in enumerate(islice(value, _MAX_POINTS + 1), 1):
        pair = list(point) if isinstance(point, Iterable) and not isinstance(point, str) else []
        if len(pair) != 2:
            raise ValueError(f"point {number} must be [angle, pressure]")
        try:
            angles.append(quantity(pair[0], "angle", degrees))
            pressures.append(absolute_pressure(pair[1], bar))
        except ValueError as error:
            raise ValueError(f"point {number}, {quoted(pair)}: {error}") from None
    return Trace(tuple(angles), tuple(pressures))


def _sound(trace: Trace) -> Trace:
    pressure_scale(trace.unit)
    if not 2 <= len(trace.angles) == len(trace.pressures) <= _MAX_POINTS:
        raise ValueError(f"needs from 2 to {_MAX_POINTS} points, each with an angle and a pressure")
    return trace


_Peak = Annotated[float, _bar(2, 400, PEAKS)]
_Intake = Annotated[float, _bar(0.1, 10, (0.3, 5))]
_MeanPressure = Annotated[float, _bar(0.1, 60, (3, 35))]
_CompressionRatio = Annotated[float, measured("ratio", 2, 40), BeforeValidator(_to_one)]
_Fuel = Annotated[str, BeforeValidator(lambda value: _FUELS[choose(value, _FUELS, "fuel")])]


class Pressure(Table):
    """The pressure in each cylinder, absolute and in bar: a model from its `peak` and the
    `compression_ratio`, or a `trace` whose firing top dead centre is at the angle `tdc`.
    `mep` or `power`, both indicated, fixes the model's mean torque. `trace` is the path of a CSV
    or xlsx file, or pairs of crank angle and pressure.

    `fluctuation` is the (greatest − least) / mean speed that the flywheel is sized for.
    """

    peak: _Peak | None = None
    compression_ratio: _CompressionRatio | None = None
    intake: _Intake | None = None
    mep: _MeanPressure | None = None
    power: Power | None = None
    fuel: _Fuel | None = None
    trace: Annotated[Trace, BeforeValidator(_points), AfterValidator(_sound)] | None = None
    tdc: Angle | None = None
    fluctuation: Annotated[float, measured("ratio", 1e-4, 0.5)] = 0.01

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.trace:
            why = "the trace settles this; give one or the other"
            given = {key: value for key in _MODEL if (value := getattr(self, key)) is not None}
            if given:
                raise InputError(*(mistake(key, value, why) for key, value in given.items()))
            return self
        if self.tdc is not None:
            raise InputError(mistake("tdc", self.tdc, "this needs a trace"))
        self.refuse_both("mep", "power")
        for key in ("peak", "compression_ratio"):
            if getattr(self, key) is None:
                raise InputError(f"{key} is missing; give peak and compression_ratio, or a trace")
        return self
