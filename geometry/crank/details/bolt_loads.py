"""What a crank's maker is told of the bolts that hold its lobes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cq_balance.solver.quantities.standard_sizes import round_size

from .bolted_lobes import PRELOAD, SAFE_PULL, BoltedLobe


@dataclass(frozen=True)
class BoltReport:
    """For a part: its `dimensions` in mm, and its words."""

    dimensions: dict[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def bolt_report(lobes: Sequence[BoltedLobe], rpm: float) -> BoltReport:
    """The dimensions are those of the bolt that works hardest."""
    if not lobes:
        return BoltReport({}, (), ())
    worst = max(lobes, key=lambda lobe: lobe.share_of_proof(1))
    bolt, share = worst.bolting.bolt, worst.share_of_proof(rpm)
    kinds = " or ".join(dict.fromkeys(str(lobe.bolting) for lobe in lobes))
    pull = (
        f"At {rpm:g} rpm the worst pulls {_force(worst.load(rpm))} on each M{bolt.diameter:g}, "
        f"{_percent(share)} of the proof load of class 10.9"
    )
    note = (
        f"Each lobe has {kinds} socket-head bolts, weighed with it. {pull}. That is the steady "
        "pull alone: key or dowel the seats against torsional vibration."
    )
    opens = worst.share_of_proof(1) ** -0.5 * math.sqrt(PRELOAD)
    warning = (
        f"crankshaft: a lobe's bolts have too little in hand. {pull}; tightened to "
        f"{_percent(PRELOAD)}, they let the seat open at {round_size(opens, math.floor):g} rpm. "
        'Run it slower, or use style = "one-piece".'
    )
    return BoltReport(
        {"lobe_bolt_diameter": float(bolt.diameter), "lobe_bolt_length": worst.bolting.length},
        (note,),
        (warning,) if share > SAFE_PULL else (),
    )


def _force(newtons: float) -> str:
    newtons = float(f"{newtons:.3g}")
    return f"{newtons / 1000:g} kN" if newtons >= 1000 else f"{newtons:g} N"


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %" if share >= 0.01 else "under 1 %"
