"""The answer to trial runs as tables."""

from collections.abc import Iterator

import numpy as np

from cq_balance.solver.correction.trial_runs import TrialBalance

from .display import TextTable, Units, direction, number


def trial_tables(trial: TrialBalance, units: Units) -> Iterator[TextTable]:
    rows = [
        [str(n), units.mass(abs(mass)), direction(mass), "its max_mass" * (n in trial.limited)]
        for n, mass in enumerate(trial.corrections, 1)
    ]
    source = "trial runs" if trial.readings.runs else "influence coefficients"
    notes = ["Take the trial weights off first."] * bool(trial.readings.runs) + [trial.angles]
    title = f"From the {source}, at the trial weights' radius"
    yield TextTable(title, ["Plane", "Add", "at", ""], rows, notes, words=(0, 3))
    yield _vibration(trial)
    if lines := list(_influence(trial, units)):
        title = "For a trim with no trial runs, paste this under the next job's initial"
        yield TextTable(title, [], [], lines)


def _vibration(trial: TrialBalance) -> TextTable:
    def shown(value: complex, unit: str) -> str:
        phase = "" if trial.readings.four_run or not value else f" @ {direction(value)}"
        return f"{number(abs(value), 3)} {unit}".strip() + phase

    columns = {"Before": trial.initial, "Expected after": np.array(trial.predicted)}
    notes = []
    if trial.readings.runout:
        columns["With runout"] = trial.runout + trial.predicted
        notes.append("Runout is taken off. The last is what the instrument itself should read.")
    if any(trial.predicted):
        least = "largest" if trial.readings.method == "minimax" else "sum of squares"
        notes.append(
            f"These have the least {least}{' that max_mass allows' * bool(trial.limited)}."
        )
    rows = [
        [str(n + 1), *(shown(column[n], unit) for column in columns.values())]
        for n, unit in enumerate(trial.units)
    ]
    return TextTable("Vibration", ["Sensor", *columns], rows, notes)


def _influence(trial: TrialBalance, units: Units) -> Iterator[str]:
    """Lines of TOML, short enough that no terminal folds them."""
    tables = trial.influence_tables(units.size("small mass"))
    if tables and trial.readings.phases != "same":
        yield f'phases = "{trial.readings.phases}"'
    for table in tables:
        yield from ("[[influence]]", f'mass = "1 {units.name("small mass")}"')
        for key in ("radius", "z"):
            if key in table:
                yield f'{key} = "{units.full(table[key], "length", 7)}"'
        yield from ("readings = [", *(f'  "{text}",' for text in table["readings"]), "]")
