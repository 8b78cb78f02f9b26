"""The work of one row, wherever it runs. A machine goes in and files come back as bytes, so a
worker needs no shared disk and never writes to the output folder."""

import json
import multiprocessing
import os
import threading
from dataclasses import dataclass, field

from cq_balance.loading import load_cad
from cq_balance.output.folder import json_text
from cq_balance.output.scratch import temporary
from cq_balance.reports.results import columns_from
from cq_balance.reports.topic import Columns
from cq_balance.solution import solve
from cq_balance.solver.balance.as_built import unbuilt_warnings
from cq_balance.solver.errors import BalanceError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.table import read_table, with_warnings


@dataclass(frozen=True)
class Job:
    """`document` is the machine, packed."""

    folder: str
    document: str
    solve_only: bool
    report: bool
    drawings: bool = False
    units: str = "metric"

    @property
    def is_shown(self) -> bool:
        """Whether it writes anything for people to read, and so in its `units`."""
        return not self.solve_only and (self.report or self.drawings)


@dataclass(frozen=True)
class Outcome:
    """A row's files and its figures for the summary, or its `problem`."""

    files: dict[str, bytes] = field(default_factory=dict)
    figures: Columns = field(default_factory=dict)
    problem: str = ""


def packed(machine: Machine) -> str:
    """A machine and its warnings as JSON: small, and the same text for the same machine."""
    return json.dumps(with_warnings(machine.document(), machine.warnings), sort_keys=True)


def unpacked(document: str) -> Machine:
    return read_table(Machine, json.loads(document))


def run_job(job: Job) -> Outcome:
    """Solve, and unless told not to, build and export."""
    try:
        solution = solve(unpacked(job.document))
        if job.solve_only:
            record = solution.to_dict()
            warnings = [*record["warnings"], *unbuilt_warnings(solution)]
            figures = columns_from(record | {"warnings": warnings})
            return Outcome({"solution.json": json_text(record).encode()}, figures)
        from cq_balance.design import build

        with temporary() as folder:
            design = build(solution)
            record = design.export(
                folder, report=job.report, units=job.units, drawings=job.drawings
            )
            files = {name: (folder / name).read_bytes() for name in record["files"]}
        return Outcome(files, columns_from(record))
    except BalanceError as error:
        return Outcome(problem="; ".join(error.args))
    except Exception as error:  # whatever it is, it must cost only this row
        return Outcome(problem=f"{type(error).__name__}: {error}")


def start_worker(builds: bool) -> None:
    """End when the parent does. Import CadQuery once, outside any row's time limit."""
    if parent := multiprocessing.parent_process():

        def follow_parent() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=follow_parent, daemon=True).start()
    if not builds:
        return
    load_cad()
    from OCP.OSD import OSD_ThreadPool

    from cq_balance import design  # noqa: F401

    OSD_ThreadPool.DefaultPool_s().Init(1)
