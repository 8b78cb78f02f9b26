"""Run a batch: skip what is done, build the rest, and account for every row."""

import contextlib
import errno
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import model_validator

from cq_balance.output.disk import StrPath, describe
from cq_balance.output.scratch import clear_temporary
from cq_balance.reports.display import units_named
from cq_balance.second_process import cores
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.machine import Machine
from cq_balance.solver.quantities.fields import measured, whole
from cq_balance.solver.quantities.table import Table, read_table

from . import pools
from .batch_folder import BatchFolder, folder_names, opened
from .rows import Row
from .summary import RowResult, summary_csv, sweep_png
from .worker import Job, Outcome, packed, run_job

SUMMARY, PLOT = "summary.csv", "sweep.png"
_DISK_FAULTS = (
    errno.ENOSPC,
    errno.EDQUOT,
    errno.EROFS,
    errno.EIO,
)  # no later row would fare better
_MANY = 500  # solves; fewer take less time than starting workers for them
Progress = Callable[[RowResult], object]


class BatchOptions(Table):
    jobs: Annotated[int, whole(1, 1024)] | None = None
    solve_only: bool = False
    report: bool = True
    drawings: bool = False
    shown_in: str = "metric"
    time_limit: Annotated[float, measured("ratio", 1e-3, 1e6, "seconds")] = 300
    scheduler: str | None = None

    @model_validator(mode="after")
    def _drawings_need_parts(self) -> Self:
        if self.drawings and self.solve_only:
            raise InputError("drawings need the parts; leave out either drawings or solve-only")
        return self


def batch_options(arguments: Mapping[str, Any]) -> BatchOptions:
    """From all the arguments of `batch`, or of its command."""
    given = {key: value for key, value in arguments.items() if key in BatchOptions.model_fields}
    return read_table(BatchOptions, given | {"shown_in": units_named(arguments["units"]).system})


def batch(
    machines: Iterable[Machine],
    folder: StrPath,
    *,
    jobs: int | None = None,
    solve_only: bool = False,
    report: bool = True,
    drawings: bool = False,
    units: str = "metric",
    time_limit: float = 300,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> list[RowResult]:
    """Build each machine into `folder/<its name>/`, and write `folder/summary.csv`.

    A row that fails is reported in its result, not raised. `progress` is called as each row ends.
    Workers are spawned, so a script must call this under `if __name__ == "__main__":`.
    """
    if solve_only and jobs is None:  # so that such a script needs no guard for its workers
        jobs = 1
    options = batch_options(locals())
    rows = [Row(machine.name, packed(machine)) for machine in machines]
    return run_rows(rows, folder, options, progress)


def run_rows(
    rows: Sequence[Row],
    folder: StrPath,
    options: BatchOptions,
    progress: Progress | None = None,
    plot: bool = False,
    work: pools.Work = run_job,
) -> list[RowResult]:
    """`batch`, for rows of which some may have failed already."""
    folders = folder_names([row.name for row in rows], {SUMMARY: "the summary", PLOT: "the plot"})
    results = {
        name: RowResult(row.name, "pending", name, inputs=row.inputs)
        for row, name in zip(rows, folders, strict=True)
    }

    def finish(name: str, outcome: Outcome, reused: bool = False) -> None:
        problem = outcome.problem
        if problem and (Path(folder) / name).is_dir():
            problem += " (its folder is from an earlier run)"
        status = "failed" if problem else "ok"
        figures = {sys.intern(key): value for key, value in outcome.figures.items()}
        results[name] = replace(
            results[name], status=status, error=problem, figures=figures, reused=reused
        )
        if progress:
            progress(results[name])

    with opened(Path(folder)) as output:
        with contextlib.suppress(PermissionError):
            for name in (SUMMARY, PLOT) if plot else (SUMMARY,):
                output.require_free(name)
        due, wanted = [], (options.solve_only, options.report, options.drawings, options.shown_in)
        for row, name in zip(rows, folders, strict=True):
            if row.document is None:
                finish(name, Outcome(problem=row.problem))
                continue
            job = Job(name, row.document, *wanted)
            if earlier := _earlier(output, job):
                finish(name, earlier, reused=not earlier.problem)
            else:
                due.append(job)
        try:
            with contextlib.suppress(PermissionError):  # it may be closed before the rows are done
                output.write(SUMMARY, summary_csv(list(results.values())))
                output.discard(PLOT)
            with contextlib.closing(_results(due, options, work)) as outcomes:
                for job, outcome in outcomes:
                    finish(job.folder, _committed(output, job, outcome))
        except BaseException:
            with contextlib.suppress(OSError, InputError):  # the first error is the one to show
                output.write(SUMMARY, summary_csv(list(results.values())))
            raise
        output.write(SUMMARY, summary_csv(list(results.values())))
        if plot:
            output.write(PLOT, sweep_png(list(results.values())))
        else:
            output.discard(PLOT)
    return list(results.values())


def _results(jobs: Sequence[Job], options: BatchOptions, work: pools.Work) -> pools.Outcomes:
    workers = min(options.jobs or cores(), len(jobs))
    if jobs and options.scheduler:
        yield from pools.run_on_cluster(jobs, options.scheduler, options.time_limit, work)
    elif not jobs or (options.solve_only and (len(jobs) < _MANY or workers == 1)):
        yield from ((job, work(job)) for job in jobs)
    else:
        try:
            yield from pools.run_locally(jobs, workers, options.time_limit, work)
        finally:
            clear_temporary()  # after workers that crashed or were stopped


def _earlier(output: BatchFolder, job: Job) -> Outcome | None:
    """How the row stands from an earlier run; None if it has to be built."""
    try:
        figures = output.finished(job)
    except (InputError, OSError) as error:
        return _failure(error)
    return None if figures is None else Outcome(figures=figures)


def _committed(output: BatchFolder, job: Job, outcome: Outcome) -> Outcome:
    try:
        if not outcome.problem:
            output.commit(job, outcome)
    except (InputError, OSError) as error:
        return _failure(error)
    return outcome


def _failure(error: InputError | OSError) -> Outcome:
    """A file that is in the way or held open costs its row. A fault of the disk is raised."""
    if isinstance(error, InputError):
        return Outcome(problem="; ".join(error.args))
    if error.errno in _DISK_FAULTS:
        raise error
    return Outcome(problem=describe(error))
