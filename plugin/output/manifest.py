"""Exporting parts with their proof, and the record of it. The keys are a released format."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from cq_balance.geometry.crank.strength import Place, Strength
from cq_balance.geometry.crank.study import CrankStudy
from cq_balance.geometry.parts.part import Check, Part, body_name
from cq_balance.geometry.parts.proof import Proof, export_part, require_within
from cq_balance.solver.balance.records import (
    Record,
    bending_record,
    fields_record,
    unbalance_record,
)
from cq_balance.solver.shaft.bearings import Bearing

from .disk import file_name

ASSEMBLY = "assembly"


def export_parts(parts: Sequence[Part], folder: Path) -> list[Proof]:
    """Write and weigh each part's files. Raises DesignError if one misses."""
    taken, proofs = {ASSEMBLY}, []
    for part in parts:
        stems = []
        for body in part.bodies:
            stem = base = file_name(body_name(part, body))
            copies = 1
            while stem.casefold() in taken:
                copies += 1
                stem = f"{base}-{copies}"
            taken.add(stem.casefold())
            stems.append(stem)
        proofs.append(export_part(part, folder, stems))
        require_within(part.name, "its STEP", proofs[-1].step)
        require_within(part.name, "its STL", proofs[-1].stl)
    return proofs


def _check_record(check: Check) -> Record:
    return check.measured.record() | {"error": check.error, "limit": check.limit}


def part_record(proof: Proof) -> Record:
    """`measured` is trimesh's weighing of the STL; `measured_step` is that of the STEP."""
    part, required = proof.part, proof.part.required
    wanted: Record = {"mass": required.mass}
    if required.unbalance is not None:
        wanted |= unbalance_record(required.unbalance) | {"scale": required.scale}
    return {
        "name": part.name,
        "kind": part.kind,
        "order": part.order,
        "ok": proof.ok,
        "required": wanted,
        "measured": _check_record(proof.stl),
        "measured_step": _check_record(proof.step),
        "bodies": [
            {k: v for k, v in asdict(body).items() if v is not None} for body in proof.bodies
        ],
        "position": list(part.position),
        "dimensions": dict(part.dimensions),
        "clearance": asdict(part.clearance) if part.clearance else None,
        "lobes": [asdict(lobe) for lobe in part.lobes],
        "notes": list(part.notes),
    }


def study_record(study: CrankStudy) -> Record:
    """The crankshaft's loads and strength. Its `bending` replaces that of the solved weights."""
    strength = study.strength
    return {
        "bending": bending_record(study.bending),
        "bearings": list(map(_bearing_record, study.bearings)),
        "crankpins": list(map(_bearing_record, study.crankpins)),
        "strength": _verdict(strength)
        | {
            "loads": "gas and inertia" if strength.gas else "inertia alone",
            "tensile_strength": strength.tensile_strength,
            "places": [_verdict(place) | fields_record(place) for place in strength.places],
        },
    }


def _verdict(judged: Strength | Place) -> Record:
    return {"factor": judged.factor, "place": judged.place, "in_range": judged.in_range}


def _bearing_record(bearing: Bearing) -> Record:
    def load(of: Bearing) -> Record:
        return {"peak": of.peak, "mean": of.mean, "pressure": of.pressure}

    record = {"z": bearing.z} | load(bearing)
    if bearing.without_lobes:
        return record | {"without_lobes": load(bearing.without_lobes)}
    return {"cylinder": bearing.cylinder} | record
