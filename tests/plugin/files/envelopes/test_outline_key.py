"""The `outline` key, in machine files, in Python and in batches."""

import json
import pickle
import subprocess
import sys
from functools import partial

import cadquery as cq
import pytest
from pytest import approx

import cq_balance as cb
from cq_balance.geometry.outlines.envelopes import profile_of
from support.dxf import BORED, lobe, loose, saved

ENGINE = """speed = 3000
[engine]
layout = "single"
stroke = "80 mm"
rod_length = "140 mm"
piston_mass = 0.4
big_end_mass = 0.3
small_end_mass = 0.15
"""
CRANK = '[crankshaft]\noutline = "lobe.dxf"\n'
WEIGHT = '[[balancer]]\ntype = "counterweight"\n'


def machine_file(folder, text, draw=lobe, **how):
    saved(folder / "lobe.dxf", draw, **how)
    (path := folder / "m.toml").write_text(ENGINE + text)
    return path


def test_a_file_is_found_beside_its_machine_file_and_its_shape_travels_with_it(tmp_path):
    machine = cb.load(machine_file(tmp_path, WEIGHT + 'outline = "lobe.dxf"\n' + CRANK))
    (tmp_path / "lobe.dxf").unlink()
    for copy in (machine.with_changes({"speed": 10}), pickle.loads(pickle.dumps(machine))):
        assert copy.crankshaft.outline == copy.balancers[0].outline == machine.crankshaft.outline
    assert profile_of(machine.crankshaft.outline).area == approx(BORED)
    assert "outer" not in json.dumps(cb.solve(machine).to_dict())


def test_python_takes_a_path_or_a_sketch_in_the_same_classes(tmp_path):
    machine = cb.load(machine_file(tmp_path, WEIGHT + CRANK))
    own = cb.Crankshaft(outline=tmp_path / "lobe.dxf")
    assert type(own) is type(machine.crankshaft)
    assert own.outline.outer == machine.crankshaft.outline.outer
    sketch = cq.Sketch().rect(90, 70)
    changed = machine.with_changes({"balancer.1.outline": sketch}).balancers[0]
    assert changed.outline == cb.Counterweight(outline=sketch).outline
    assert profile_of(changed.outline).area == approx(6300)


def test_a_file_without_a_unit_takes_the_machine_files_and_warns(tmp_path):
    text = WEIGHT + CRANK + '[units]\nlength = "cm"\n'
    solution = cb.solve(cb.load(machine_file(tmp_path, text, partial(lobe, unit=10), units=0)))
    (warning,) = solution.warnings
    assert warning.startswith('crankshaft.outline = "lobe.dxf": ') and "95 × 140 mm" in warning


def test_an_outline_out_of_proportion_to_its_engine_is_doubted(tmp_path):
    solution = cb.solve(cb.load(machine_file(tmp_path, WEIGHT + CRANK, partial(lobe, unit=25.4))))
    assert "very small for a 40 mm crank" in solution.warnings[0]


def test_each_mistake_names_the_file_the_key_and_the_value(tmp_path):
    text = f'{WEIGHT}outline = "no.dxf"\n{WEIGHT}outline = 5\n{CRANK}'
    with pytest.raises(cb.InputError) as refusal:
        cb.load(machine_file(tmp_path, text, partial(loose, gap=1)))
    assert [line.partition("m.toml: ")[2][:46] for line in refusal.value.args] == [
        'crankshaft.outline = "lobe.dxf": it is open: t',
        'balancer.1.outline = "no.dxf": no such file',
        "balancer.2.outline = 5: must be a DXF file's n",
    ]


def test_a_batch_takes_outlines_by_name_and_notices_a_changed_one(tmp_path, cli):
    command = "batch", machine_file(tmp_path, WEIGHT + CRANK), "-o", tmp_path / "o", "--solve-only"
    saved(tmp_path / "1,5.dxf", lobe)
    (table := tmp_path / "t.csv").write_text('name,crankshaft.outline\na,\nb,"1,5.dxf"\nc,no.dxf\n')
    assert "2 solved, 0 up to date, 1 failed" in cli(*command, table).out
    saved(tmp_path / "1,5.dxf", partial(lobe, unit=0.9))
    assert "1 solved, 1 up to date" in cli(*command, table).out
    assert "2 solved" in cli(*command, "--sweep", "crankshaft.outline=lobe.dxf,lobe.dxf (cm)").out


def test_reading_a_dxf_loads_no_cad_and_a_plain_solve_no_ezdxf(tmp_path):
    path = machine_file(tmp_path, WEIGHT + CRANK)
    (plain := tmp_path / "plain.toml").write_text(ENGINE)
    script = (
        "import sys, cq_balance as cb\n"
        "for path in sys.argv[1:]:\n"
        "    cb.solve(cb.load(path)); print(*{'ezdxf', 'OCP', 'scipy'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, plain, path], capture_output=True)
    assert done.stdout.splitlines() == [b"", b"ezdxf"]
