"""The bobweight cards, and what an `[existing]` crank does."""

from collections.abc import Iterable, Iterator

from cq_balance.reports.display import TextTable, Units, number
from cq_balance.reports.topic import Results, Section, Topic
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.balance.bobweight import bobweight_cards, existing_balance, existing_warnings
from cq_balance.solver.balance.carried import runs_on_existing
from cq_balance.solver.records import Record, residual_record

from .shaking import peaks_table


def _record(results: Results) -> Record:
    record: Record = {}
    if cards := bobweight_cards(results.solved):
        record["bobweights"] = [vars(card) | {"mass": card.mass} for card in cards]
    if existing := existing_balance(results.solved):
        record["existing"] = {
            "bobweight": existing.bobweight,
            "factor": existing.factor,
            "other_pistons": [{"mass": m, "factor": f} for m, f in existing.other_pistons],
            **residual_record(existing.residual),
        }
    return record


def _input_warnings(results: Results) -> Iterable[str]:
    return existing_warnings(results.solved.machine, results.solved.cylinders)


def _tables(results: Results, units: Units) -> Iterator[TextTable]:
    solution = results.solution
    yield from card_tables(solution, units)
    if existing := existing_balance(solution):
        pistons = [("in the file", existing.factor)]
        pistons += [
            (f"of {units.full(mass, 'bobweight')}", factor)
            for mass, factor in existing.other_pistons
        ]
        cells = [[f"With pistons {which}", number(factor, 4)] for which, factor in pistons]
        title = (
            f"The existing crank, with a bobweight of {units.full(existing.bobweight, 'bobweight')}"
        )
        yield TextTable(title, ["", "Factor"], cells)
        if not runs_on_existing(solution.machine):
            title = "Peak loads with the existing crank in place of the counterweights"
            yield peaks_table(title, (solution.unbalanced, existing.residual), [], units)


def _sections(results: Results, units: Units) -> Iterator[Section]:
    if tables := list(_tables(results, units)):
        yield Section("Bobweights", tables=tables)


def card_tables(solution: BalancedMachine, units: Units) -> Iterator[TextTable]:
    notes = []
    if solution.solved:
        notes.append("This card is as solved. The crank as built does not spin true with it.")
    elif solution.crank_weights and any(
        w.type == "counterweight" and w not in solution.crank_weights for w in solution.weights
    ):
        notes.append("Spin the crank with the counterweights that have planes fitted to it.")
    if any(cylinder.offset for cylinder in solution.cylinders):
        notes.append(
            "An offset cylinder turns the solved weight a little, so the crank does not spin quite "
            "true with this card. Its drawing gives the readings to aim for."
        )
    for card in bobweight_cards(solution):
        cells = [
            [name.capitalize(), number(100 * share, 4) + " %"]
            + [units.bare(value, "bobweight") for value in (mass, share * mass)]
            for share, masses in ((1.0, card.rotating), (card.factor, card.reciprocating))
            for name, mass in masses.items()
        ]
        cells.append(["Bobweight", "", "", units.bare(card.mass, "bobweight")])
        header = units.header(
            "For one crankpin", "Share", ("Mass", "bobweight"), ("Counts", "bobweight")
        )
        pins = ", ".join("+".join(map(str, rods)) for rods in card.cylinders)
        yield TextTable(
            f"Bobweight card: cylinder{'s' * (not pins.isdecimal())} {pins}", header, cells, notes
        )


TOPIC = Topic(record=_record, input_warnings=_input_warnings, tables=_tables, sections=_sections)
