"""The report's contents, in the order that a reader wants them."""

import base64
import hashlib
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib import resources
from pathlib import Path

import jinja2

from cq_balance.output.folder import write_file
from cq_balance.output.names import StrPath
from cq_balance.output.ownership import BLANK_SEAL, sealed
from cq_balance.solver.balance.as_built import unbuilt_doubts
from cq_balance.solver.balance.polygons import polygons
from cq_balance.solver.balance.solution import Solution

from . import loads_section, plots, solution_tables
from .answer import answer
from .display import TextTable, Units, units_named
from .plot_style import default_settings
from .section import Illustrated, Section, svg

# A phone's first screen has room for about this many letters of warnings, less some for each row
# of things to make.
_LETTERS, _A_ROW, _A_WARNING = 540, 50, 100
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
    parts: Illustrated | None = None,
) -> bytes:
    """`crank` has the sections on a built crankshaft's loads, and `parts` the rest of a build."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    told = [f"{units.keeping(solution.machine).prose(text).rstrip('.')}." for text in warnings]
    told += [f"{text.capitalize()}." for text in unbuilt_doubts(solution)]
    sections, script = list(_sections(solution, units, crank)), _source("viewer.js")
    first = parts.answer if parts else answer(solution, units)
    html = environment.from_string(_source("page.html")).render(
        seal=BLANK_SEAL,
        style=_source("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        machine=solution.machine,
        answer=first,
        pictures=(parts and parts.pictures) or sections[0].images[:1],
        warnings=told,
        first_warnings=_abridged(told, _LETTERS - _A_ROW * len(first.to_make.rows)),
        view=parts and parts.view,
        sections=[*(parts.sections if parts else ()), *sections],
    )
    return sealed(html.encode())


def _source(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _abridged(warnings: Sequence[str], room: int) -> list[str]:
    """The first few, with the longest cut short. A number is never parted from its unit."""
    room = max(room, _A_WARNING)
    first = list(warnings[: room // _A_WARNING])
    for left, n in enumerate(sorted(range(len(first)), key=lambda n: len(first[n]))):
        if len(first[n]) > (share := room // (len(first) - left)):
            start = textwrap.wrap(first[n], share, break_on_hyphens=False)[0]
            first[n] = re.sub(r"(\s[-\d.,]+)+$", "", start) + " …"
        room -= len(first[n])
    return first


def _tagged_weights(solution: Solution, units: Units) -> TextTable:
    """With the tags that the plots give them."""
    weights = solution_tables.weights(solution, units)
    rows = [[f"W{n}", *row] for n, row in enumerate(weights.rows, 1)]
    return replace(weights, header=["", *weights.header], rows=rows, words=(0, 1, 2))


def _sections(solution: Solution, units: Units, crank: Sequence[Section]) -> Iterator[Section]:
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
