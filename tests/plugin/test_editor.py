import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from pytest import approx

from support import EXAMPLES, ROOT, need
from support.scales import weigh_step

# With a plane at each mass, the convex solver must cancel each where it lies. Its drawings
# are made too, since their libraries must also bear being imported again.
AIMED = """
import tempfile

import cq_balance as cb

masses = [cb.Mass(mr=20, z=z, angle=angle) for z, angle in ((0, 0), (100, 200), (200, 70))]
weights = cb.Counterweight(planes=[0, 100, 200], aim="bending")
design = cb.build(cb.solve(cb.Machine(speed=3000, masses=masses, balancers=[weights])))
show_object(design.assembly, name="weights")
show_object(design.arrows(), name="unbalance")
with tempfile.TemporaryDirectory() as folder:
    design.export(folder, report=False, drawings=True)
log(f"{design.table()} {design.bending.peak:.0f} N·m")
"""


@pytest.mark.slow
def test_every_example_renders_three_times_in_a_row_in_cq_editor(tmp_path):
    need(shutil.which("xvfb-run") and importlib.util.find_spec("cq_editor"), "Xvfb and CQ-editor")
    (aimed := tmp_path / "aimed.py").write_text(AIMED)
    scripts = [aimed, *sorted(EXAMPLES.glob("*.py"))]
    command = ["xvfb-run", "-a", sys.executable, ROOT / "tests/support/editor.py", *scripts]
    fresh = os.environ | {"HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(command, capture_output=True, text=True, env=fresh, timeout=300)
    renders = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    assert [render["script"] for render in renders] == [
        s.name for s in scripts for _ in range(3)
    ], done.stderr
    for render in renders:
        assert render["errors"] == [], render["script"]
        assert {"unbalance", "heavy side before"} & set(render["shown"][1:])
        assert "kg·mm" in render["log"]
    assert [re.findall(r"\d+ N·m", render["log"])[-1] for render in renders[:3]] == ["0 N·m"] * 3
    fitted = [render["log"] for render in renders if render["script"] == "own_counterweight.py"]
    need_of_each = (0.4 + 0.6 * (0.52 + 0.15)) * 42 / 2
    measured = [float(re.search(r"measured +([\d.]+) +180°", log)[1]) for log in fitted]
    assert measured == approx([need_of_each] * 3, rel=1e-6)
    assert {"crankshaft", "pistons and rods"} < set(renders[-1]["shown"])


@pytest.mark.slow
def test_the_counterweight_example_takes_params_under_cq_cli(tmp_path):
    need(importlib.util.find_spec("cq_cli"), "cq-cli")
    files = ["--infile", EXAMPLES / "counterweight.py", "--outfile", tmp_path / "weight.step"]
    subprocess.run(
        [sys.executable, "-m", "cq_cli.main", *files, "--params", "mr:50;angle:90"], check=True
    )
    assert weigh_step(tmp_path / "weight.step", 7850)[1] == approx(50j, rel=1e-6)
