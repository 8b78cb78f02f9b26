"""A solved machine as CadQuery parts: `build` makes and proves them, and `export` writes them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import cadquery as cq

from .export import ASSEMBLY, export
from .geometry import assembly
from .geometry.build import BuiltParts, build_parts
from .geometry.crank.strength import Strength
from .geometry.kernel.exchange import kernel_guard
from .geometry.kernel.meshing import for_viewing
from .geometry.parts.part import Part
from .geometry.parts.proof import Proof, prove_solids
from .geometry.parts.refusals import CrankRefusal
from .geometry.plan import plan_build
from .geometry.remedies.advice import with_remedies
from .output.disk import StrPath, file_name
from .reports.display import TextTable, Units, as_text, units_named
from .reports.page import begin_sections, page
from .reports.results import answer_of, record_of, tables_of, warnings_of
from .reports.topic import Results
from .solution import Solution
from .solver.balance.as_built import with_crank
from .solver.quantities.fields import Value, read_angle
from .solver.records import Record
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
        return warnings_of(self._results)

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
    def _results(self) -> Results:
        solution, study = self.solution, self._built.study
        if not study:
            return Results(solution, built=self._built)
        mass, unbalance = self.parts[0].check.measured.mass, study.sized.unbalance
        as_built = solution if study.sized.is_as_solved else with_crank(solution, unbalance)
        return Results(as_built, study=study, crank_mass=mass, built=self._built)

    @cached_property
    def assembly(self) -> cq.Assembly:
        """Everything in its place at θ = 0, named and coloured."""
        return self.pose(0)

    def pose(self, angle: Value) -> cq.Assembly:
        """The assembly with the crank turned to `angle`, in degrees."""
        posed = assembly.placed(self._built.moving, read_angle("angle", angle))
        contents = ((n, self._viewable.get(s, s), at, colour) for n, s, at, colour in posed)
        return assembly.assemble(file_name(self.solution.machine.name), contents)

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
        tables = answer_of(self._results, shown).tables()
        if warnings := self.warnings:
            tables.append(TextTable("Warnings", [""], [[shown.prose(text)] for text in warnings]))
        return as_text(tables if brief else tables + tables_of(self._results, shown))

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
        return export_design(self, folder, at, shown, report, drawings)[0]


def build(solution: Solution) -> Design:
    """Plan, size, build and prove a solution's parts. Raises DesignError if one cannot be made."""
    with kernel_guard():
        try:
            built = build_parts(plan_build(solution))
        except CrankRefusal as refusal:
            raise with_remedies(refusal, solution) from None
        for part in built.parts:
            prove_solids(part)
    return Design(solution, built)


def export_design(
    design: Design, folder: StrPath, angle: float, units: Units, report: bool, drawings: bool
) -> tuple[Record, Results]:
    """`Design.export`, which also hands back the results with their proofs."""
    results, name = replace(design._results, angle=angle), design.solution.machine.name

    def report_of(proofs: tuple[Proof, ...]) -> bytes:
        return page(replace(results, proofs=proofs), units)

    if report:
        begin_sections(results, units)
    with kernel_guard():
        posed = list(assembly.placed(design._built.moving, angle))
    manifest, proofs = export(
        folder,
        design.parts,
        record_of(results),
        assembly=assembly.assemble(name or ASSEMBLY, posed) if posed else None,
        angle=angle,
        drawings=units if drawings else None,
        solution=results.solution,
        report=report_of if report else None,
    )
    return manifest, replace(results, proofs=proofs)
