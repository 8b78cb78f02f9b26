"""A built crank's main bearings and big ends, and what each aim for its lobes would give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from cq_balance.reports.charts import AFTER, BEFORE, chart, legend, svg
from cq_balance.reports.display import TextTable, Units, units_named
from cq_balance.reports.topic import Columns, Headline, Results, Section, Topic
from cq_balance.solver.records import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cq_balance.geometry.crank.study import CrankStudy
    from cq_balance.solver.shaft.bearings import Bearing


_MOST_MAINS, _MOST_PINS = 9, 3  # polar diagrams
_LOAD_KEYS = ("peak", "mean", "pressure")


def _record(results: Results) -> Record:
    def load(of: Bearing) -> Record:
        return {key: getattr(of, key) for key in _LOAD_KEYS}

    def record(bearing: Bearing) -> Record:
        own = {"z": bearing.z} | load(bearing)
        if bearing.without_lobes:
            return own | {"without_lobes": load(bearing.without_lobes)}
        return {"cylinder": bearing.cylinder} | own

    if not (study := results.study):
        return {}
    return {
        "bearings": list(map(record, study.bearings)),
        "crankpins": list(map(record, study.crankpins)),
    }


def _columns(record: Record) -> Columns:
    columns: Columns = {}
    for name, key in product(("bearing", "crankpin"), _LOAD_KEYS) if "bearings" in record else ():
        columns[f"{name}_{key}"] = max(each[key] for each in record[f"{name}s"])
    for n, main in enumerate(record.get("bearings", ()), 1):
        columns |= {f"main.{n}.{key}": main[key] for key in ("peak", "mean")}
    return columns


def _headlines(results: Results, units: Units) -> Iterator[Headline]:
    if study := results.study:
        n, worst = max(enumerate(study.bearings, 1), key=lambda main: main[1].peak)
        note = f"main {n}, {units.full(worst.pressure, 'stress', 3)}"
        note += "" if study.strength.gas else "; inertia alone"
        yield Headline("Worst bearing", units.full(worst.peak, "force", 4), note=note)


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    if study := results.study:
        yield from _load_tables(study, units)
        yield from _aims_table(study, results.crank_mass, units)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    if not (study := results.study):
        return
    heaviest = sorted(study.bearings, key=lambda main: -main.peak)[:_MOST_MAINS]
    groups = sorted(_like_crankpins(study.crankpins), key=lambda pins: -pins[0].peak)
    drawn = [*sorted(heaviest, key=lambda main: main.z), *(g[0] for g in groups[:_MOST_PINS])]
    text = "Each polar diagram follows the load through a cycle. On a main, 0° is +x."
    if len(drawn) < len(study.bearings) + len(groups):
        text += " Only the most heavily loaded are drawn."
    images = [svg(bearing_diagram(bearing, units.system)) for bearing in drawn]
    yield Section("Bearing loads", text, images, list(_tables(results, units)))


def _cells(bearing: Bearing, units: Units) -> list[str]:
    loads = (units.bare(load, "force", 4) for load in (bearing.peak, bearing.mean))
    return [*loads, units.bare(bearing.pressure, "stress", 3)]


def _load_tables(study: CrankStudy, units: Units) -> Iterator[TextTable]:
    loads = ("Peak", "force"), ("Mean", "force"), ("Pressure", "stress")
    lobed = any(web.plate.mr for web in study.sized.webs)
    rows = []
    for n, main in enumerate(study.bearings, 1):
        bare = _cells(main.without_lobes, units)[:2] if lobed and main.without_lobes else []
        rows.append([str(n), units.bare(main.z, "length", 4), *_cells(main, units), *bare])
    without = (("Peak without lobes", "force"), ("Mean without lobes", "force")) if lobed else ()
    counted = "Gas and inertia" if study.strength.gas else "Inertia alone, with no [pressure]"
    notes = [f"{counted}. The shaft is taken as cut at each main; a stiff block may load one more."]
    if len(study.sized.crank.layout.mains) == 1:
        notes.append("The two bearings are taken to be the outer thirds of the main journal.")
    header = units.header("Main", ("z", "length"), *loads, *without)
    yield TextTable("Main bearings", header, rows, notes)
    rows = [
        [", ".join(str(pin.cylinder) for pin in pins), *_cells(pins[0], units)]
        for pins in _like_crankpins(study.crankpins)
    ]
    yield TextTable("Crankpins", units.header("Big end of cylinder", *loads), rows)


def _like_crankpins(crankpins: Sequence[Bearing]) -> list[list[Bearing]]:
    """In groups that carry the same loads."""
    groups: list[list[Bearing]] = []
    for pin in crankpins:
        for group in groups:
            pairs = ((getattr(each, key) for each in (pin, group[0])) for key in _LOAD_KEYS)
            if all(abs(a - b) <= 5e-4 * b for a, b in pairs):
                group.append(pin)
                break
        else:
            groups.append([pin])
    return groups


def _aims_table(study: CrankStudy, crank_mass: float, units: Units) -> Iterator[TextTable]:
    """What each aim would give, with the same journals and webs."""
    own = study.sized.crank.spec.table.aim
    rows = [
        [
            aim + " (built)" * (aim == own),
            units.bare(each.peak_load, "force", 4),
            units.bare(each.bending.peak, "moment", 4),
            units.mass(crank_mass - study.shaped_mass + each.shaped_mass, 4),
        ]
        for aim, each in study.aims.items()
    ]
    notes = ["Each has the same net balance. Choose with crankshaft.aim."]
    if same := [f'"{aim}"' for aim, each in study.aims.items() if each.sized.aim == "bays" != aim]:
        notes.append(f'For {" and ".join(same)}, no lobes were found that do better than "bays".')
    header = units.header("Aim", ("Peak on a main", "force"), ("Bending", "moment"), "Crank")
    if rows:
        yield TextTable("What the lobes could be placed for", header, rows, notes)


def bearing_diagram(bearing: Bearing, units: str = "metric") -> Figure:
    """The polar diagram of one of a design's `_load_tables` or `crankpins`."""
    shown = units_named(units)
    title = f"Main at z = {shown.full(bearing.z, 'length', 4)}"
    title = f"Pin under rod {bearing.cylinder}" if bearing.cylinder else title
    figure, axes = chart(shown.heading(title, "force"), polar=True)
    bare = bearing.without_lobes
    paths = [("0° is outwards along the throw" if bearing.cylinder else "load", bearing, AFTER)]
    if bare and not np.array_equal(bare.force, bearing.force):
        paths = [("without lobes", bare, BEFORE), ("with lobes", bearing, AFTER)]
    for label, loaded, colour in paths:
        path = np.append(loaded.force, loaded.force[0]) / shown.size("force")
        axes.plot(np.angle(path), np.abs(path), color=colour, lw=1.2, label=label)
    axes.set_ylim(0, 1.05 * axes.dataLim.y1 or 1)
    legend(axes)
    return figure


TOPIC = Topic(
    record=_record,
    columns=_columns,
    headlines=_headlines,
    tables=_tables,
    sections=_sections,
    sections_need="crank",
)
