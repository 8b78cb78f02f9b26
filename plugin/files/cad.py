"""Reading STEP and STL files from any CAD program."""

import re
import warnings
from bisect import bisect
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from cq_balance.geometry.existing.survey.densities import MAX_BODIES, require_few
from cq_balance.geometry.existing.survey.inspected_bodies import Contents, FoundBody
from cq_balance.geometry.kernel.shells import STL_FACET, sound_bodies
from cq_balance.output.disk import StrPath
from cq_balance.output.scratch import temporary
from cq_balance.solver.errors import InputError, one_line
from cq_balance.solver.unbalance import Reals

from .text import read_bytes, typed_text

_MAX_MEGABYTES = 500
_MAX_TO_PICK_FROM = 50 * MAX_BODIES
_SOLID = re.compile(r"(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP)\s*\((?=\s*['$])")
_TEXT = r"(?:'(?:[^']|'')*'|\$)\s*,\s*"
_USE = re.compile(rf"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\(\s*(?:{_TEXT}){{3}}#(\d+)\s*,\s*#(\d+)")
_OTHER_FILE = re.compile(
    r"(?:DOCUMENT_FILE|IDENTIFICATION_ASSIGNMENT)\s*\(\s*'([^']*\.(?i:ste?p))'"
)
_HEAD = re.compile(rb"solid([^\r\n]*?)(?=[\r\n]|facet\s+normal|$)", re.IGNORECASE)
_END = re.compile(rb"[eE][nN][dD] ?[sS][oO][lL][iI][dD][^\r\n]*")
_VERTEX = re.compile(rb"vertex\s+(\S+\s+\S+\s+\S+)")
_CHUNK = 8_000_000  # bytes of text at a time; trimesh's reader holds six copies of a whole file


def read_part(path: StrPath, stl_unit: float | None, picking: bool = False) -> Contents:
    """A file's bodies in mm. `stl_unit` is an STL's unit in mm. A file may have more bodies than
    can be weighed if the caller is `picking` some."""
    try:
        found = _read(read_bytes(path, _MAX_MEGABYTES), Path(path), stl_unit, picking)
    except InputError as error:
        raise error.within(path) from None
    return replace(found, warnings=[f"{path}: {warning}" for warning in found.warnings])


def _read(data: bytes, path: Path, stl_unit: float | None, picking: bool) -> Contents:
    if _is_binary_stl(data):
        return _mesh(_binary_triangles(data), {}, path.stem, stl_unit)
    plain = data.isascii() and b"\0" not in data[:200] and data.lstrip()[:5].lower() == b"solid"
    text = "" if plain else _text(data).strip()
    if plain or text[:5].lower() == "solid":
        return _mesh(*_text_triangles(data if plain else text.encode()), path.stem, stl_unit)
    if "ISO-10303-21" not in text[:2000].upper():
        cut = path.suffix.lower() in (".stl", ".step", ".stp")
        raise InputError("it is cut short or damaged" if cut else "it is neither STEP nor STL")
    found = _step(text, path.stem, picking)
    unused = ["a STEP file states its own unit, so the one given was not used"]
    return replace(found, warnings=unused * (stl_unit is not None) + found.warnings)


def _text(data: bytes) -> str:
    """Only names can be anything but ASCII, so no file is refused for its code page."""
    try:
        return typed_text(data)[0]
    except InputError:
        return data.decode("ascii", "ignore")


def _mesh(triangles: Reals, solids: dict[int, str], stem: str, unit: float | None) -> Contents:
    """Bodies take the names of a text file's `solids`, if it has several."""
    if not len(triangles):
        raise InputError("it has no facets")
    triangles *= unit or 1.0
    meshes, overlap, warnings = sound_bodies(triangles)
    starts, bodies = list(solids), []
    for first, mesh in meshes.items():
        name = solids[starts[bisect(starts, first) - 1]] if starts[1:] else ""
        bodies.append(FoundBody(name or stem, mesh, (stem,)))
    return Contents(bodies, warnings, overlap)


def _step(text: str, stem: str, picking: bool) -> Contents:
    """What the text alone can tell is settled before the CAD kernel is loaded."""
    if "END-ISO-10303-21" not in text[-4096:]:
        raise InputError("it is cut short: it does not end with END-ISO-10303-21")
    defined, elsewhere = len(_SOLID.findall(text)), _OTHER_FILE.search(text)
    count = max(defined, _instances(text))
    if not picking or count > _MAX_TO_PICK_FROM:
        require_few(count)
    if elsewhere and not defined:
        why = f"its parts are in other files, such as {elsewhere[1][-60:]}"
        raise InputError(f"{why}; export the assembly as one file, or inspect a part's own")
    if not defined and re.search(r"TESSELLATED_S(OLID|HELL)|TRIANGULATED_", text):
        raise InputError("it holds only a mesh; export it with exact faces, or as an STL")
    from cq_balance.geometry.existing.survey.step_bodies import step_contents

    with temporary() as folder:
        path = folder / "part.step"
        path.write_bytes(text.encode())
        found = step_contents(path, stem, defined)
    warnings = list(found.warnings)
    if elsewhere:
        warnings.append(f"parts in other files, such as {elsewhere[1][-60:]}, may be left out")
    if not re.search(r"LENGTH_UNIT\s*\(", text):
        warnings.append("it states no unit of length, so mm was assumed")
    return replace(found, warnings=warnings)


def _instances(text: str) -> int:
    """How many parts an assembly has, with each sub-assembly counted as often as it is used."""
    parts = defaultdict(list)
    for assembly, part in _USE.findall(text):
        parts[assembly].append(part)
    level, count = Counter(parts.keys() - {p for used in parts.values() for p in used}), 0
    for _ in range(100):
        count += sum(times for product, times in level.items() if product not in parts)
        above, level = level, Counter()
        for product, times in above.items():
            for part in parts.get(product, ()):
                level[part] += times
    if level:
        raise InputError("it is damaged: an assembly holds itself")
    return count


def _is_binary_stl(data: bytes) -> bool:
    """By its length, since many binary files begin with "solid" too. Some end with padding."""
    end = 84 + STL_FACET.itemsize * _facets_in(data)
    return 0 <= len(data) - end < 2**16 and len(data[end:].strip(b"\0")) < STL_FACET.itemsize


def _facets_in(data: bytes) -> int:
    """A program that streams its facets may leave the count at 0."""
    return int.from_bytes(data[80:84], "little") or max(len(data) - 84, 0) // STL_FACET.itemsize


def _binary_triangles(data: bytes) -> Reals:
    facets = np.frombuffer(data, STL_FACET, _facets_in(data), 84)
    with np.errstate(invalid="ignore"):
        return facets["corners"].astype(float, order="F")


def _text_triangles(data: bytes) -> tuple[Reals, dict[int, str]]:
    """All the triangles, and the name of each `solid` by its first one."""
    pieces, names, start, count = [np.zeros((0, 3))], {}, 0, 0
    while head := _HEAD.search(data, start):
        if not (end := _END.search(data, head.end())):
            raise InputError("it is cut short or damaged: it does not end with endsolid")
        names[count // 3] = one_line(head[1].decode(errors="replace"))[:200]
        start = head.end()
        while start < end.start():
            stop = data.find(b"\n", start + _CHUNK, end.start()) + 1 or end.start()
            pieces.append(_vertices(data[start:stop].lower()))
            start, count = stop, count + len(pieces[-1])
        start = end.end()
    if count % 3 or data[start:].strip(b"\0\x1a \t\r\n").lower().count(b"vertex"):
        raise InputError("it is damaged: its facets cannot be read")
    return np.asfortranarray(np.concatenate(pieces).reshape(-1, 3, 3)), names


def _vertices(text: bytes) -> Reals:
    found = _VERTEX.findall(text)
    try:
        with warnings.catch_warnings(action="error"):  # older numpy only warns of a bad number
            numbers = np.fromstring(b" ".join(found).replace(b",", b"."), sep=" ")
        return numbers.reshape(len(found), 3)
    except (ValueError, DeprecationWarning):
        raise InputError("it is damaged: its facets cannot be read") from None
