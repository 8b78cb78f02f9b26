"""The values that were found for each "?"."""

from cq_balance.solver.balance.solution import Solution

from .display import TextTable, Units, degrees

_SHOWN = 6  # answers; the JSON has them all


def unknowns_table(solution: Solution, units: Units) -> TextTable | None:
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


def _label(solution: Solution, key: str) -> str:
    table, number, _ = key.split(".")
    name = solution.machine.masses[int(number) - 1].name if table == "mass" else None
    return f"{key} ({name})" if name else key


def _value(key: str, value: float, units: Units) -> str:
    if key.endswith("angle"):
        return degrees(value)
    if key.endswith("mass"):
        return units.mass(value)
    return units.full(value, "mr" if key.endswith("mr") else "length")
