"""A ranking of cranks as tables."""

from collections.abc import Iterator

from cq_balance.solver.search.ranking import Candidate, Ranking
from cq_balance.solver.search.scores import BENDING, LEFT

from .display import TextTable, Units

_BY = {LEFT: "what counterweights leave", BENDING: "bending"}
_SHOWN = ("force.1", "force.2", "couple.1", "couple.2")


def ranking_tables(ranking: Ranking, units: Units) -> Iterator[TextTable]:
    cranks = ranking.cranks
    loads = [load for load in _SHOWN if any(_peak(crank, load) for crank in cranks)]
    loads = sorted({*loads, ranking.by} - set(_BY), key=lambda load: ("force" not in load, load))
    rows = [
        [
            f"{number}{'*' * crank.own}",
            crank.keys["firing_order"],
            *(units.bare(_peak(crank, load), _kind(load), 4) for load in loads),
            units.bare(crank.left, "force", 4),
            units.bare(crank.bending, "moment", 4),
            str(crank.neighbours),
        ]
        for number, crank in enumerate(cranks, 1)
    ]
    columns = ((load.capitalize().replace(".", " "), _kind(load)) for load in loads)
    header = units.header("", "Firing order", *columns, ("Left", "force"), ("Bending", "moment"))
    by, speed = _BY.get(ranking.by, ranking.by), ranking.machine.speed
    notes = [
        f"Ranked by {by}, at {speed:g} rpm, out of {ranking.tried:,}. Mirror images count once.",
        "Loads are peaks by order, before any balancer. Those of orders 1 and 2 not shown are nil.",
        "Left: what counterweights cannot remove, with couples as forces over half the length.",
        "Bending: of the bare shaft with its bobweights. In turn: neighbours that fire in turn.",
        *["* The file's own crank, or its mirror image."] * any(crank.own for crank in cranks),
    ]
    title = f"{ranking.machine.name}: evenly firing cranks"
    yield TextTable(title, [*header, "In turn"], rows, notes, words=(0, 1))
    yield TextTable("Lines for [engine], in place of any that it has with these keys", [], [])


def _kind(load: str) -> str:
    return "force" if load.startswith("force") else "moment"


def _peak(crank: Candidate, load: str) -> float:
    name, order = load.split(".")
    found = getattr(crank.unbalanced[int(order)], name)
    return float(abs(found) if name == "torque" else found.peak)
