"""An inspection as tables: what the part has, and the answer to trial runs."""

from collections.abc import Iterator

import numpy as np

from cq_balance.geometry.existing.measurement import Measurement
from cq_balance.geometry.existing.survey.frame import ShaftFrame, direction_name
from cq_balance.geometry.existing.survey.survey import Placing
from cq_balance.solver.correction.trial_runs import TrialBalance
from cq_balance.solver.quantities.materials import material_name
from cq_balance.solver.unbalance import beyond

from .display import TextTable, Units, direction, number
from .topics.rotor import grade_rows


def findings(found: Measurement, units: Units) -> Iterator[TextTable]:
    yield summary_table(found, units)
    if found.bodies:
        yield body_table(found, units)
    yield from remedy_tables(found, units)


def body_table(found: Measurement, units: Units) -> TextTable:
    rows = [
        [str(b.number), b.name, material_name(b.density), units.mass(b.properties.mass)]
        for b in found.bodies
    ]
    return TextTable("Bodies", ["", "Name", "Material", "Mass"], rows, words=(1, 2))


def remedy_tables(found: Measurement, units: Units) -> Iterator[TextTable]:
    """What to add or remove in each plane."""
    if found.planes:
        yield _planes(found, units)
    if found.trial:
        yield from _trial_tables(found.trial, units)


def _placing(placing: Placing, units: Units) -> Iterator[list[str]]:
    frame = placing.frame
    origin = ", ".join(units.bare(round(x, 4), "length") for x in frame.origin)
    point = f"{origin} {units.name('length')}" if any(frame.origin) else "the origin"
    how = ", from its journals and bores" if placing.found else ""
    yield ["Axis", f"{direction_name(frame.way)} through {point}{how}"]
    if frame != ShaftFrame():
        yield ["0°", f"towards {direction_name(frame.zero)}"]
    if placing.crankpins:
        yield ["Crankpins", f"{placing.crankpins} found; z and the angles below are the target's"]


def summary_table(found: Measurement, units: Units) -> TextTable:
    rows = list(_placing(found.placing, units)) if found.placing else []
    if (whole := found.properties) and found.size:
        size = " × ".join(units.bare(x, "length") for x in found.size)
        centre = (x / units.size("length") for x in whole.centre)
        rows += [
            ["Size", f"{size} {units.name('length')}"],
            ["Mass", units.mass(whole.mass)],
            ["Centre of mass", ", ".join(number(round(x, 5)) for x in centre)],
            ["Polar inertia", units.full(whole.polar_inertia, "mrz")],
        ]
    if found.unbalance:
        static = beyond(found.unbalance.static, 1e-9 * found.scale)
        moment = beyond(found.unbalance.moment, 1e-9 * found.scale * max(found.size or [1.0]))
        rows.append(["Static unbalance", units.vector(static, "mr")])
        rows.append(["Couple about z = 0", units.vector(moment, "mrz")])
    rows += [["Balance factor now", number(found.factor, 4)]] if found.factor is not None else []
    rows += grade_rows([found.quality], units) if found.quality else []
    return TextTable(found.name, ["", ""], rows, words=(0, 1))


def _planes(found: Measurement, units: Units) -> TextTable:
    against = ["Has", "Target"] if any(plane.target for plane in found.planes) else []
    rows = []
    for plane in found.planes:
        vectors = (plane.measured, plane.target, plane.excess)
        *pair, excess = (beyond(vector, 1e-9 * found.scale) for vector in vectors)
        cells = [units.vector(vector, "mr") for vector in pair if against]
        cells += [*units.cells(excess, "mr"), direction(-excess)]
        rows.append([units.bare(plane.z, "length"), *cells])
    header = units.header(("Plane z", "length"), *against, ("Off by", "mr"), "Remove at")
    return TextTable("To correct it", [*header, "or add at"], rows, words=())


def _trial_tables(trial: TrialBalance, units: Units) -> Iterator[TextTable]:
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
