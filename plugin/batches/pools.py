"""Running jobs on local processes, or on a Dask cluster. Few are in flight, to bound memory."""

import concurrent.futures
import itertools
import multiprocessing
import threading
from collections.abc import Callable, Generator, Iterable
from typing import Any

import pebble

from ..solver.errors import DesignError, InputError, mistake
from .worker import Job, Outcome, run_job, start_worker

Work = Callable[[Job], Outcome]
Results = Generator[tuple[Job, Outcome], None, None]
_WORKER_PATIENCE = 120  # seconds without any Dask worker before giving up
_own = threading.local()


def _pool(workers: int) -> pebble.ProcessPool:
    """Spawned, because forked workers hang in the CAD kernel's thread pool."""
    spawn: Any = multiprocessing.get_context("spawn")
    return pebble.ProcessPool(workers, initializer=start_worker, context=spawn)


def _outcome(future: "concurrent.futures.Future[Outcome]", time_limit: float) -> Outcome:
    try:
        return future.result()
    except concurrent.futures.TimeoutError:
        return Outcome(problem=f"it took longer than the time limit of {time_limit:g} s")
    except pebble.ProcessExpired as error:
        return Outcome(problem=f"its process crashed with exit code {error.exitcode}")


def run_locally(
    jobs: Iterable[Job], workers: int, time_limit: float, work: Work = run_job
) -> Results:
    """A crash or a hang ends one process, and the pool starts another."""
    pool, waiting = _pool(workers), iter(jobs)
    flying: dict[concurrent.futures.Future[Outcome], Job] = {}
    try:
        while True:
            for job in itertools.islice(waiting, 2 * workers - len(flying)):
                flying[pool.schedule(work, [job], timeout=time_limit)] = job
            if not flying:
                return
            done, _ = concurrent.futures.wait(flying, 1, concurrent.futures.FIRST_COMPLETED)
            if not done and not pool.active:
                raise concurrent.futures.BrokenExecutor
            for future in done:
                yield flying.pop(future), _outcome(future, time_limit)
    except (concurrent.futures.BrokenExecutor, RuntimeError):
        raise DesignError(
            "the worker processes could not start, or were stopped. In a script, call batch under "
            '`if __name__ == "__main__":`. The same command carries on from here.'
        ) from None
    finally:
        pool.stop()
        pool.join()


def _guarded(job: Job, time_limit: float, work: Work) -> Outcome:
    """On a Dask worker: do the job in a process of its own, which can be timed out or can crash."""
    if job.solve_only:
        return work(job)
    if not hasattr(_own, "pool") or not _own.pool.active:
        multiprocessing.current_process().daemon = False  # a daemon may not have children
        _own.pool = _pool(1)
    return _outcome(_own.pool.schedule(work, [job], timeout=time_limit), time_limit)


def run_on_cluster(
    jobs: Iterable[Job], address: str, time_limit: float, work: Work = run_job
) -> Results:
    """Dask gives the rows of a lost worker to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install ".[dask]" in the checkout') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(mistake("scheduler", address, "no Dask scheduler answers there")) from None
    waiting = iter(jobs)
    flying: dict[distributed.Future[Outcome], Job] = {}
    with client:
        while True:
            try:
                client.wait_for_workers(1, timeout=_WORKER_PATIENCE)
                slots = 2 * max(1, sum(client.nthreads().values()))
            except (TimeoutError, OSError):
                why = "the cluster has no workers, or its scheduler has gone"
                raise DesignError(f"{why}. The same command carries on from here.") from None
            for job in itertools.islice(waiting, max(0, slots - len(flying))):
                flying[client.submit(_guarded, job, time_limit, work, pure=False)] = job
            if not flying:
                return
            try:
                distributed.wait(list(flying), timeout=2, return_when="FIRST_COMPLETED")
            except TimeoutError:
                continue
            for future in [future for future in flying if future.done()]:
                try:
                    outcome = future.result(timeout=10)
                except TimeoutError:  # its worker died with the result, and another is redoing it
                    continue
                except (Exception, concurrent.futures.CancelledError) as error:
                    outcome = Outcome(
                        problem=f"the cluster failed it: {type(error).__name__}: {error}"
                    )
                yield flying.pop(future), outcome
