"""The `[pressure]` table, as the user wrote it."""

from typing import Annotated, Self

from pydantic import BeforeValidator, ValidationInfo, model_validator

from cq_balance.solver.errors import InputError, choose
from cq_balance.solver.quantities.fields import Power, Table, bare_size, measured
from cq_balance.solver.quantities.units import absolute_pressure, unit_size

PEAKS = (10.0, 400.0)  # bar: what engines reach
INTAKES = (0.1, 10.0)
MEPS = (0.1, 60.0)
_FUELS = {"petrol": "petrol", "gasoline": "petrol", "diesel": "diesel"}


def other_units(number: float, low: float, high: float) -> list[str]:
    """The common units in which a number would lie between two pressures in bar."""
    units = ("bar", "MPa", "psi", "kPa", "Pa")
    return [unit for unit in units if low <= number * unit_size(unit, "pressure") <= high]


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


Peak = Annotated[float, _bar(2, PEAKS[1], (20, 250))]
Intake = Annotated[float, _bar(*INTAKES, (0.3, 5))]
MeanPressure = Annotated[float, _bar(*MEPS, (3, 35))]
CompressionRatio = Annotated[float, measured("ratio", 2, 40), BeforeValidator(_to_one)]
Fuel = Annotated[str, BeforeValidator(lambda value: _FUELS[choose(value, _FUELS, "fuel")])]


class Pressure(Table):
    """The pressure in each cylinder, absolute and in bar: a model from its `peak` and the
    `compression_ratio`. `mep` or `power`, both indicated, fixes the model's mean torque.

    `fluctuation` is the (greatest − least) / mean speed that the flywheel is sized for.
    """

    peak: Peak | None = None
    compression_ratio: CompressionRatio | None = None
    intake: Intake | None = None
    mep: MeanPressure | None = None
    power: Power | None = None
    fuel: Fuel | None = None
    fluctuation: Annotated[float, measured("ratio", 1e-4, 0.5)] = 0.01

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.refuse_both("mep", "power")
        for key in ("peak", "compression_ratio"):
            if getattr(self, key) is None:
                raise InputError(f"{key} is missing; give peak and compression_ratio, or a trace")
        return self
