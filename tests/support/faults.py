"""A worker function that misbehaves for rows with certain names."""

import os
import signal
import time

from cq_balance.batches.worker import run_job


def faulty_job(job):
    if job.folder == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if job.folder == "hang":
        time.sleep(600)
    return run_job(job)
