"""The HTML report: the answer, then each topic's sections."""

import base64
import hashlib
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import resources
from pathlib import Path

import jinja2

from cq_balance.output.disk import StrPath
from cq_balance.output.folder import write_file
from cq_balance.output.ownership import BLANK_SEAL, sealed
from cq_balance.second_process import meanwhile
from cq_balance.solver.balance.balanced import BalancedMachine

from .charts import default_settings
from .display import Units, units_named
from .results import TOPICS, answer_of, warnings_of
from .topic import Results, Section, Topic

# A phone's first screen has room for about this many letters of warnings, less some for each row
# of things to make.
_LETTERS, _A_ROW, _A_WARNING = 540, 50, 100
_FOOTER = b'<footer class="note">Made by cq-balance.'


def write_report(solution: BalancedMachine, path: StrPath, units: str = "metric") -> None:
    """Write the report of a solution as one HTML file. This loads no CAD.

    Raises InputError if the file exists, unless it is a report that no one has changed.
    """
    save(solution, Path(path), units_named(units))


def save(solution: BalancedMachine, path: Path, units: Units) -> Path | None:
    """`write_report`, which also says where an earlier release's report was kept."""
    return write_file(path, page(Results(solution), units), _FOOTER)


def page(results: Results, units: Units) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    machine, answer = results.solution.machine, answer_of(results, units)
    sections = sections_of(results, units)
    told = [f"{units.keeping(machine).prose(text).rstrip('.')}." for text in warnings_of(results)]
    told += answer.warnings
    script = _source("viewer.js")
    html = environment.from_string(_source("page.html")).render(
        seal=BLANK_SEAL,
        style=_source("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        machine=machine,
        answer=answer,
        pictures=next(section.overview for section in sections if section.overview),
        warnings=told,
        first_warnings=_abridged(told, _LETTERS - _A_ROW * len(answer.to_make.rows)),
        view=next((section.viewer for section in sections if section.viewer), None),
        sections=sections,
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


def begin_sections(results: Results, units: Units) -> list[Callable[[], list[Section]]]:
    """What to call for each topic's sections. Any second process starts to draw them now."""
    needed = {
        "solution": Results(results.solution),
        "crank": Results(results.solution, study=results.study, crank_mass=results.crank_mass),
    }
    return [
        partial(_drawn, topic, results, units)
        if topic.sections_need == "parts"
        else meanwhile(_drawn, topic, needed[topic.sections_need], units)
        for topic in TOPICS
    ]


def sections_of(results: Results, units: Units) -> list[Section]:
    """The report's. It starts from the last topic, so that the parts are drawn here while any
    second process finishes the rest."""
    drawn = [sections() for sections in reversed(begin_sections(results, units))]
    return sorted((each for topic in reversed(drawn) for each in topic), key=lambda s: s.rank)


def _drawn(topic: Topic, results: Results, units: Units) -> list[Section]:
    if not topic.sections:
        tables = topic.tables(results, units)
        return [Section(table.title, tables=[replace(table, title="")]) for table in tables]
    with default_settings():
        return list(topic.sections(results, units))
