"""Crankshafts, counterweights and balance shafts for CadQuery, balanced by construction.

The names in `__all__` and the functions of `cq_balance.plots` are the public interface. Each is
loaded on first use, so solving does not import CadQuery.
"""

import importlib
import sys

# Before CadQuery, which on Linux loads the system's libexpat. conda's Python needs its own, newer
# one, or else matplotlib and openpyxl cannot be used.
if "OCP" not in sys.modules:
    importlib.import_module("pyexpat")

TYPE_CHECKING = False  # even `typing` would delay the command line's handling of Ctrl-C

if TYPE_CHECKING:
    from .batches.run import batch
    from .design import Design, build
    from .existing.inspecting import inspect
    from .existing.inspection import Inspection
    from .files.toml import load
    from .fitting.fit import fit
    from .fitting.result import Fit, FitError
    from .reports.page import write_report
    from .solution import Solution, solve
    from .solver.balance.rotor import permissible_unbalance
    from .solver.balance.weights import Weight
    from .solver.correction.readings import Readings, TrialRun
    from .solver.engine.engine_tables import Cylinder, Engine
    from .solver.errors import BalanceError, DesignError, InputError
    from .solver.gas.pressure_table import Pressure
    from .solver.model.crank_table import Crankshaft
    from .solver.model.machine import Axle, Existing, Locomotive, Machine, Mass, Rotor
    from .solver.model.part_tables import (
        ContraRotating,
        Counterweight,
        Reciprocating,
        RodCounterweight,
        Shaft,
    )
    from .solver.unbalance import Unbalance
    from .workplane import balance_disc, counterweight, unbalance

__all__ = [
    "Axle",
    "BalanceError",
    "ContraRotating",
    "Counterweight",
    "Crankshaft",
    "Cylinder",
    "Design",
    "DesignError",
    "Engine",
    "Existing",
    "Fit",
    "FitError",
    "InputError",
    "Inspection",
    "Locomotive",
    "Machine",
    "Mass",
    "Pressure",
    "Readings",
    "Reciprocating",
    "RodCounterweight",
    "Rotor",
    "Shaft",
    "Solution",
    "TrialRun",
    "Unbalance",
    "Weight",
    "balance_disc",
    "batch",
    "build",
    "counterweight",
    "fit",
    "inspect",
    "load",
    "permissible_unbalance",
    "register",
    "solve",
    "unbalance",
    "write_report",
]

_LAZY = {
    ".batches.run": ("batch",),
    ".design": ("Design", "build"),
    ".existing.inspection": ("Inspection",),
    ".existing.inspecting": ("inspect",),
    ".files.toml": ("load",),
    ".fitting.result": ("Fit", "FitError"),
    ".fitting.fit": ("fit",),
    ".reports.page": ("write_report",),
    ".solver.balance.weights": ("Weight",),
    ".solver.balance.rotor": ("permissible_unbalance",),
    ".solution": ("Solution", "solve"),
    ".solver.correction.readings": ("Readings", "TrialRun"),
    ".solver.engine.engine_tables": ("Cylinder", "Engine"),
    ".solver.errors": ("BalanceError", "DesignError", "InputError"),
    ".solver.gas.pressure_table": ("Pressure",),
    ".solver.model.crank_table": ("Crankshaft",),
    ".solver.model.machine": ("Axle", "Existing", "Locomotive", "Machine", "Mass", "Rotor"),
    ".solver.model.part_tables": (
        "ContraRotating",
        "Counterweight",
        "Reciprocating",
        "RodCounterweight",
        "Shaft",
    ),
    ".solver.unbalance": ("Unbalance",),
    ".workplane": ("balance_disc", "counterweight", "unbalance"),
}


def register() -> None:
    """Add `counterweight`, `balance_disc` and `unbalance` to `cadquery.Workplane`.

    Importing this package after CadQuery does that already. It is safe to repeat.
    """
    from .workplane import add_methods

    add_methods()


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                # First, while the stack is shallow. Deep within other imports, numpy's may straddle
                # two of CPython's stack chunks, and then takes half as long again.
                import numpy  # noqa: F401

                importlib.import_module(".files.named", __name__)  # lends the tables their readers
                return getattr(importlib.import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


if "cadquery" in sys.modules:
    register()
