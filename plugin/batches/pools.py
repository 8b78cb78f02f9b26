"""Running jobs on local processes, or on a Dask cluster. Few are in flight, to bound memory."""

import itertools
import multiprocessing
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, TypeVar

import pebble

from cq_balance.interrupts import sheltered
from cq_balance.solver.errors import DesignError, InputError, mistake

from . import versions
from .worker import Job, Outcome, start_worker

Work = Callable[[Job], Outcome]
Outcomes = Generator[tuple[Job, Outcome], None, None]
Task = TypeVar("Task")
Done = TypeVar("Done")
_SOLVES_AT_ONCE = 25  # sending one by itself takes a third as long as solving it
_WORKER_PATIENCE = 120  # seconds without any Dask worker before giving up
_own = threading.local()


def _pool(workers: int, builds: bool = True) -> pebble.ProcessPool:
    """Spawned, because forked workers hang in the CAD kernel's thread pool."""
    spawn: Any = multiprocessing.get_context("spawn")
    return pebble.ProcessPool(workers, initializer=start_worker, initargs=[builds], context=spawn)


def _result(future: Future[Done], time_limit: float) -> Done | Outcome:
    """What the work gave, or else why it gave nothing."""
    try:
        return future.result()
    except TimeoutError:
        return Outcome(problem=f"it took longer than the time limit of {time_limit:g} s")
    except pebble.ProcessExpired as error:
        return Outcome(problem=f"its process crashed with exit code {error.exitcode}")
    except BrokenExecutor:
        raise
    except Exception as error:  # Dask's, when a row has outlived several workers
        return Outcome(problem=f"it was lost: {type(error).__name__}: {error}")


def _keep_busy(
    tasks: Iterable[Task],
    submit: Callable[[Task], Future[Done]],
    workers: Callable[[], int],
    time_limit: float,
) -> Iterator[tuple[Task, Done | Outcome]]:
    """Keep two tasks in flight for each worker. `workers` raises if there are none to be had."""
    waiting = iter(tasks)
    flying: dict[Future[Done], Task] = {}
    while True:
        for task in itertools.islice(waiting, max(0, 2 * workers() - len(flying))):
            flying[submit(task)] = task
        if not flying:
            return
        for future in wait(flying, 1, FIRST_COMPLETED).done:
            yield flying.pop(future), _result(future, time_limit)


def _each(work: Work, jobs: Sequence[Job]) -> list[Outcome]:
    return [work(job) for job in jobs]


def run_locally(jobs: Sequence[Job], count: int, time_limit: float, work: Work) -> Outcomes:
    """A crash or a hang ends one process, and the pool starts another."""
    builds = not jobs[0].solve_only
    pool, size = _pool(count, builds), 1 if builds else _SOLVES_AT_ONCE

    def submit(lot: Sequence[Job]) -> Future[list[Outcome]]:
        return pool.schedule(_each, [work, lot], timeout=time_limit * len(lot))

    def workers() -> int:
        if not pool.active:
            raise BrokenExecutor
        return count

    try:
        with sheltered():
            workers()  # asking starts them
        lots = (jobs[n : n + size] for n in range(0, len(jobs), size))
        for lot, done in _keep_busy(lots, submit, workers, time_limit):
            yield from zip(lot, done if isinstance(done, list) else [done] * len(lot), strict=True)
    except BrokenExecutor:
        raise DesignError(
            "the worker processes could not start, or were stopped. In a script, call batch under "
            '`if __name__ == "__main__":`. The same command carries on from here.'
        ) from None
    finally:
        pool.stop()
        pool.join()


def _guarded(job: Job, time_limit: float, work: Work, version: str) -> Outcome:
    """On a Dask worker: do the job in a process of its own, which can be timed out or can crash."""
    if version != versions.VERSION:  # it may be given a row as it joins, before it can be asked
        return Outcome(problem=versions.mismatch("its worker", versions.VERSION, version))
    if job.solve_only:
        return work(job)
    if not hasattr(_own, "pool") or not _own.pool.active:
        multiprocessing.current_process().daemon = False  # a daemon may not have children
        _own.pool = _pool(1)
    return _result(_own.pool.schedule(work, [job], timeout=time_limit), time_limit)


def run_on_cluster(jobs: Iterable[Job], address: str, time_limit: float, work: Work) -> Outcomes:
    """Dask gives the rows of a lost worker to the others. One of another version stops the run."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install ".[dask]" in the checkout') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError):
        why = f"no Dask scheduler answers there, or none that suits Dask {versions.dask()}"
        raise InputError(mistake("scheduler", address, why)) from None

    known: set[str] = set()
    warnings: list[str] = []

    def workers(wanted: int = 1) -> int:
        try:
            if not (threads := client.nthreads()) and wanted:
                if warnings:
                    raise InputError(
                        mistake("scheduler", address, f"no worker is left; {warnings[0]}")
                    )
                client.wait_for_workers(wanted, timeout=_WORKER_PATIENCE)
                threads = client.nthreads()
            if joined := sorted(threads.keys() - known):
                versions.require_on_workers(client, address, joined)
                warnings.extend(versions.other_dasks(client, joined))
                known.update(joined)
            return max(1, sum(threads.values()))
        except (OSError, RuntimeError):
            why = "the cluster has no workers, or its scheduler has gone"
            raise DesignError(f"{why}. The same command carries on from here.") from None

    def submit(job: Job) -> Future[Outcome]:
        return executor.submit(_guarded, job, time_limit, work, versions.VERSION)

    with client:
        versions.require_on_scheduler(client, address)
        executor: Executor = client.get_executor(pure=False)
        try:
            for job, outcome in _keep_busy(jobs, submit, workers, time_limit):
                if outcome.problem:  # if a newcomer is to blame, the row is not
                    workers(wanted=0)
                yield job, outcome
        except BrokenExecutor:
            why = "a worker cannot load CadQuery; try `import cadquery` on each, or read its log"
            raise InputError(mistake("scheduler", address, why)) from None
