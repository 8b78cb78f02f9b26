"""The shaft as a rigid rotor: its balance, its two bearings and its grade."""

from collections.abc import Iterator, Sequence

from cq_balance.reports.display import TextTable, Units, degrees, number
from cq_balance.reports.topic import Headline, Results, Topic
from cq_balance.solver.balance.rotor import Quality, RotorState, rotor_states
from cq_balance.solver.records import Record

from .shaking import after


def _record(results: Results) -> Record:
    def record(state: RotorState) -> Record:
        quality = state.quality.record() if state.quality else None
        return vars(state) | {"bearings": list(map(vars, state.bearings)), "quality": quality}

    if not (states := rotor_states(results.solved)):
        return {}
    return {"rotor": {"unbalanced": record(states[0]), "residual": record(states[1])}}


def _headlines(results: Results, units: Units) -> Iterator[Headline]:
    if not (states := rotor_states(results.solution)):
        return
    before, left = states
    if left.bearings and not results.study:  # a built crank has its own bearings
        was, worst = (max(state.bearings, key=lambda b: b.peak) for state in states)
        where = f"at z = {units.full(worst.z, 'length', 4)}" if worst.peak else ""
        now, then = (units.full(bearing.peak, "force", 4) for bearing in (worst, was))
        yield Headline("Worst bearing", now, then, where)
    if before.quality and (quality := left.quality):
        now, then = (f"G{number(round(q.reached, 6), 3)}" for q in (quality, before.quality))
        verdict = "met" if quality.met else "not met"
        notes = [f"G{quality.grade:g} is {verdict}"] if quality.grade else []
        if len(quality.planes) == 1 and results.solution.residual[1].couple.forward:
            notes.append("in one plane, so no couple counts")
        yield Headline("Balance grade", now, then, "; ".join(notes), quality.met is False)


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    if not (states := rotor_states(results.solution)):
        return
    rows = [
        ["Static balance", *("yes" if s.static else "no" for s in states)],
        ["Dynamic balance", *("yes" if s.dynamic else "no" for s in states)],
    ]
    for pair in zip(*(s.bearings for s in states), strict=True):
        cells = [
            units.full(b.peak, "force") + (f" at {degrees(b.angle)}" if b.peak else "")
            for b in pair
        ]
        rows.append([f"Bearing at z = {units.full(pair[0].z, 'length')}", *cells])
    if qualities := [state.quality for state in states if state.quality]:
        rows += grade_rows(qualities, units)
    header = ["", "Before", after(results.solution).capitalize()]
    yield TextTable("The shaft as a rotor", header, rows, words=(0, 1, 2))


def grade_rows(qualities: Sequence[Quality], units: Units) -> Iterator[list[str]]:
    """The grade, with a column for each state of a rotor, and what is left where it is judged."""
    yield ["ISO 21940-11 grade", *(_grade(quality, units) for quality in qualities)]
    where = "at the bearing" if qualities[0].at_bearings else "in the plane"
    allowed = qualities[0].permissible
    for planes in zip(*(quality.planes for quality in qualities), strict=True):
        z, share = planes[0].z, planes[0].share
        limit = f" of {units.full(share * allowed, 'small mr')} allowed" if allowed else ""
        cells = (units.full(round(plane.mr, 9), "small mr") + limit for plane in planes)
        yield [f"… {where} z = {units.full(z, 'length')}", *cells]


def _grade(quality: Quality, units: Units) -> str:
    text = f"G{number(quality.reached, 3)}"
    if quality.grade is None:
        return text + (f", within G{quality.standard_grade:g}" if quality.standard_grade else "")
    allowed = f"G{quality.grade:g} allows {units.full(quality.permissible, 'small mr', 4)}"
    return f"{text}: {'met' if quality.met else 'not met'} ({allowed})"


TOPIC = Topic(record=_record, headlines=_headlines, tables=_tables)
