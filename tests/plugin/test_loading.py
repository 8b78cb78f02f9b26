"""The command line's quick loading of the CAD libraries."""

import subprocess
import sys

import pytest

SCRIPT = """
import gc, sys
from cq_balance.loading import load_cad

load_cad()
assert {"cadquery", "trimesh"} <= set(sys.modules) and gc.isenabled()
assert not {"vtk", "scipy", "vtkmodules.vtkChartsCore"} & set(sys.modules)

import OCP.IVtkOCC, scipy
assert scipy.__version__ and OCP.IVtkOCC.vtk.vtkPoints().GetNumberOfPoints() == 0
"""


@pytest.mark.slow
def test_what_is_left_out_can_still_be_had():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
