"""Reading a STEP file that another program wrote: its solids, where they stand, and their names."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cadquery as cq
from OCP.BRep import BRep_Tool
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPControl import STEPControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from cq_balance.geometry.kernel.exchange import quiet
from cq_balance.solver.errors import InputError, one_line

from .inspected_bodies import Contents, FoundBody, with_loose_faces

# The entities that decide where metal is, and the faults in them that move none. Colours, dates
# and the like are often faulty too, and weigh nothing.
_GEOMETRY = re.compile(
    r"^StepGeom_|^StepShape_.*(Vertex|Edge|Loop|Face|Shell|Brep(?!Shape))"
    r"|Transformation|MappedItem|RepresentationMap|AssemblyUsage|(Length|PlaneAngle)Unit"
)
_DECORATION = re.compile(
    "COLOUR|STYLE|PRESENTATION_(LAYER|REP)|DRAUGHTING|ANNOTATION|DATE|TIME|PERSON|ORGANIZATION"
    "|APPROVAL|SECURITY|APPLICATION|CATEGORY|PROPERTY|DOCUMENT|INVISIBILITY"
)
_ENTITY = re.compile(r"(#\d+)\s*=\s*\(?\s*(\w+)([^;]*)")
_HARMLESS = re.compile(r"not a quoted String|\((name|description|dimensions)\)")
_UNNAMED = re.compile(r"Open CASCADE|^(=>.*|NAUO\d+|SOLID|COMPOUND|NONE|#\d+|\?|)$", re.IGNORECASE)
_UNWANTED = ("Color", "Layer", "Props", "GDT", "Mat", "View", "SHUO")


def step_contents(path: Path, file_name: str, defined: int) -> Contents:
    """The bodies of a file whose text has `defined` solids. Raises InputError."""
    step = _ForeignStep(path)
    only_surfaces = not any(occurrence.shape.Solids() for occurrence in step.occurrences)
    held = [(o, list(_solids(step, o.shape, only_surfaces))) for o in step.occurrences]
    held = [(occurrence, solids) for occurrence, solids in held if solids]
    # A product that is named after one of its instances lends no name to the others.
    borrowed = {o.product for o, _ in held if o.instance == o.product}
    repeats = Counter((o.within, o.instance) for o, _ in held)
    bodies = []
    for o, solids in held:
        own = o.instance and not o.instance.isdigit() and repeats[o.within, o.instance] == 1
        product = o.instance if own and (o.product in borrowed or not o.product) else o.product
        for solid in solids:
            name = (step.solid_name(solid) or "") if solids[1:] else ""
            first = product if held[1:] else name
            names = _names(o, first, name, file_name)
            bodies.append(FoundBody(names[0], solid, names[1:]))
    read = {solid.located(cq.Location()) for _, solids in held for solid in solids}
    found = with_loose_faces(bodies, [occurrence.shape for occurrence in step.occurrences])
    if (lost := defined - len(read)) > 0:
        found.warnings.append(f"{lost} of its {defined} solids could not be read, and are left out")
    return found


@dataclass(frozen=True, eq=False)
class _Occurrence:
    """A product's shape where it stands. `within` are the assemblies that hold it."""

    product: str
    instance: str
    within: tuple[str, ...]
    shape: cq.Shape


class _ForeignStep:
    """A STEP file from elsewhere, in mm. Raises InputError if it is damaged.

    The kernel skips geometry that it cannot read, or crashes on it, so its faults are read first.
    """

    def __init__(self, path: Path) -> None:
        reader = STEPCAFControl_Reader()
        for extra in _UNWANTED:
            getattr(reader, f"Set{extra}Mode")(False)
        document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
        with quiet():
            if reader.ReadFile(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
                raise InputError("it is damaged: the STEP reader cannot parse it")
            if damage := next(_damage(reader.Reader(), path), None):
                raise InputError(f"it is damaged: {damage}")
            reader.Transfer(document)
        roots = TDF_LabelSequence()
        XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
        self.occurrences = [o for root in roots for o in _occurrences(root, cq.Location(), ())]
        self._transfer = reader.Reader().WS().TransferReader()

    def solid_name(self, shape: cq.Shape) -> str | None:
        """What the file calls a solid or shell; None unless it says that it is a solid."""
        entity = self._transfer.EntityFromShapeResult(shape.located(cq.Location()).wrapped, 1)
        if not entity or not entity.IsKind("StepShape_ManifoldSolidBrep"):
            return None
        try:
            return _tidy(entity.Name().ToCString()) if entity.Name() else ""
        except UnicodeDecodeError:
            return ""


def _damage(reader: STEPControl_Reader, path: Path) -> Iterator[str]:
    """The faults that bear on where metal is."""
    checks, model = reader.WS().ModelCheckList(), reader.Model()
    faults = []
    checks.Start()
    while checks.More():
        check = checks.Value()
        faults += [(checks.Number(), check.CFail(n + 1)) for n in range(check.NbFails())]
        checks.Next()
    # Number 0 is the file as a whole. The kernel does not always say what needs a missing entity.
    missing = {m for n, text in faults if not n for m in re.findall(r"\(Id\.(#\d+)\)", text)}
    for entity in _ENTITY.finditer(path.read_text("utf-8") if missing else ""):
        label, kind, values = entity.groups()
        lost = missing.intersection(re.findall(r"#\d+", values))
        if lost and not _DECORATION.search(kind):
            yield f"its {kind} {label} needs {min(lost)}, which is missing"
    for number, text in faults:
        kind = model.Value(number).DynamicType().Name() if number else ""
        if _GEOMETRY.search(kind) and not _HARMLESS.search(text):
            yield f"one {kind.split('_')[-1]} is malformed"


def _occurrences(
    label: TDF_Label, where: cq.Location, within: tuple[str, ...], instance: str = ""
) -> Iterator[_Occurrence]:
    if not XCAFDoc_ShapeTool.IsAssembly_s(label):
        if not (shape := XCAFDoc_ShapeTool.GetShape_s(label)).IsNull():
            yield _Occurrence(_name(label), instance, within, cq.Shape.cast(shape).moved(where))
        return
    components = TDF_LabelSequence()
    XCAFDoc_ShapeTool.GetComponents_s(label, components)
    for component in components:
        product, place = TDF_Label(), cq.Location(XCAFDoc_ShapeTool.GetLocation_s(component))
        XCAFDoc_ShapeTool.GetReferredShape_s(component, product)
        if _is_named(product):
            outer = tuple(filter(None, (*within, instance, _name(label))))
            yield from _occurrences(product, where * place, outer, _name(component))
        else:  # not a product, but one of the shapes of this one
            for piece in _occurrences(product, where * place, within):
                yield _Occurrence(_name(label), instance, within, piece.shape)


def _is_named(label: TDF_Label) -> bool:
    return bool(label.IsAttribute(TDataStd_Name.GetID_s()))


def _name(label: TDF_Label) -> str:
    name = TDataStd_Name()
    if _is_named(label):  # asking for what is not there crashes the kernel
        label.FindAttribute(TDataStd_Name.GetID_s(), name)
    return _tidy(name.Get().ToExtString())


def _tidy(name: str) -> str:
    with contextlib.suppress(UnicodeError):
        name = name.encode("latin-1").decode()  # CadQuery encodes its names twice
    return "" if _UNNAMED.search(name := one_line(name)[:200]) else name


def _names(occurrence: _Occurrence, first: str, solid: str, file_name: str) -> tuple[str, ...]:
    others = (occurrence.product, occurrence.instance, solid, *occurrence.within, file_name)
    return tuple(dict.fromkeys(filter(None, (first or file_name, *others))))


def _solids(step: _ForeignStep, shape: cq.Shape, only_surfaces: bool) -> Iterator[cq.Solid]:
    """Its solids, and the shells that stand for one: a solid that the kernel could not close,
    which is judged when it is weighed, or closed surfaces in a file that has nothing else."""
    if isinstance(shape, cq.Solid):
        yield shape
    elif isinstance(shape, cq.Shell):
        closed = only_surfaces and BRep_Tool.IsClosed_s(shape.wrapped)
        if closed or step.solid_name(shape) is not None:
            yield cq.Solid.makeSolid(shape)
    elif isinstance(shape, cq.Compound):
        for piece in shape:
            yield from _solids(step, piece, only_surfaces)
