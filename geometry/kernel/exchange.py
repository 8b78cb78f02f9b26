"""Writing STEP, STL and DXF, and reading them back. The kernel's silent failures become errors.

In a STEP file's names, CadQuery garbles all but ASCII, and OpenCascade neither escapes it nor keeps
a long name on one line. So they are given numbered stand-ins, and the true names are put into the
text afterwards.
"""

import contextlib
import errno
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import cadquery as cq
import ezdxf.filemanagement
import numpy as np
from OCP.Message import Message

from cq_balance.geometry.outlines.outline import TAU, Profile
from cq_balance.solver.errors import DesignError, KernelError
from cq_balance.solver.unbalance import Reals

from .raster import normals
from .shells import SAME_POINT, Facets, corners_of, is_closed, shared_corners

STEP_NAME = "step_name"  # in an assembly's metadata, a name that CadQuery itself cannot hold
# A stand-in, or one of the titles that OpenCascade gives to the file and to a lone shape.
_STAND_IN = re.compile(rb"'(?:name-(\d+)|Open CASCADE (?:(?:Shape )?Model|STEP translator[^']*))'")
# OpenCascade's reader takes an apostrophe before a comma or a bracket for the string's end.
_ESCAPED = re.compile(r"[^ -~]|'(?= *[,)])")


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Keep the kernel's messages off standard output, which belongs to the results."""
    printers = Message.DefaultMessenger_s().Printers()
    saved = [printers.Value(n) for n in range(1, printers.Length() + 1)]
    for printer in saved:
        Message.DefaultMessenger_s().RemovePrinter(printer)
    try:
        yield
    finally:
        for printer in saved:
            Message.DefaultMessenger_s().AddPrinter(printer)


@contextlib.contextmanager
def kernel_guard() -> Iterator[None]:
    """Turn an exception from the kernel into a refusal."""
    try:
        yield
    except Exception as error:
        if type(error).__module__.startswith("OCP") or "TopoDS" in str(error):
            why = f"{type(error).__name__}: {error}"
            raise KernelError(
                f"the CAD kernel failed ({why}); change a dimension a little"
            ) from error
        raise


def write_step(content: cq.Shape | cq.Assembly, path: Path, name: str = "") -> None:
    """A shape's product is called `name`, or else after the file. An assembly has its own names."""
    names: list[str] = []
    with quiet():
        if isinstance(content, cq.Assembly):
            _with_stand_ins(content, names).export(str(path), "STEP", write_pcurves=False)
        else:
            names.append(name or path.stem)
            content.exportStep(str(path))
    step = path.read_bytes() if path.exists() else b""
    if b"END-ISO-10303-21" not in step[-4096:]:
        raise OSError(errno.EIO, "could not be written in full; the disk may be full", str(path))
    path.write_bytes(_with_names(step, names))


def read_step(path: Path) -> cq.Shape:
    """Everything in a STEP file, in mm."""
    with quiet():
        found = cq.importers.importStep(str(path)).vals()
    return cq.Compound.makeCompound([item for item in found if isinstance(item, cq.Shape)])


def write_stl(facets: Facets, path: Path) -> None:
    """A binary STL, in mm."""
    header = b"cq-balance, in mm".ljust(80) + len(facets).to_bytes(4, "little")
    path.write_bytes(header + facets.tobytes())


def read_closed_stl(path: Path) -> Reals:
    """An STL's triangles. trimesh weighs any mesh, so one that is not a volume is refused."""
    import trimesh

    with path.open("rb") as file:
        corners = np.asarray(trimesh.exchange.stl.load_stl(file).get("vertices", ()), float)
    vertices, faces = shared_corners(corners.reshape(-1, 3, 3), SAME_POINT)
    triangles = corners_of(vertices, faces)
    if not (is_closed(faces) and (triangles[:, 0] * normals(triangles)).sum() > 0):
        raise DesignError(f"{path.name} is not a closed volume, so it cannot be weighed")
    return triangles


def write_dxf(profile: Profile, path: Path, pitch_diameter: float | None = None) -> None:
    """Closed polylines of true arcs on the layer CUT, in mm."""
    document = ezdxf.filemanagement.new("R2010", units=4)
    document.layers.add("CUT")
    space, cut = document.modelspace(), {"layer": "CUT"}
    for outline in (profile.outer, *profile.holes):
        first = outline.edges[0]
        if abs(first.sweep) >= TAU:
            space.add_circle((first.centre.real, first.centre.imag), first.radius, cut)
        else:
            points = [(e.start.real, e.start.imag, math.tan(e.sweep / 4)) for e in outline.edges]
            space.add_lwpolyline(points, format="xyb", close=True, dxfattribs=cut)
    if pitch_diameter:
        document.layers.add("PITCH-DO-NOT-CUT", color=8)
        space.add_circle((0, 0), pitch_diameter / 2, {"layer": "PITCH-DO-NOT-CUT"})
    document.saveas(path)


def _with_stand_ins(assembly: cq.Assembly, names: list[str]) -> cq.Assembly:
    """A copy whose names are stand-ins. The true ones are added to `names`, its own first."""
    copy = cq.Assembly(assembly.obj, assembly.loc, f"name-{len(names)}", assembly.color)
    names.append(assembly.metadata.get(STEP_NAME, assembly.name))
    for child in assembly.children:
        copy.add(_with_stand_ins(child, names))
    return copy


def _with_names(step: bytes, names: Sequence[str]) -> bytes:
    """A STEP file's text with `names` for its stand-ins, and the first of them as its title."""
    return _STAND_IN.sub(lambda found: _string(names[int(found[1] or 0)]), step)


def _string(text: str) -> bytes:
    """A string of ISO 10303-21, which holds only printable ASCII."""

    def escape(found: re.Match[str]) -> str:
        code = ord(found[0])
        return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"

    escaped = _ESCAPED.sub(escape, text.replace("\\", "\\\\")).replace("'", "''")
    return f"'{escaped}'".encode("ascii")
