"""What a topic of the results reads, and what it may give: JSON, warnings, tables and the rest."""

import base64
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from cq_balance.solver.balance.balanced import BalancedMachine
from cq_balance.solver.records import Record

from .display import TextTable, Units

if TYPE_CHECKING:  # a plain solve loads no geometry
    from cq_balance.geometry.build import BuiltParts
    from cq_balance.geometry.crank.study import CrankStudy
    from cq_balance.geometry.parts.proof import Proof


Columns = dict[str, float | str | None]  # of a batch's summary
FIRST, LAST = -1, 1  # the `rank` of a section that leads the report, or of the textbook's working


@dataclass(frozen=True)
class Results:
    """All that is known of a machine so far: solved, then built, then exported with its `proofs`.

    The `solution` has the loads that the built crank really leaves, where those differ. `angle` is
    a crank angle that was asked for.
    """

    solution: BalancedMachine
    angle: float | None = None
    study: "CrankStudy | None" = None
    crank_mass: float = 0.0
    built: "BuiltParts | None" = None
    proofs: "tuple[Proof, ...]" = ()

    @property
    def solved(self) -> BalancedMachine:
        """With the loads that the solved weights would leave. The JSON has these."""
        return self.solution.solved or self.solution


@dataclass(frozen=True)
class Headline:
    """One figure of the balanced machine, what it was `before`, and whether it `fails` a limit."""

    title: str
    value: str
    before: str = ""
    note: str = ""
    fails: bool = False


@dataclass(frozen=True)
class Image:
    """A picture as a data address, and the words that stand for it."""

    source: str
    caption: str

    @classmethod
    def of(cls, data: bytes, kind: str, caption: str) -> "Image":
        return cls(f"data:image/{kind};base64,{base64.b64encode(data).decode()}", caption)


@dataclass(frozen=True)
class Viewer:
    """The 3D view: its `scene`, its first crank `angle`, and a `picture` to stand in for it."""

    scene: dict[str, Any]
    angle: float
    picture: Image


@dataclass(frozen=True)
class Section:
    """Under one title: a line of `text`, then pictures and tables, then `parts` of its own.

    The report's first screen shows the first `overview` that any section has.
    """

    title: str
    text: str = ""
    images: Sequence[Image] = ()
    tables: Sequence[TextTable] = ()
    parts: Sequence["Section"] = ()
    viewer: Viewer | None = None
    overview: Sequence[Image] = ()
    rank: int = 0


def _nothing(*_: object) -> Any:
    return {}


@dataclass(frozen=True)
class Topic:
    """The functions that give each form of one topic. Each gives nothing where it does not apply.

    `record` gives keys of the JSON, which are a released format, and `columns` picks a batch's
    figures out of that JSON. `input_warnings` come before all other `warnings`, since a mistake
    explains what follows. The terminal prints `tables`. The report shows `sections`, which by
    default are one for each table. They are begun as soon as what they need exists, and in a second
    process unless they need the parts.
    """

    record: Callable[[Results], Record] = _nothing
    columns: Callable[[Record], Columns] = _nothing
    input_warnings: Callable[[Results], Iterable[str]] = _nothing
    warnings: Callable[[Results], Iterable[str]] = _nothing
    headlines: Callable[[Results, Units], Iterable[Headline]] = _nothing
    tables: Callable[[Results, Units], Iterable[TextTable]] = _nothing
    sections: Callable[[Results, Units], Iterable[Section]] | None = None
    sections_need: Literal["solution", "crank", "parts"] = "solution"
