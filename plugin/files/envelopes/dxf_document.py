"""From a file's bytes to ezdxf's document, or to the reason that it is no sound DXF."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader

from cq_balance.solver.errors import InputError, one_line, quoted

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


class Opened(NamedTuple):
    """`units` are those of $INSUNITS and $MEASUREMENT that the file sets, and not ezdxf."""

    document: Drawing
    units: dict[str, object]
    notices: list[str]


def opened(data: bytes) -> Opened:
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
    notices = [f"a damaged {kind} was left out" for kind in sorted(lost)]
    return Opened(document, {name: document.header.get(name) for name in stated}, notices)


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
