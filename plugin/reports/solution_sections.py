"""The report's sections that need only a solution."""

from collections.abc import Iterator
from dataclasses import replace

from cq_balance.solver.balance.polygons import polygons
from cq_balance.solver.balance.solution import Solution

from . import loads_section, machine_tables, plots, solution_tables
from .display import TextTable, Units
from .plot_style import svg
from .section import Section


def _tagged_weights(solution: Solution, units: Units) -> TextTable:
    """With the tags that the plots give them."""
    weights = solution_tables.weights(solution, units)
    rows = [[f"W{n}", *row] for n, row in enumerate(weights.rows, 1)]
    return replace(weights, header=["", *weights.header], rows=rows, words=(0, 1, 2))


def shaking(solution: Solution, units: Units, with_bending: bool) -> Iterator[Section]:
    """What comes before a built crank's loads."""
    system = units.system
    present = [
        load
        for load, _ in solution_tables.LOADS
        if any(getattr(loads.peaks, load) for loads in (solution.unbalanced, solution.residual))
    ]
    vectors = [load for load in present if load != "torque"]
    views = [plots.end_view(solution), plots.side_view(solution, system)]
    yield Section(
        "Cranks and weights", "", list(map(svg, views)), [_tagged_weights(solution, units)]
    )

    figures = [plots.polar_diagram(solution, load, system) for load in vectors]
    figures += [plots.against_angle(solution, load, system) for load in present]
    figures += [plots.by_order(solution, load, system) for load in present if solution.cylinders]
    tables = [solution_tables.loads(solution, units), *solution_tables.as_built(solution, units)]
    text = "The loads that are left are those with the crank as built." if solution.solved else ""
    yield Section("Shaking", text, list(map(svg, figures)), tables)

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

    yield from loads_section.of_solution(solution, units, with_bending)


def working(solution: Solution, units: Units) -> Iterator[Section]:
    """What comes after them: the textbook's tables and polygons."""
    system = units.system
    state = replace(solution_tables.state(solution), title="Before any balancer")
    yield Section("State of balance", tables=[state, *machine_tables.details(solution, units)])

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
