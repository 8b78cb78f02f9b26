"""One way in for every kind of drawn shape."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cq_balance.files.text import located
from cq_balance.solver.errors import InputError
from cq_balance.solver.model.part_tables import Contour, remark
from cq_balance.solver.quantities.units import unit_size

_WITH_UNIT = re.compile(r"(?is)(.*\.\w+) *[(\[] *([^()\[\]]+?) *[)\]] *")


def contour_of(source: object) -> Contour:
    """The closed shape in a DXF file, a Sketch, a Workplane, a Wire or a Face, as it was drawn."""
    try:
        return read_outline(source)
    except InputError as error:
        name = str(source) if isinstance(source, str | os.PathLike) else ""
        raise InputError(remark(name, str(error))) from None


def read_outline(source: object, folders: Sequence[Path] = (Path(),), bare: str = "") -> Contour:
    """As `contour_of`, but its errors name no key. A file is sought in `folders`, and its name may
    be followed by its unit in brackets. `bare` is the unit of a file that has none."""
    if isinstance(source, Contour):
        return source
    if isinstance(source, str | os.PathLike):
        from .dxf_file import read_dxf

        match = _WITH_UNIT.fullmatch(str(source))
        name, unit = match.groups() if match else (str(source), "")
        try:
            unit_size(unit or bare or "mm", "length")
        except ValueError as error:
            raise InputError(str(error)) from None
        return replace(read_dxf(located(name, folders), unit, bare), source=str(source))
    if not any(kind.__module__.startswith("cadquery") for kind in type(source).__mro__):
        raise InputError("must be a DXF file's name, or a CadQuery Sketch, Workplane, Wire or Face")
    from .sketches import sketched

    return sketched(source)
