"""The closed shape in a DXF file: its unit, and which of its lines count."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from cq_balance.files.text import read_bytes
from cq_balance.geometry.outlines.envelopes import profile_of
from cq_balance.geometry.tracing.figure import Figure, Ruler
from cq_balance.geometry.tracing.trace import traced
from cq_balance.solver.errors import InputError, one_line
from cq_balance.solver.model.part_tables import Contour
from cq_balance.solver.quantities.units import unit_size

from .dxf_document import opened
from .dxf_entities import Sheet, sheet_of

MAX_MEGABYTES = 30
_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 9: "thou", 13: "um"}
_LARGEST = 5000  # mm across a whole drawing, beyond which its unit is in doubt
_MOST_INCHES = 24  # across a drawing with no unit; many in mm have $MEASUREMENT = 0


def read_dxf(path: Path, unit: str = "", bare: str = "") -> Contour:
    """The closed shape in a file. `unit` overrules the file's; `bare` serves if it has none."""
    try:
        data = read_bytes(path, MAX_MEGABYTES)
    except InputError as error:
        raise InputError(str(error).removeprefix(f"{path}: ")) from None
    with _as_damage():
        document, header, lost = opened(data)
        rough = sheet_of(document, 0)
        unit, doubt = (unit, "") if unit else _unit(header, bare, rough.extent)
        ruler = Ruler(unit, unit_size(unit, "length"))
        sheet = sheet_of(document, ruler.size)
    try:
        contour = _shape(sheet, ruler)
    except InputError as error:
        assumed = [f"{doubt}, so {unit} was assumed"] * bool(doubt)
        raise InputError("; ".join([*error.args, *sheet.notices, *lost, *assumed])) from None
    notices = [*contour.notices, *sheet.notices, *lost]
    if doubt:
        size = Ruler().extent(Figure(profile_of(contour).outer))
        fix = f'to settle it, end the name with "{path.suffix} ({unit})"'
        notices.insert(0, f"{doubt}, so it was read in {unit}, which makes it {size}; {fix}")
    return replace(contour, notices=tuple(notices))


@contextmanager
def _as_damage() -> Iterator[None]:
    """ezdxf raises errors of every kind for a damaged file, and logs what it mends."""
    logger = logging.getLogger("ezdxf")
    was, logger.disabled = logger.disabled, True
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the file is damaged: {one_line(str(error))[:100]}") from None
    finally:
        logger.disabled = was


def _unit(header: dict[str, object], bare: str, extent: float) -> tuple[str, str]:
    """A file's unit, and why it is in doubt. Many programs write metres or inches regardless."""
    code = header.get("$INSUNITS")
    if stated := _INSUNITS.get(code if isinstance(code, int) else 0):
        if stated == "mm" or extent * unit_size(stated, "length") < _LARGEST:
            return stated, ""
        return bare or "mm", f"the file's unit, {stated}, would make it many metres across"
    inches = header.get("$MEASUREMENT") == 0 and extent < _MOST_INCHES
    return bare or ("in" if inches else "mm"), "the file gives no unit"


def _shape(sheet: Sheet, ruler: Ruler) -> Contour:
    """From the plain lines, unless they draw nothing, or no more than the shaft."""
    if not sheet.plain and not sheet.guides:
        holds = f", only {', '.join(sorted(sheet.passed)[:5])}" * bool(sheet.passed)
        raise InputError(f"its model space shows no lines, arcs or curves{holds}")
    plain = traced(sheet.plain, ruler, sheet.labels) if sheet.plain else None
    if plain and not (sheet.guides and _is_round(plain) and not plain.holes):
        return plain
    try:
        every = traced([*sheet.plain, *sheet.guides], ruler, sheet.labels)
    except InputError:
        if not plain:
            raise
        why = "only a circle is drawn in plain lines; broken lines and guide layers were left out"
        return replace(plain, notices=(*plain.notices, why))
    if plain and _is_round(every):
        return plain
    why = "it was taken from broken lines or a guide layer, since the plain lines draw no lobe"
    return replace(every, notices=(*every.notices, why))


def _is_round(contour: Contour) -> bool:
    return Figure(profile_of(contour).outer).is_circle
