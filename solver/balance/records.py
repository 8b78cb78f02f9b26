"""Results as plain JSON values. The keys are a released format: add to them, never change them."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from cq_balance.solver.dynamics.loads import Loads, Orbit
from cq_balance.solver.engine.kinematics import SliderCrank
from cq_balance.solver.model.part_tables import ORDERS
from cq_balance.solver.quantities.fields import FORMAT
from cq_balance.solver.unbalance import Unbalance, angle_of

from .balancers import Weight
from .grades import Quality
from .rotor import RotorState

if TYPE_CHECKING:
    from .solution import Solution

Record = dict[str, Any]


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
    return asdict(quality) | {"met": quality.met, "standard_grade": quality.standard_grade}


def solution_record(solution: "Solution") -> Record:
    machine = solution.machine
    record: Record = {
        "format": FORMAT,
        "name": machine.name,
        "speed": machine.speed,
        "kinematics": machine.kinematics,
        "reference_plane": solution.reference_plane,
        "weights": [_weight(weight) for weight in solution.weights],
        "unbalanced": _orders(solution.unbalanced),
        "residual": _orders(solution.residual),
        "peaks": {
            "unbalanced": asdict(solution.unbalanced.peaks),
            "residual": asdict(solution.residual.peaks),
        },
        "state": [asdict(f) | {"shafts": list(f.shafts)} for f in solution.state],
        "warnings": list(solution.warnings),
    }
    if solution.cylinders:
        record["index_of_unbalance"] = solution.index_of_unbalance
        record["factor"] = solution.factor
        record["cylinders"] = [_cylinder(solution, cylinder) for cylinder in solution.cylinders]
        record["rod_moment"] = {str(n): peak for n, peak in solution.rod_moment.items()}
    if firing := solution.firing:
        record["firing"] = {
            "cycle": firing.cycle,
            "order": list(firing.order),
            "intervals": list(firing.intervals),
        }
    if cards := solution.bobweights:
        record["bobweights"] = [
            asdict(card) | {"cylinders": list(map(list, card.cylinders)), "mass": card.mass}
            for card in cards
        ]
    if existing := solution.existing:
        others = [{"mass": mass, "factor": factor} for mass, factor in existing.other_pistons]
        record["existing"] = asdict(existing) | {"other_pistons": others}
    if rotor := solution.rotor:
        record["rotor"] = {"unbalanced": _rotor(rotor[0]), "residual": _rotor(rotor[1])}
    if solution.locomotive:
        record["locomotive"] = asdict(solution.locomotive)
    return record


def _weight(weight: Weight) -> Record:
    keys = ("name", "type", "order", "z", "mr", "angle", "radius", "mass", "remove", "balancer")
    record = {key: getattr(weight, key) for key in keys}
    return record | {"position": list(weight.position) if weight.position else None}


def _orders(loads: Loads) -> Record:
    def orbit(load: Orbit) -> Record:
        return {
            "peak": load.peak,
            "forward": vector_record(load.forward, "amplitude"),
            "backward": vector_record(load.backward, "amplitude"),
        }

    return {
        str(n): {
            "force": orbit(loads[n].force),
            "couple": orbit(loads[n].couple),
            "torque": vector_record(loads[n].torque, "peak"),
        }
        for n in ORDERS
    }


def _cylinder(solution: "Solution", cylinder: SliderCrank) -> Record:
    keys = ["number", "throw", "z", "crank_angle", "bank_angle", "crank_radius", "offset"]
    keys += ["reciprocating_mass", "rotating_mass"]
    rod = cylinder.rod
    at_small_end, at_percussion = rod.exact_masses
    coefficients = solution.piston_coefficients(cylinder.number)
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


def _rotor(state: RotorState) -> Record:
    return {
        "static": state.static,
        "dynamic": state.dynamic,
        "bearings": [asdict(bearing) for bearing in state.bearings],
        "quality": quality_record(state.quality),
    }


def instant_record(solution: "Solution", angle: float) -> Record:
    """The loads and each piston's motion at one shaft angle."""

    def loads(source: Loads) -> Record:
        at = source.at(angle)
        return {
            "force": vector_record(complex(at.force), "amplitude"),
            "couple": vector_record(complex(at.couple), "amplitude"),
            "torque": float(at.torque),
        }

    motions = [solution.piston_motion(angle, c.number) for c in solution.cylinders]
    return {
        "angle": angle,
        "unbalanced": loads(solution.unbalanced),
        "residual": loads(solution.residual),
        "pistons": [{key: float(value) for key, value in vars(m).items()} for m in motions],
    }
