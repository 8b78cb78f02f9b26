"""A locomotive's hammer blow, tractive variation and swaying couple."""

from collections.abc import Iterable, Iterator

from cq_balance.reports.display import TextTable, Units, number
from cq_balance.reports.topic import Headline, Results, Topic
from cq_balance.solver.balance.locomotive import locomotive_figures, locomotive_warnings
from cq_balance.solver.records import Record


def _record(results: Results) -> Record:
    figures = locomotive_figures(results.solved)
    return {"locomotive": vars(figures)} if figures else {}


def _warnings(results: Results) -> Iterable[str]:
    return locomotive_warnings(results.solved)


def _headlines(results: Results, units: Units) -> Iterator[Headline]:
    if figures := locomotive_figures(results.solution):
        lifts = figures.lift_off_speed
        note = f"a wheel lifts at {number(lifts, 4)} rpm" if lifts else ""
        fails = bool(lifts and lifts <= results.solution.machine.speed)
        yield Headline("Hammer blow", units.full(figures.hammer_blow, "force", 4), "", note, fails)


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    if not (figures := locomotive_figures(results.solution)):
        return
    rows = [
        ["Hammer blow", units.full(figures.hammer_blow, "force")],
        ["Tractive variation", "± " + units.full(figures.tractive_variation, "force")],
        ["Swaying couple", "± " + units.full(figures.swaying_couple, "moment")],
    ]
    if figures.lift_off_speed:
        road = units.full(figures.lift_off_road_speed, "road speed", 4)
        rows.append(["A wheel lifts at", f"{number(figures.lift_off_speed, 4)} rpm, {road}"])
    if figures.max_factor:
        rows.append(["Largest factor within max_hammer_blow", number(figures.max_factor, 4)])
    yield TextTable(
        f"Locomotive at {units.full(figures.road_speed, 'road speed', 4)}", ["", ""], rows
    )


TOPIC = Topic(record=_record, warnings=_warnings, headlines=_headlines, tables=_tables)
