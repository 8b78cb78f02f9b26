"""The machine as it was read: its settings, what may be a mistake in it, and its unknowns."""

from collections.abc import Iterator

from cq_balance.reports.display import TextTable, Units, degrees
from cq_balance.reports.topic import Columns, Results, Topic
from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.dynamics.plausibility import plausibility_warnings
from cq_balance.solver.quantities.fields import FORMAT
from cq_balance.solver.records import Record

_SHOWN = 6  # answers; the JSON has them all


def _record(results: Results) -> Record:
    machine, found = results.solved.machine, results.solved.found
    record: Record = {
        "format": FORMAT,
        "name": machine.name,
        "speed": machine.speed,
        "kinematics": machine.kinematics,
        "reference_plane": results.solved.reference_plane,
    }
    if found:
        record["unknowns"] = found.answers
        record["find"] = {"exact": found.exact, "conditions": found.conditions}
    return record


def _columns(record: Record) -> Columns:
    return {f"found.{key}": value for key, value in record.get("unknowns", [{}])[0].items()}


def _input_warnings(results: Results) -> Iterator[str]:
    solved = results.solved
    yield from solved.machine.warnings
    yield from solved.found.warnings if solved.found else ()
    yield from plausibility_warnings(solved.machine, solved.mechanism)


def unknowns_table(solution: BalancedMachine, units: Units) -> TextTable | None:
    if not (found := solution.found):
        return None
    shown, count = found.answers[:_SHOWN], len(found.answers)
    rows = [
        [_label(solution, key), *(_value(key, answer[key], units) for answer in shown)]
        for key in shown[0]
    ]
    what = "Answer" if found.exact else "Nearest"
    header = ["", *(f"{what} {n}" if count > 1 else what for n in range(1, len(shown) + 1))]
    whose = ", with the counterweights on" if found.with_counterweights else ""
    notes = [f"To cancel {', '.join(found.loads)}{whose}."]
    notes += [f"Unknowns: {len(rows)}. Independent conditions: {found.conditions}."]
    if count > 1:
        more = f" --json gives all {count}." if count > _SHOWN else ""
        notes.append(f"All that follows is for the first.{more}")
    title = "The unknowns" if found.exact else "The unknowns: no exact answer, so the nearest"
    return TextTable(title, header, rows, [" ".join(notes)])


def _label(solution: BalancedMachine, key: str) -> str:
    table, number, _ = key.split(".")
    name = solution.machine.masses[int(number) - 1].name if table == "mass" else None
    return f"{key} ({name})" if name else key


def _value(key: str, value: float, units: Units) -> str:
    if key.endswith("angle"):
        return degrees(value)
    if key.endswith("mass"):
        return units.mass(value)
    return units.full(value, "mr" if key.endswith("mr") else "length")


TOPIC = Topic(record=_record, columns=_columns, input_warnings=_input_warnings)
