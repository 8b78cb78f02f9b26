"""Results as plain JSON values. The keys are a released format: add to them, never change them."""

from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

from cq_balance.solver.dynamics.loads import Loads, Orbit, OrderLoads
from cq_balance.solver.engine.firing import Firing
from cq_balance.solver.engine.kinematics import PistonMotion, SliderCrank
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.shaft.beam import Bending
from cq_balance.solver.unbalance import Reals, Unbalance, angle_of

from .bobweight import ExistingBalance
from .rotor import Quality, RotorState
from .weights import Weight

if TYPE_CHECKING:  # only gas forces and cranks need these, so a plain solve does not load them
    from cq_balance.solver.dynamics.rod_forces import PistonForces
    from cq_balance.solver.shaft.cycle import TurningMoment, WorkingCycle


Record = dict[str, Any]

# The JSON's name for each of a piston's forces.
_FORCES = {"effort": "piston_effort", "rod": "rod_force", "side": "side_thrust", "torque": "torque"}


def fields_record(result: Any) -> Record:
    """The fields of a dataclass that holds no other, with lists for its tuples."""

    def listed(value: object) -> object:
        return list(map(listed, value)) if isinstance(value, tuple) else value

    return {field.name: listed(getattr(result, field.name)) for field in fields(result)}


def vector_record(vector: complex, size: str = "mr") -> Record:
    return {size: abs(vector), "angle": angle_of(vector)}


def unbalance_record(unbalance: Unbalance) -> Record:
    return {
        "static": vector_record(unbalance.static),
        "moment": vector_record(unbalance.moment, "mrz"),
    }


def quality_record(quality: Quality | None) -> Record | None:
    if quality is None:
        return None
    verdict = {"met": quality.met, "standard_grade": quality.standard_grade}
    return asdict(quality) | verdict | {"planes": list(map(asdict, quality.planes))}


def weight_record(weight: Weight) -> Record:
    keys = ("name", "type", "order", "z", "mr", "angle", "radius", "mass", "remove", "balancer")
    record = {key: getattr(weight, key) for key in keys}
    return record | {"position": list(weight.position) if weight.position else None}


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
    return {"residual": loads_record(residual), "peaks": asdict(residual.peaks)}


def existing_record(existing: ExistingBalance) -> Record:
    return {
        "bobweight": existing.bobweight,
        "factor": existing.factor,
        "other_pistons": [{"mass": m, "factor": factor} for m, factor in existing.other_pistons],
        **residual_record(existing.residual),
    }


def firing_record(firing: Firing) -> Record:
    record = fields_record(firing)
    return {key: record[key] for key in ("cycle", "order", "intervals", "numbering")}


def cylinder_record(cylinder: SliderCrank, coefficients: dict[int, float]) -> Record:
    keys = ["number", "throw", "z", "crank_angle", "bank_angle", "crank_radius", "offset"]
    keys += ["reciprocating_mass", "rotating_mass"]
    rod = cylinder.rod
    at_small_end, at_percussion = rod.exact_masses
    return {key: getattr(cylinder, key) for key in keys} | {
        "coefficients": {str(n): value for n, value in coefficients.items()},
        "rod": {
            "length": rod.length,
            "big_end": rod.big_end,
            "small_end": rod.small_end,
            "excess_inertia": rod.excess_inertia,
            "exact": {
                "percussion": rod.percussion,
                "at_small_end": at_small_end,
                "at_percussion": at_percussion,
            },
        },
    }


def rotor_record(state: RotorState) -> Record:
    return {
        "static": state.static,
        "dynamic": state.dynamic,
        "bearings": [asdict(bearing) for bearing in state.bearings],
        "quality": quality_record(state.quality),
    }


def bending_record(bending: Bending) -> Record:
    return {"peak": bending.peak, "z": bending.z}


def pressure_record(moment: "TurningMoment", cycle: "WorkingCycle") -> Record:
    def extremes(values: Reals) -> Record:
        return {"min": float(values.min()), "max": float(values.max())}

    keys = ("mep", "mean_torque", "power", "energy_swing", "fluctuation", "flywheel_inertia")
    return {
        "peak": moment.peak_pressure,
        **{key: getattr(moment, key) for key in keys},
        "torque": extremes(moment.torque),
        "roll_torque": extremes(moment.roll)
        | {"orders": {f"{order:g}": size for order, size in moment.roll_orders.items()}},
        "cylinders": [
            {"number": n, "fires_at": angle}
            | {key: extremes(getattr(forces, name)) for name, key in _FORCES.items()}
            for n, (angle, forces) in enumerate(
                zip(cycle.firing_angles, cycle.forces, strict=True), 1
            )
        ],
    }


def instant_record(
    angle: float,
    unbalanced: Loads,
    residual: Loads,
    pistons: "Iterable[tuple[PistonMotion, PistonForces]]",
) -> Record:
    """The loads, and each piston's motion and forces, at one shaft angle."""

    def loads(source: Loads) -> Record:
        at = source.at(angle)
        return {
            "force": vector_record(complex(at.force), "amplitude"),
            "couple": vector_record(complex(at.couple), "amplitude"),
            "torque": float(at.torque),
        }

    return {
        "angle": angle,
        "unbalanced": loads(unbalanced),
        "residual": loads(residual),
        "pistons": [
            {key: float(value) for key, value in vars(motion).items()}
            | {key: float(getattr(forces, name)) for name, key in _FORCES.items()}
            for motion, forces in pistons
        ],
    }
