"""Results as plain JSON values. The keys are a released format: add to them, never change them."""

from typing import Any

from .dynamics.loads import Loads, Orbit, OrderLoads
from .model.part_tables import ORDERS
from .unbalance import Unbalance, angle_of

Record = dict[str, Any]

_SMALLEST = 1e-12  # no real figure is smaller, in any of the JSON's units


def without_noise(record: Record) -> Record:
    """The same to 12 significant digits, so that 27.899999999999977 reads 27.9."""
    return {key: _rounded(value) for key, value in record.items()}


def _rounded(value: object) -> object:
    if isinstance(value, float):
        return 0.0 if abs(value) < _SMALLEST else float(f"{value:.12g}")
    if isinstance(value, dict):
        return without_noise(value)
    return list(map(_rounded, value)) if isinstance(value, list | tuple) else value


def vector_record(vector: complex, size: str = "mr") -> Record:
    return {size: abs(vector), "angle": angle_of(vector)}


def unbalance_record(unbalance: Unbalance) -> Record:
    return {
        "static": vector_record(unbalance.static),
        "moment": vector_record(unbalance.moment, "mrz"),
    }


def loads_record(loads: Loads) -> Record:
    def orbit(load: Orbit) -> Record:
        return {
            "peak": load.peak,
            "forward": vector_record(load.forward, "amplitude"),
            "backward": vector_record(load.backward, "amplitude"),
        }

    def order(load: OrderLoads) -> Record:
        torque = vector_record(load.torque, "peak")
        return {"force": orbit(load.force), "couple": orbit(load.couple), "torque": torque}

    return {str(n): order(loads[n]) for n in ORDERS}


def residual_record(residual: Loads) -> Record:
    """The loads that some other crank leaves."""
    return {"residual": loads_record(residual), "peaks": vars(residual.peaks)}
