"""A solved machine as CadQuery parts, and their export."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import cadquery as cq

from .geometry import assembly
from .geometry.assembly import Moving
from .geometry.build import BuiltParts, build_parts
from .geometry.crank.sizing import SizedCrank
from .geometry.crank.strength import Strength
from .geometry.kernel.exchange import kernel_guard, write_step
from .geometry.kernel.meshing import for_viewing
from .geometry.parts.part import Part
from .geometry.parts.proof import Proof, require_within
from .geometry.parts.refusals import CrankRefusal
from .geometry.plan import plan_build
from .geometry.remedies.advice import with_remedies
from .output.disk import StrPath, file_name
from .output.folder import drafting
from .output.manifest import ASSEMBLY, export_parts, part_record, study_record
from .reports import design_tables, load_tables, solution_tables
from .reports.answer import answer
from .reports.display import TextTable, Units, as_text, units_named
from .reports.plotter import Plotter
from .second_process import InPlace
from .solver.balance.as_built import as_built_warnings, with_crank
from .solver.balance.records import residual_record
from .solver.balance.solution import Solution
from .solver.errors import DesignError
from .solver.quantities.fields import Value, read_angle
from .solver.shaft.beam import Bending
from .solver.shaft.bearings import Bearing


@dataclass(frozen=True, eq=False)
class Design:
    """The parts of a solution, each already weighed as a solid."""

    solution: Solution
    _built: BuiltParts = field(repr=False)

    @property
    def parts(self) -> tuple[Part, ...]:
        """The balancing parts. Pistons and rods are only in the assembly."""
        return self._built.parts

    @property
    def warnings(self) -> tuple[str, ...]:
        """The solution's warnings, what the crank leaves, and what the build had to assume."""
        return (*self.solution.warnings, *as_built_warnings(self._running), *self._built.warnings)

    @property
    def bearings(self) -> tuple[Bearing, ...]:
        """The loads on the crankshaft's main bearings, from the front."""
        return self._built.study.bearings if self._built.study else ()

    @property
    def crankpins(self) -> tuple[Bearing, ...]:
        """The load on each big end that rides on a crankpin."""
        return self._built.study.crankpins if self._built.study else ()

    @property
    def bending(self) -> Bending:
        """The free shaft's bending, with a crankshaft's own metal and lobes where they are."""
        return (self._built.study or self.solution).bending

    @property
    def strength(self) -> Strength | None:
        """The estimate of the crankshaft's fatigue strength."""
        return self._built.study.strength if self._built.study else None

    @cached_property
    def _running(self) -> Solution:
        """The solution, with the loads that these parts really leave."""
        crank = next((p.required.unbalance for p in self.parts if p.traits.is_crank), None)
        if crank is None or crank == self.solution.crank_unbalance:
            return self.solution
        return with_crank(self.solution, crank)

    @cached_property
    def assembly(self) -> cq.Assembly:
        """Everything in its place at θ = 0, named and coloured."""
        return self.pose(0)

    def pose(self, angle: Value) -> cq.Assembly:
        """The assembly with the crank turned to `angle`, in degrees."""
        posed = assembly.placed(self._moving, read_angle("angle", angle))
        contents = ((n, self._viewable.get(s, s), at, colour) for n, s, at, colour in posed)
        return assembly.assemble(file_name(self.solution.machine.name), contents)

    @cached_property
    def _moving(self) -> tuple[Moving, ...]:
        return tuple(assembly.moving_solids(self._built))

    @cached_property
    def _viewable(self) -> dict[cq.Shape, cq.Shape]:
        return {b.solid: for_viewing(b.solid) for part in self.parts for b in part.bodies}

    def arrows(self, angle: Value = 0) -> cq.Assembly:
        """An arrow on the heavy side of each lobe and weight, to show beside `pose(angle)`."""
        return assembly.assemble(
            "unbalance", assembly.arrows(self.parts, read_angle("angle", angle))
        )

    def table(self, units: str = "metric", *, brief: bool = False) -> str:
        """What to make, the shaking and the warnings, as text. Unless it is `brief`, the checks,
        loads and fit follow, with the aims, for which the lobes are sized three times more."""
        shown = units_named(units).keeping(self.solution.machine)
        if brief:
            return as_text(_answer(self, shown, self.warnings))
        return as_text(tables(self, None, shown, self.warnings))

    def export(
        self,
        folder: StrPath,
        *,
        angle: Value = 0,
        report: bool = True,
        units: str = "metric",
        drawings: bool = False,
    ) -> dict[str, Any]:
        """Write STEP, STL and DXF files, weigh them, and return the manifest that is written too.

        `angle` poses the assembly, and `drawings` adds each part's drawing as a PDF and a DXF.
        If a part misses, DesignError is raised and nothing changes. Nor does it if a file of the
        user's is in the way, which raises InputError.
        """
        at, shown = read_angle("angle", angle), units_named(units).keeping(self.solution.machine)
        plotter = Plotter(self.solution, shown, bool(self._built.study)) if report else None
        return export(self, folder, at, plotter, shown, drawings)[0]


def build(solution: Solution) -> Design:
    """Draw every part that a solution asks for. Raises DesignError if one cannot be made."""
    return build_with(solution, lambda: None)


def build_with(solution: Solution, sized: Callable[[], SizedCrank | None]) -> Design:
    """`build`, with a crank that another process may have `sized` meanwhile."""
    with kernel_guard():
        try:
            built = build_parts(plan_build(solution), sized())
        except CrankRefusal as refusal:
            raise with_remedies(refusal, solution) from None
        for part in built.parts:
            if not all(body.solid.isValid() for body in part.bodies):
                raise DesignError(f"{part.name} is not a valid solid; change a dimension a little")
            require_within(part.name, "its solid", part.check)
    return Design(solution, built)


@contextlib.contextmanager
def comparing_aims(design: Design, where: InPlace) -> Iterator[None]:
    """Have the crank's other aims sized meanwhile, for its table. A report's plotter does that."""
    study = design._built.study
    aims = where.begin(partial(getattr, study, "aims", None))
    yield
    if study:
        study.keep_aims(aims())


def export(
    design: Design,
    folder: StrPath,
    angle: float,
    plotter: Plotter | None,
    units: Units,
    drawings: bool = False,
) -> tuple[dict[str, Any], list[Proof]]:
    """`Design.export`, which also hands back the proofs. A `plotter` asks for a report."""
    with drafting(folder) as draft, kernel_guard():
        report = _begin_report(design, angle, units, plotter) if plotter else None
        proofs = export_parts(design.parts, draft.new)
        record: dict[str, Any] = design.solution.to_dict() | {
            "warnings": list(design.warnings),
            "clearance": design._built.margin,
            "parts": [part_record(proof) for proof in proofs],
        }
        if study := design._built.study:
            record |= study_record(study)
        if design._running.solved:
            record["as_built"] = residual_record(design._running.residual)
        if design.parts or design.solution.cylinders:
            posed = assembly.placed(design._moving, angle)
            whole = assembly.assemble(design.solution.machine.name or ASSEMBLY, posed)
            write_step(whole, draft.new / f"{ASSEMBLY}.step")
            record["assembly"] = {"step": f"{ASSEMBLY}.step", "angle": angle}
        if drawings:
            from .drawings.files import draw_part

            for part, entry in zip(design.parts, record["parts"], strict=True):
                entry["drawing"] = draw_part(part, design._running, units, draft.new)
        if report:
            (draft.new / "report.html").write_bytes(report(proofs))
        return draft.publish(record), proofs


def _begin_report(
    design: Design, angle: float, units: Units, plotter: Plotter
) -> Callable[[Sequence[Proof]], bytes]:
    """Starts on all that needs no proof, and gives what makes the page from the proofs."""
    from .reports.page import page
    from .reports.parts_section import Illustrator

    running, study = design._running, design._built.study
    if study:
        plotter.add_crank(study, _crank_mass(design), running)
    illustrator = Illustrator(running, design.parts, design._moving, angle, plotter.where)

    def finished(proofs: Sequence[Proof]) -> bytes:
        parts = illustrator.illustrated(proofs, study, units)
        return page(running, design.warnings, units, plotter.sections(), parts)

    return finished


def _crank_mass(design: Design) -> float:
    return next(p.check.measured.mass for p in design.parts if p.traits.is_crank)


def _answer(design: Design, units: Units, warnings: Sequence[str]) -> Iterator[TextTable]:
    yield from answer(design._running, units, design.parts, design._built.study).tables()
    if warnings:
        yield TextTable("Warnings", [""], [[units.prose(text)] for text in warnings])


def tables(
    design: Design, proofs: Sequence[Proof] | None, units: Units, warnings: Sequence[str] = ()
) -> Iterator[TextTable]:
    """The design's tables: of its files if it has been exported, and else of its solids."""
    weighed: list[design_tables.Weighed]
    if proofs is None:
        weighed = [(part, [("solid", part.check)]) for part in design.parts]
    else:
        weighed = [(p.part, [("STEP", p.step), ("STL", p.stl)]) for p in proofs]
    yield from _answer(design, units, warnings)
    yield solution_tables.loads(design._running, units)
    yield from solution_tables.as_built(design._running, units)
    yield design_tables.checks(weighed, units)
    for part in design.parts:
        yield from design_tables.lobes(part, units)
    yield solution_tables.weights(design._running, units)
    yield from load_tables.output(design._running, units)
    if study := design._built.study:
        yield from load_tables.of_crank(study, _crank_mass(design), units)
    else:
        yield from load_tables.solved_bending(design.solution, units)
    yield from design_tables.fit(design.parts, design._built.margin, units)
