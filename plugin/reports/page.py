"""The report's contents, in the order that a reader wants them."""

import base64
import hashlib
import re
import textwrap
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2

from cq_balance.output.disk import StrPath
from cq_balance.output.folder import write_file
from cq_balance.output.ownership import BLANK_SEAL, sealed
from cq_balance.solver.balance.solution import Solution

from .answer import answer
from .display import Units, units_named
from .plotter import Plotter
from .section import Illustrated, Section

# A phone's first screen has room for about this many letters of warnings, less some for each row
# of things to make.
_LETTERS, _A_ROW, _A_WARNING = 540, 50, 100
_FOOTER = b'<footer class="note">Made by cq-balance.'


def write_report(solution: Solution, path: StrPath, units: str = "metric") -> None:
    """Write the report of a solution as one HTML file. This loads no CAD.

    Raises InputError if the file exists, unless it is a report that no one has changed.
    """
    save(solution, Path(path), units_named(units))


def save(solution: Solution, path: Path, units: Units) -> Path | None:
    """`write_report`, which also says where an earlier release's report was kept."""
    sections = Plotter(solution, units).sections()
    return write_file(path, page(solution, solution.warnings, units, sections), _FOOTER)


def page(
    solution: Solution,
    warnings: Sequence[str],
    units: Units,
    sections: Sequence[Section],
    parts: Illustrated | None = None,
) -> bytes:
    """The `sections` are a `Plotter`'s, and `parts` is the rest of a build."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    told = [f"{units.keeping(solution.machine).prose(text).rstrip('.')}." for text in warnings]
    first = parts.answer if parts else answer(solution, units)
    told += first.warnings
    script = _source("viewer.js")
    html = environment.from_string(_source("page.html")).render(
        seal=BLANK_SEAL,
        style=_source("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        machine=solution.machine,
        answer=first,
        pictures=(parts and parts.pictures) or sections[0].images[:1],
        warnings=told,
        first_warnings=_abridged(told, _LETTERS - _A_ROW * len(first.to_make.rows)),
        view=parts and parts.view,
        sections=[*(parts.sections if parts else ()), *sections],
    )
    return sealed(html.encode())


def _source(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _abridged(warnings: Sequence[str], room: int) -> list[str]:
    """The first few, with the longest cut short. A number is never parted from its unit."""
    room = max(room, _A_WARNING)
    first = list(warnings[: room // _A_WARNING])
    for left, n in enumerate(sorted(range(len(first)), key=lambda n: len(first[n]))):
        if len(first[n]) > (share := room // (len(first) - left)):
            start = textwrap.wrap(first[n], share, break_on_hyphens=False)[0]
            first[n] = re.sub(r"(\s[-\d.,]+)+$", "", start) + " …"
        room -= len(first[n])
    return first
