"""The gallery's parts, each drawn once in a run."""

import runpy
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import cq_balance as cb
from cq_balance.drawings.paper.dxf import dxf_bytes
from cq_balance.drawings.paper.pdf import pdf_bytes
from cq_balance.drawings.part_drawing import part_drawing
from cq_balance.drawings.views import Eye
from cq_balance.reports.display import Units
from support import ROOT
from support.built import built

_PICTURES = runpy.run_path(str(ROOT / "docs" / "make_gallery.py"))["PICTURES"]
GALLERY = {name: (machine, index) for name, machine, index in _PICTURES if index is not None}
_SCRATCH = tempfile.TemporaryDirectory()
_project, _seen = Eye.projection, {}


def _remembered(eye, solids, hidden=False):
    """Hidden lines take most of the time, and are the same in any units."""
    key = (eye, tuple(solids), hidden)
    if key not in _seen:
        _seen[key] = _project(eye, solids, hidden)
    return _seen[key]


def design_of(name):
    return built(cb.solve(GALLERY[name][0]))


def part_of(name):
    return design_of(name).parts[GALLERY[name][1]]


@cache
def _drawing(name, units):
    with mock.patch.object(Eye, "projection", _remembered):
        return part_drawing(part_of(name), design_of(name)._results.solution, Units(units))


@cache
def _file(name, units, write):
    file = Path(_SCRATCH.name, f"{name}-{units}-{write.__name__}")
    file.write_bytes(write(_drawing(name, units)))
    return file


def pdf_of(name, units="metric"):
    return _file(name, units, pdf_bytes)


def dxf_of(name, units="metric"):
    return _file(name, units, dxf_bytes)
