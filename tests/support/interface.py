"""The public interface, as one line for each thing that a user's program may depend on.

    python tests/support/interface.py

adds what is new to tests/released/interface.txt. It never takes a line out.
"""

import inspect
import sys
import tempfile
from pathlib import Path

import typer

sys.path.insert(0, str(Path(__file__).parents[1]))

import cq_balance as cb
from cq_balance import plots
from cq_balance.batches.rows import known_keys
from cq_balance.cli import app
from cq_balance.existing.correction import Correction
from support import EXAMPLES, ROOT

RELEASED = ROOT / "tests" / "released" / "interface.txt"
METHODS = {
    cb.Machine: ["with_changes"],
    cb.Solution: ["piston_motion", "piston_coefficients", "to_dict"],
    cb.Design: ["pose", "arrows", "export", "table"],
    cb.Inspection: ["correct", "arrows", "table", "to_dict"],
    Correction: ["export", "table", "to_dict"],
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
            path = f"{prefix}.{'N' if key.isdecimal() else key}"
            yield from (path, *paths(path, item))
    elif isinstance(value, list):
        for item in value:
            yield from paths(prefix, item)


def records():
    for name in ("locomotive", "rotor", "v8"):
        yield from paths("json solve", cb.solve(cb.load(EXAMPLES / f"{name}.toml")).to_dict())
    yield from paths("json inspect", cb.inspect(EXAMPLES / "trial-runs.toml").to_dict())
    with tempfile.TemporaryDirectory() as folder:
        design = cb.build(cb.solve(cb.load(EXAMPLES / "motorcycle.toml")))
        manifest = design.export(folder, report=False)
        added = {key: manifest[key] for key in manifest.keys() - design.solution.to_dict().keys()}
        yield from paths("json manifest", added)
        found = cb.inspect(Path(folder, "crankshaft.step"), grade=6.3, speed=3000)
    yield from paths("json inspect", found.to_dict())
    readout = cb.inspect(cb.Readings(readings=[{"mr": 0.5}]))
    for by in ("holes", "weights"):
        yield from paths("json inspect.correction", readout.correct(by, radius=50).to_dict())


def current():
    return {*python(), *flags(), *records(), *(f"key {key}" for key in known_keys())}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released() | current())) + "\n", encoding="utf-8")
