"""The answer that both the report and the terminal open with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cq_balance.solver.balance.as_built import unbuilt_warnings
from cq_balance.solver.balance.bobweight import runs_on_existing
from cq_balance.solver.balance.solution import Solution

from .display import TextTable, Units, number
from .solution_tables import LOADS
from .to_make import to_make
from .unknowns_table import unknowns_table

if TYPE_CHECKING:
    from cq_balance.geometry.crank.study import CrankStudy
    from cq_balance.geometry.parts.part import Part


@dataclass(frozen=True)
class Headline:
    """One figure of the balanced machine, what it was `before`, and whether it `fails` a limit."""

    title: str
    value: str
    before: str = ""
    note: str = ""
    fails: bool = False


@dataclass(frozen=True)
class Answer:
    """What is to be made, and how the machine then runs, under the title `running`.

    `warnings` say what the headlines leave out.
    """

    to_make: TextTable
    running: str
    headlines: tuple[Headline, ...]
    warnings: tuple[str, ...]
    unknowns: TextTable | None

    def tables(self) -> list[TextTable]:
        rows = [[h.title, h.before, h.value, h.note] for h in self.headlines]
        notes = self.warnings if rows else ["Nothing shakes."]
        header = ["", "Before", "After", ""]
        running = TextTable(self.running, header, rows, notes, words=(0, 3))
        return [*filter(None, [self.unknowns]), self.to_make, running]


def answer(
    solution: Solution,
    units: Units,
    parts: Sequence["Part"] = (),
    study: "CrankStudy | None" = None,
) -> Answer:
    """Without `parts` and a crank's `study`, it has only what solving can tell."""
    headlines = [*_shaking(solution, units), *_of_rotor(solution, units, not study)]
    headlines += _of_locomotive(solution, units)
    headlines += _of_crank(study, units) if study else ()
    running = f"Peaks at {number(solution.machine.speed)} rpm"
    if solution.solved:
        running += ", as built"
    elif runs_on_existing(solution.machine):
        running += ", with the existing crank"
    warnings = tuple(f"{text.capitalize()}." for text in unbuilt_warnings(solution) if not parts)
    making = to_make(solution, units, parts, study)
    return Answer(making, running, tuple(headlines), warnings, unknowns_table(solution, units))


def _shaking(solution: Solution, units: Units) -> Iterator[Headline]:
    for load, kind in LOADS:
        before, left = (getattr(s.peaks, load) for s in (solution.unbalanced, solution.residual))
        if before or left:
            title = "Roll torque" if load == "torque" else f"Shaking {load}"
            wanted = getattr((solution.solved or solution).residual.peaks, load)
            now, then, solved = (units.full(peak, kind, 4) for peak in (left, before, wanted))
            yield Headline(title, now, then, "" if solved == now else f"{solved} as solved")


def _of_rotor(solution: Solution, units: Units, with_bearings: bool) -> Iterator[Headline]:
    if not solution.rotor:
        return
    before, left = solution.rotor
    if left.bearings and with_bearings:
        was, worst = (max(state.bearings, key=lambda b: b.peak) for state in (before, left))
        where = f"at z = {units.full(worst.z, 'length', 4)}" if worst.peak else ""
        now, then = (units.full(bearing.peak, "force", 4) for bearing in (worst, was))
        yield Headline("Worst bearing", now, then, where)
    if before.quality and (quality := left.quality):
        now, then = (f"G{number(round(q.reached, 6), 3)}" for q in (quality, before.quality))
        notes = (
            [f"G{quality.grade:g} is {'met' if quality.met else 'not met'}"]
            if quality.grade
            else []
        )
        if len(quality.planes) == 1 and solution.residual[1].couple.forward:
            notes.append("in one plane, so no couple counts")
        yield Headline("Balance grade", now, then, "; ".join(notes), quality.met is False)


def _of_locomotive(solution: Solution, units: Units) -> Iterator[Headline]:
    if figures := solution.locomotive:
        lifts = figures.lift_off_speed
        note = f"a wheel lifts at {number(lifts, 4)} rpm" if lifts else ""
        fails = bool(lifts and lifts <= solution.machine.speed)
        yield Headline("Hammer blow", units.full(figures.hammer_blow, "force", 4), "", note, fails)


def _of_crank(study: "CrankStudy", units: Units) -> Iterator[Headline]:
    from cq_balance.geometry.crank.strength import LEAST_FACTOR  # a plain solve loads no geometry

    strength = study.strength
    counted = "" if strength.gas else "; inertia alone"
    n, worst = max(enumerate(study.bearings, 1), key=lambda main: main[1].peak)
    note = f"main {n}, {units.full(worst.pressure, 'stress', 3)}{counted}"
    yield Headline("Worst bearing", units.full(worst.peak, "force", 4), note=note)
    note = f"estimated at the {strength.place}{counted}; needs {LEAST_FACTOR}"
    note += "" if strength.in_range else "; outside the method's range"
    factor, fails = strength.places[0].shown_factor, strength.factor < LEAST_FACTOR
    yield Headline("Fatigue factor", factor, note=note, fails=fails)
