"""The public interface, as one line for each thing that a user's program may depend on.

    python tests/support/interface.py

adds what is new to tests/released/interface.txt. It never takes a line out.
"""

import csv
import inspect
import re
import sys
import tempfile
from pathlib import Path

import cadquery as cq
import typer

sys.path.insert(0, str(Path(__file__).parents[1]))

import cq_balance as cb
from cq_balance import plots
from cq_balance.batches.rows import known_keys
from cq_balance.cli import app
from cq_balance.existing.inspection import Correction
from cq_balance.solver.search.ranking import SearchOptions, rank_cranks
from support import EXAMPLES, ROOT

RELEASED = ROOT / "tests" / "released" / "interface.txt"
SWEEPS = {
    "rotor.toml": ["mass.1.mass (g)=900"],
    "overhung-model.toml": ["pressure.peak=30", "pressure.compression_ratio=8"],
}
METHODS = {
    cb.Machine: ["with_changes"],
    cb.Solution: ["piston_motion", "piston_forces", "piston_coefficients", "to_dict"],
    cb.Design: ["pose", "arrows", "export", "table"],
    cb.Inspection: ["correct", "arrows", "table", "to_dict"],
    cb.Fit: ["arrows", "export", "table"],
    Correction: ["export", "table", "to_dict"],
}
# The attributes that the manual names, by the result or attribute that has them.
LOADS = {
    "{}": "peaks",
    "{}.peaks": "force couple torque",
    "{}[1]": "force couple torque",
    "{}[1].force": "peak forward backward",
    "{}[1].couple": "peak forward backward",
    "{}.at(30)": "force couple torque",
}
ATTRIBUTES = {
    "solution": "machine reference_plane warnings index_of_unbalance factor rod_moment unknowns",
    "solution.weights[0]": "name type order z mr angle radius mass remove position balancer",
    **{k.format(f"solution.{w}"): v for w in ("unbalanced", "residual") for k, v in LOADS.items()},
    "solution.state[0]": "load remedy shafts points",
    "solution.firing": "cycle order intervals numbering",
    "solution.cylinders[0]": "number throw z crank_angle bank_angle crank_radius offset "
    "reciprocating_mass rotating_mass",
    "solution.cylinders[0].rod": "length big_end small_end excess_inertia",
    "solution.bobweights[0]": "cylinders rotating reciprocating factor mass",
    "solution.existing": "bobweight factor other_pistons residual",
    "solution.rotor[1]": "static dynamic",
    "solution.rotor[1].bearings[0]": "z peak angle",
    "solution.rotor[1].quality": "reached grade permissible met standard_grade",
    "solution.piston_motion(30)": "displacement velocity acceleration",
    "solution.piston_forces(30)": "gas inertia effort rod side torque",
    "solution.bending": "peak z stations moments",
    "fired.turning_moment": "mean_torque power mep peak_pressure energy_swing fluctuation "
    "flywheel_inertia angles torque roll",
    "design.bending": "peak z stations moments",
    "design.bearings[0]": "z peak mean pressure angles force without_lobes",
    "design.crankpins[0]": "cylinder z peak mean pressure angles force",
    "design.strength": "factor place in_range tensile_strength places",
    "design.strength.places[0]": "factor place in_range z stress fatigue_strength outside",
    "locomotive.locomotive": "hammer_blow tractive_variation swaying_couple lift_off_speed "
    "lift_off_road_speed road_speed max_factor",
    "design": "solution warnings assembly",
    "design.parts[0]": "name kind order position dimensions notes",
    "design.parts[0].bodies[0]": "solid density",
    "design.parts[0].required": "unbalance mass scale",
    "design.parts[0].check": "error ok",
    "design.parts[0].check.measured": "mass centre polar_inertia unbalance",
    "design.parts[0].clearance": "distance to",
    "design.parts[0].lobes[0]": "web z mr angle mass radius slugs thickness bolts bolt_load",
    "inspection": "name warnings target factor quality size axis",
    "inspection.unbalance": "mr angle static moment",
    "inspection.properties": "mass centre polar_inertia",
    "inspection.planes[0]": "z measured target excess",
    "correction": "complete inspection assembly holes weights left couple_left turned",
    "correction.turned[0]": "front back before diameter",
    "fit": "values shape unbalance properties builds warnings",
    "unfit": "nearest",
    "row": "name status error figures",
}


def arguments(name, function):
    yield f"python {name}"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters, 1):
        default = "" if p.default is p.empty else f" = {p.default!r}"
        yield f"python {name}({'*' if p.kind is p.KEYWORD_ONLY else place}: {p.name}{default})"


def python():
    for module in (cb, plots):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            yield from arguments(full, value) if inspect.isfunction(value) else [f"python {full}"]
    for owner, names in METHODS.items():
        for name in names:
            yield from arguments(f"{owner.__name__}.{name}", getattr(owner, name))


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            options = [*parameter.opts, *parameter.secondary_opts]
            yield from (f"command {name} {flag}" for flag in options if flag.startswith("-"))


def paths(prefix, value):
    """Each key of a JSON value. The items of a list, and the orders, count as one."""
    if isinstance(value, dict):
        for key, item in value.items():
            path = f"{prefix}.{'N' if key[0].isdecimal() else key}"
            yield from (path, *paths(path, item))
    elif isinstance(value, list):
        for item in value:
            yield from paths(prefix, item)


def fitted(mr):
    """A Fit, or the error if that m·r is out of reach."""
    try:
        return cb.fit(lambda x: cq.Solid.makeBox(x, 10, 10, (0, -5, 0)), {"x": (10, 90)}, mr=mr)
    except cb.FitError as error:
        return error


def records():
    with tempfile.TemporaryDirectory() as folder:
        yield from paths("json fitted", fitted(1).export(folder) | {"parts": [], "hashes": []})
    for name in ("diesel", "locomotive", "rotor", "v8"):
        yield from paths("json solve", cb.solve(cb.load(EXAMPLES / f"{name}.toml")).to_dict())
    found = cb.solve(cb.load(EXAMPLES / "four-masses.toml")).to_dict()
    yield from paths("json solve", {"unknowns": [], "find": found["find"]})
    seven = cb.load(EXAMPLES / "two-stroke-seven.toml")
    yield from paths("json search", rank_cranks(seven, SearchOptions(top=1)).to_dict())
    yield from paths("json inspect", cb.inspect(EXAMPLES / "trial-runs.toml").to_dict())
    with tempfile.TemporaryDirectory() as folder:
        design = cb.build(cb.solve(cb.load(EXAMPLES / "motorcycle.toml")))
        manifest = design.export(folder, report=False)
        added = {key: manifest[key] for key in manifest.keys() - design.solution.to_dict().keys()}
        yield from paths("json manifest", added)
        found = cb.inspect(Path(folder, "crankshaft.step"), grade=6.3, speed=3000)
        lighter = design.solution.machine.with_changes({"balancer.1.factor": 0.48})
        turned = cb.inspect(Path(folder, "crankshaft.step"), target=lighter).correct("turning")
        yield from paths("json inspect.correction", turned.to_dict())
        overhung = cb.build(cb.solve(cb.load(EXAMPLES / "overhung-model.toml")))
        as_built = overhung.export(Path(folder, "overhung"), report=False)["as_built"]
        yield from paths("json manifest", {"as_built": as_built})
    yield from paths("json inspect", found.to_dict())
    readout = cb.inspect(cb.Readings(readings=[{"mr": 0.5}]))
    for by in ("holes", "weights"):
        yield from paths("json inspect.correction", readout.correct(by, radius=50).to_dict())


def results():
    """One of each kind of result, with as much in it as it can have."""
    extras = {"engine.firing_order": "1", "existing.bobweight": 0.4}
    extras["rotor"] = {"bearings": [-50, 50], "mass": 3, "grade": 16}
    solution = cb.solve(cb.load(EXAMPLES / "motorcycle.toml").with_changes(extras))
    design = cb.build(solution)
    target = solution.machine.with_changes({"balancer.1.factor": 0.48})
    inspection = cb.inspect(design.parts[0].bodies[0].solid, target=target)
    with tempfile.TemporaryDirectory() as folder:
        (row,) = cb.batch([solution.machine], folder, solve_only=True)
    return {
        "solution": solution,
        "locomotive": cb.solve(cb.load(EXAMPLES / "locomotive.toml")),
        "fired": cb.solve(cb.load(EXAMPLES / "diesel.toml")),
        "design": design,
        "inspection": inspection,
        "correction": inspection.correct("turning"),
        "fit": fitted(1),
        "unfit": fitted(100),
        "row": row,
    }


def attributes():
    found = results()
    for owner, names in ATTRIBUTES.items():
        value = eval(owner, found)
        yield from (f"attribute {owner}.{name}" for name in names.split() if hasattr(value, name))


def columns():
    """The headings of summary.csv, with NAME for that of a weight, a part or a main."""
    for example, keys in SWEEPS.items():
        with tempfile.TemporaryDirectory() as folder:
            options = [*(f"--sweep={key}" for key in keys), "--no-report", "-o", folder]
            app(["batch", str(EXAMPLES / example), *options], standalone_mode=False)
            with Path(folder, "summary.csv").open(encoding="utf-8-sig") as file:
                headings = next(csv.reader(file))
        for heading in headings:
            yield "column " + re.sub(r"^(weight|part|main)\.[^.]+", r"\1.NAME", heading)


def current():
    keys = (f"key {key}" for key in known_keys())
    return {*python(), *flags(), *records(), *attributes(), *columns(), *keys}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released() | current())) + "\n", encoding="utf-8")
