"""Build many random machines, and count how each ends.

    python tests/benchmarks/stability.py [COUNT [FIRST_SEED]]

Every build is weighed again with plain trimesh. The exit status is 1 if any machine crashed, hung
or missed, or if fewer than 98 % of the ordinary ones built.
"""

import multiprocessing
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pebble

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.random_machines import random_machine

# A refusal with one of these in it is the kernel's failure or ours, not the design's.
FAULTS = ("kernel", "valid solid", "failed its check", "closed volume")


def attempt(seed):
    import cq_balance as cb
    from support.scales import worst_miss

    try:
        design = cb.build(cb.solve(cb.Machine(**random_machine(seed)[0])))
        with tempfile.TemporaryDirectory() as folder:
            design.export(folder, report=False)
            miss = worst_miss(Path(folder))
    except cb.BalanceError as error:
        return "FAULT" if any(word in str(error) for word in FAULTS) else "refused", str(error)
    return ("built", "") if miss <= 2e-4 else ("FAULT", f"missed by {miss:.2g}")


def main(count=1000, first=0):
    tally = Counter()
    with pebble.ProcessPool(context=multiprocessing.get_context("spawn")) as pool:
        futures = {
            seed: pool.schedule(attempt, [seed], timeout=120)
            for seed in range(first, first + count)
        }
        for seed, future in futures.items():
            try:
                ending, text = future.result()
            except Exception as error:
                ending, text = "FAULT", repr(error)
            kind = "ordinary" if random_machine(seed)[1] else "extreme"
            tally[kind, ending] += 1
            if text:
                print(seed, kind, ending, text, flush=True)
    for (kind, ending), number in sorted(tally.items()):
        print(f"{kind} {ending}: {number}")
    ordinary = sum(number for (kind, _), number in tally.items() if kind == "ordinary")
    faults = tally["ordinary", "FAULT"] + tally["extreme", "FAULT"]
    return int(faults > 0 or tally["ordinary", "built"] < 0.98 * ordinary)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
