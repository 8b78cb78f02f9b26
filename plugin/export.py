"""The one way from parts to an output folder, for a build, a correction and a fit."""

from collections.abc import Callable, Iterator, Sequence

import cadquery as cq

from .geometry.existing.correction_plan import CorrectionPlan
from .geometry.kernel.exchange import kernel_guard, write_step
from .geometry.parts.part import Part, body_name
from .geometry.parts.proof import Proof, export_part, passed
from .output.disk import StrPath, file_name
from .output.folder import drafting
from .reports.display import Units
from .reports.topics.parts import part_record
from .solver.balance.balanced import BalancedMachine
from .solver.records import Record, without_noise

ASSEMBLY = "assembly"


def export(
    folder: StrPath,
    parts: Sequence[Part],
    record: Record,
    *,
    assembly: cq.Assembly | None = None,
    angle: float | None = None,
    drawings: Units | None = None,
    solution: BalancedMachine | None = None,
    correction: CorrectionPlan | None = None,
    report: Callable[[tuple[Proof, ...]], bytes] | None = None,
) -> tuple[Record, tuple[Proof, ...]]:
    """Write the parts, weigh their files, and publish them with `record` as the manifest.

    The `assembly` stands at a crank `angle`. `drawings` in those units are of the `correction`, or
    else of each part, as one of the `solution`. Nothing changes unless all of it succeeds.
    """
    with drafting(folder) as draft, kernel_guard():
        proofs = tuple(passed(export_part(p, draft.new, stems)) for p, stems in _file_stems(parts))
        entries = [without_noise(part_record(proof)) for proof in proofs]
        record = record | {"parts": entries}
        if assembly is not None:
            write_step(assembly, draft.new / f"{ASSEMBLY}.step")
            posed = {} if angle is None else {"angle": angle}
            record["assembly"] = without_noise({"step": f"{ASSEMBLY}.step", **posed})
        if drawings:
            from .drawings.files import draw_correction, draw_part

            if correction:
                record["drawing"] = draw_correction(correction, drawings, draft.new)
            else:
                for part, entry in zip(parts, entries, strict=True):
                    entry["drawing"] = draw_part(part, solution, drawings, draft.new)
        if report:
            (draft.new / "report.html").write_bytes(report(proofs))
        inputs = correction.inspection.sources if correction else ()
        return draft.publish(record, inputs), proofs


def _file_stems(parts: Sequence[Part]) -> Iterator[tuple[Part, list[str]]]:
    """Each part, with a name for each of its bodies that no other has, whatever its letter case."""
    taken = {ASSEMBLY}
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
        yield part, stems
