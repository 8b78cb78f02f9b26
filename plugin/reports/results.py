"""The list of topics, and each form of a result gathered from them."""

from dataclasses import dataclass

from cq_balance.solver.balance.as_built import unbuilt_warnings
from cq_balance.solver.balance.carried import runs_on_existing
from cq_balance.solver.records import Record, without_noise

from .display import TextTable, Units, number
from .to_make import to_make
from .topic import Columns, Headline, Results
from .topics import (
    as_built,
    bearings,
    bending,
    bobweights,
    cylinders,
    instant,
    locomotive,
    machine,
    parts,
    pressure,
    rotor,
    shaking,
    strength,
    weights,
)

# In the order in which they are read.
TOPICS = (
    machine.TOPIC,
    weights.TOPIC,
    shaking.TOPIC,
    cylinders.TOPIC,
    bobweights.TOPIC,
    rotor.TOPIC,
    locomotive.TOPIC,
    as_built.TOPIC,
    bending.TOPIC,
    pressure.TOPIC,
    bearings.TOPIC,
    strength.TOPIC,
    parts.TOPIC,
    instant.TOPIC,
)


def record_of(results: Results) -> Record:
    """The JSON of a solution, or of a build before its files are written."""
    record = {key: value for topic in TOPICS for key, value in topic.record(results).items()}
    return without_noise(record | {"warnings": warnings_of(results)})


def warnings_of(results: Results) -> tuple[str, ...]:
    of_input = (text for topic in TOPICS for text in topic.input_warnings(results))
    return (*of_input, *(text for topic in TOPICS for text in topic.warnings(results)))


def columns_from(record: Record) -> Columns:
    """A batch's figures for one row."""
    columns = {key: value for topic in TOPICS for key, value in topic.columns(record).items()}
    return columns | {"warnings": "; ".join(record["warnings"])}


def tables_of(results: Results, units: Units) -> list[TextTable]:
    """Those that follow the answer."""
    return [table for topic in TOPICS for table in topic.tables(results, units)]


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


def answer_of(results: Results, units: Units) -> Answer:
    """What both the report and the terminal open with."""
    solution, built = results.solution, results.built.parts if results.built else ()
    running = f"Peaks at {number(solution.machine.speed)} rpm"
    if solution.solved:
        running += ", as built"
    elif runs_on_existing(solution.machine):
        running += ", with the existing crank"
    return Answer(
        to_make(solution, units, built, results.study),
        running,
        tuple(headline for topic in TOPICS for headline in topic.headlines(results, units)),
        tuple(f"{text.capitalize()}." for text in unbuilt_warnings(solution) if not built),
        machine.unknowns_table(solution, units),
    )
