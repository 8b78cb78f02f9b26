"""The closed shape in a DXF file: opening and mending it, its unit, and which lines count."""

import io
import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from cq_balance.files.text import read_bytes
from cq_balance.geometry.outlines.envelopes import profile_of
from cq_balance.geometry.tracing.figure import Figure, Ruler
from cq_balance.geometry.tracing.trace import traced
from cq_balance.solver.errors import InputError, one_line, quoted
from cq_balance.solver.model.part_tables import Contour
from cq_balance.solver.quantities.units import unit_size

from .dxf_entities import ModelSpace, model_space

_MAX_MEGABYTES = 30
_INSUNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 9: "thou", 13: "um"}
_LARGEST = 5000  # mm across a whole drawing, beyond which its unit is in doubt
_MOST_INCHES = 24  # across a drawing with no unit; many in mm have $MEASUREMENT = 0
_BINARY = b"AutoCAD Binary DXF"
_OTHER_FILES = {
    b"AC10": "a DWG file",
    b"%PDF": "a PDF file",
    b"ISO-10303": "a STEP file",
    b"PK\3\4": "a zip archive",
    b"<": "an SVG file or a web page",
    b"version https://git-lfs": "a Git LFS pointer",
}
# The entities that ezdxf reads only with their subclass markers, which many scripts leave out.
_MARKERS = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline"}
_DRAWN = {b"LINE", b"ARC", b"CIRCLE", b"ELLIPSE", b"VERTEX", b"INSERT", *_MARKERS}
_COMMON = {0, 5, 6, 8, 48, 60, 62, 67, 330, 370, 420}  # group codes that any entity may have
_R2000 = b"9\n$ACADVER\n1\nAC1015\n"
_DROPPED = re.compile(r"(?:Deleted|Removed).*?\b(SPLINE|ELLIPSE|INSERT|\w*POLYLINE)\b")


def read_dxf(path: Path, unit: str, bare: str) -> Contour:
    """The closed shape in a file. `unit` overrules the file's; `bare` serves if it has none."""
    data = read_bytes(path, _MAX_MEGABYTES)
    with _as_damage():
        document, header, lost = _opened(data)
        rough = model_space(document, 0)
        unit, why_guessed = (unit, "") if unit else _unit(header, bare, rough.extent)
        ruler = Ruler(unit, unit_size(unit, "length"))
        space = model_space(document, ruler.size)
    try:
        contour = _shape(space, ruler)
    except InputError as error:
        assumed = [f"{why_guessed}, so {unit} was assumed"] * bool(why_guessed)
        raise InputError("; ".join([*error.args, *space.warnings, *lost, *assumed])) from None
    warnings = [*contour.warnings, *space.warnings, *lost]
    if why_guessed:
        size = Ruler().extent(Figure(profile_of(contour).outer))
        fix = f'to settle it, end the name with "{path.suffix} ({unit})"'
        warnings.insert(0, f"{why_guessed}, so it was read in {unit}, which makes it {size}; {fix}")
    return replace(contour, warnings=tuple(warnings))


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


def _shape(space: ModelSpace, ruler: Ruler) -> Contour:
    """From the plain lines, unless they draw nothing, or no more than the shaft."""
    if not space.plain and not space.guides:
        holds = f", only {', '.join(sorted(space.skipped)[:5])}" * bool(space.skipped)
        raise InputError(f"its model space shows no lines, arcs or curves{holds}")
    plain = traced(space.plain, ruler, space.labels) if space.plain else None
    if plain and not (space.guides and _is_round(plain) and not plain.holes):
        return plain
    try:
        every = traced([*space.plain, *space.guides], ruler, space.labels)
    except InputError:
        if not plain:
            raise
        why = "only a circle is drawn in plain lines; broken lines and guide layers were left out"
        return replace(plain, warnings=(*plain.warnings, why))
    if plain and _is_round(every):
        return plain
    why = "it was taken from broken lines or a guide layer, since the plain lines draw no lobe"
    return replace(every, warnings=(*every.warnings, why))


def _is_round(contour: Contour) -> bool:
    return Figure(profile_of(contour).outer).is_circle


def _opened(data: bytes) -> tuple[Drawing, dict[str, object], list[str]]:
    """The document; those of $INSUNITS and $MEASUREMENT that the file sets, and not ezdxf; and
    warnings of what was lost."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(b"\xef\xbb\xbf").lstrip()
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"it is {kind}; save the drawing as DXF")
    if b"SECTION" not in data:
        raise InputError("it is not a DXF file")
    if b"ENDSEC" not in data or b"EOF" not in data.rpartition(b"ENDSEC")[2][:200]:
        raise InputError("the file is cut off; save it again")
    lost: set[str] = set()
    if data.startswith(_BINARY):
        document = Drawing.load(binary_tags_loader(data))
    else:
        document, auditor = recover.read(io.BytesIO(_mended(data)))
        lost = {found[1] for fix in auditor.fixes if (found := _DROPPED.search(fix.message))}
    stated = (name for name in ("$INSUNITS", "$MEASUREMENT") if name.encode() in data)
    warnings = [f"a damaged {kind} was left out" for kind in sorted(lost)]
    return document, {name: document.header.get(name) for name in stated}, warnings


def _mended(data: bytes) -> bytes:
    lines = data[: data.index(b"EOF", data.rindex(b"ENDSEC")) + 3].splitlines()
    text = b"".join(b"%d\n%s\n" % tag for entity in _entities(lines) for tag in _marked(entity))
    if not re.search(rb"(?m)^0\n(LWPOLYLINE|SPLINE)$", text):
        return text
    text = text.replace(b"\n1\nAC1009\n", b"\n1\nAC1015\n", 1)  # R12 would lose its markers
    if b"\n$ACADVER\n" in text:
        return text
    if (header := b"\n2\nHEADER\n") in text:
        return text.replace(header, header + _R2000, 1)
    return b"0\nSECTION" + header + _R2000 + b"0\nENDSEC\n" + text


def _entities(lines: Sequence[bytes]) -> Iterator[list[tuple[int, bytes]]]:
    """Each entity's group codes and values. Its numbers are checked here, because ezdxf's recovery
    would read "20,5" as 20 and "2O" as 2."""
    tags: list[tuple[int, bytes]] = []
    for number in range(1, len(lines), 2):
        line, value = lines[number - 1], lines[number].strip()
        try:
            code = int(line)
            if tags and tags[0][1] in _DRAWN and (10 <= code < 60 or 210 <= code < 240):
                number, line = number + 1, value
                float(value := value.replace(b",", b"."))
        except ValueError:
            shown = quoted(one_line(line[:80].decode("latin-1")))
            raise InputError(f"the file is damaged: line {number}, {shown}, is no number") from None
        if code == 0 and tags:
            yield tags
            tags = []
        tags.append((code, value))
    yield tags


def _marked(tags: list[tuple[int, bytes]]) -> list[tuple[int, bytes]]:
    marker = _MARKERS.get(tags[0][1])
    if not marker or {(100, marker), (100, b"AcDbEntity")} <= set(tags):
        return tags
    common = [tag for tag in tags[1:] if tag[0] in _COMMON]
    own = [tag for tag in tags if tag[0] not in _COMMON and tag[0] != 100]
    return [tags[0], (100, b"AcDbEntity"), *common, (100, marker), *own]
