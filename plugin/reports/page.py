"""The report's contents, in the order that a reader wants them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import resources
from pathlib import Path

import jinja2

from cq_balance.output.folder import write_file
from cq_balance.output.names import StrPath
from cq_balance.output.ownership import BLANK_SEAL, sealed
from cq_balance.solver.balance.as_built import built_doubts
from cq_balance.solver.balance.polygons import polygons
from cq_balance.solver.balance.solution import Solution
from cq_balance.solver.balance.weights import Weight

from . import loads_section, plots, solution_tables
from .display import Units, degrees, number, units_named
from .plot_style import default_settings
from .section import Section, svg

_SPELLED_OUT = 4  # more weights than this are left to their table
_FOOTER = b'<footer class="note">Made by cq-balance.'


def write_report(solution: Solution, path: StrPath, units: str = "metric") -> None:
    """Write the report of a solution as one HTML file. This loads no CAD.

    Raises InputError if the file exists, unless it is a report that no one has changed.
    """
    save(solution, Path(path), units_named(units))


def save(solution: Solution, path: Path, units: Units) -> Path | None:
    """`write_report`, which also says where an earlier release's report was kept."""
    return write_file(path, page(solution, solution.warnings, units), _FOOTER)


@default_settings()
def page(
    solution: Solution,
    warnings: Sequence[str],
    units: Units,
    crank: Sequence[Section] = (),
    parts: Section | None = None,
) -> bytes:
    """`crank` has the sections on a built crankshaft's loads."""
    source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    weights = solution_tables.weights(solution, units)
    tagged = [[f"W{n}", *row] for n, row in enumerate(weights.rows, 1)]
    spelled = solution.weights if len(solution.weights) <= _SPELLED_OUT else ()
    html = environment.from_string(source).render(
        seal=BLANK_SEAL,
        machine=solution.machine,
        speed=number(solution.machine.speed),
        steps=[_step(weight, solution, units) for weight in spelled],
        weights=replace(weights, header=["", *weights.header], rows=tagged, words=(0, 1, 2)),
        as_built=list(solution_tables.as_built(solution, units)),
        why=solution_tables.why_as_built(solution) if any(built_doubts(solution)) else "",
        left=list(_left(solution, units)),
        warnings=list(map(units.keeping(solution.machine).prose, warnings)),
        sections=[*_sections(solution, units, crank), *filter(None, [parts])],
    )
    return sealed(html.encode())


def _step(weight: Weight, solution: Solution, units: Units) -> str:
    amount = units.full(weight.mr, "mr")
    if weight.radius:
        amount += f" ({units.mass(weight.mass)} at {units.full(weight.radius, 'length')})"
    where = f"at {degrees(weight.angle)} in the plane z = {units.full(weight.z, 'length')}"
    if solution.machine.crankshaft and weight in solution.crank_weights:
        if solution.solved:
            return f"Solved, but not what this crank has: a net {amount} {where}."
        return f"Give the crankshaft a net {amount} {where}."
    on = {
        "counterweight": "",
        "reciprocating": f", as a dummy piston driven at {weight.order}× speed",
        "rod-counterweight": ", as a tail on the rod",
    }.get(weight.type, f", on a shaft that turns {solution_tables.turning(weight.order)}")
    return f"{'Remove' if weight.remove else 'Add'} {amount} {where}{on}."


def _left(solution: Solution, units: Units) -> Iterator[tuple[str, str, str]]:
    for load, kind in solution_tables.LOADS:
        before, after = (getattr(s.peaks, load) for s in (solution.unbalanced, solution.residual))
        if before or after:
            title = "Roll torque" if load == "torque" else f"Shaking {load}"
            note = f"peak; it was {units.full(before, kind, 4)}"
            if solved := solution.solved:
                wanted = units.full(getattr(solved.residual.peaks, load), kind, 4)
                note = f"peak, as built; {wanted} as solved"
            yield title, units.full(after, kind, 4), note


def _sections(solution: Solution, units: Units, crank: Sequence[Section]) -> Iterator[Section]:
    system = units.system
    present = [
        load
        for load, _ in solution_tables.LOADS
        if any(getattr(loads.peaks, load) for loads in (solution.unbalanced, solution.residual))
    ]
    vectors = [load for load in present if load != "torque"]
    views = [plots.end_view(solution), plots.side_view(solution, system)]
    yield Section("Cranks and weights", images=list(map(svg, views)))

    figures = [plots.polar_diagram(solution, load, system) for load in vectors]
    figures += [plots.against_angle(solution, load, system) for load in present]
    figures += [plots.by_order(solution, load, system) for load in present if solution.cylinders]
    yield Section(
        "Shaking", images=list(map(svg, figures)), tables=[solution_tables.loads(solution, units)]
    )

    if solution.cylinders:
        matters = [load for load in vectors if getattr(solution.unbalanced[1], load).peak]
        figures = [plots.against_factor(solution, load, system) for load in matters or ["force"]]
        text = (
            "The peak that is left over a turn, all orders together, with the other balancers kept."
        )
        if not matters:
            text = (
                "The first order cancels by itself, so the factor changes only the bearings' loads."
            )
        if solution.solved:
            text += " This is for a crank that could carry the weights, not for the one as built."
        yield Section("Which factor?", text, list(map(svg, figures)))

    yield from loads_section.of_solution(solution, units, with_bending=not crank)
    yield from crank

    state = replace(solution_tables.state(solution), title="Before any balancer")
    yield Section("State of balance", tables=[state, *solution_tables.details(solution, units)])

    drawn = []
    for polygon in polygons(solution):
        flat = all(z == solution.reference_plane for _, z, _ in polygon.sides)
        figures = [
            plots.polygon(solution, polygon.key, load, system)
            for load in ("force", "couple")[: 2 - flat]
        ]
        table = replace(solution_tables.polygon(polygon, solution.reference_plane, units), title="")
        drawn.append(Section(polygon.title, images=list(map(svg, figures)), tables=[table]))
    reference = units.full(solution.reference_plane, "length")
    text = (
        "Each side is a load divided by ω², so a higher order's m·r includes its coefficient. "
        f"z is measured from the reference plane at {reference}. "
        "The closing vector is what would balance the polygon."
    )
    yield Section("Force and couple polygons", text, parts=drawn)

    if solution.cylinders:
        motions = ("displacement", "velocity", "acceleration")
        figures = [plots.piston_motion(solution, what, units=system) for what in motions]
        yield Section(
            "Piston motion", "Measured down from top dead centre.", list(map(svg, figures))
        )
