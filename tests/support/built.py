"""Parts that are built once in a run, and shared by every test that only reads them."""

import tempfile
from pathlib import Path

import cq_balance as cb
from support.scales import worst_miss

_SCRATCH = tempfile.TemporaryDirectory()
_designs, _folders, _proved = {}, {}, set()


def built(solution):
    key = repr(solution.machine)
    if key not in _designs:
        _designs[key] = cb.build(solution)
    return _designs[key]


def exported(solution):
    """The folder of a solution's exported parts."""
    design = built(solution)
    if design not in _folders:
        folder = Path(tempfile.mkdtemp(dir=_SCRATCH.name))
        design.export(folder, report=False)
        _folders[design] = folder
    return _folders[design]


def proved(solution):
    """That folder, once independent scales have passed it."""
    folder = exported(solution)
    if folder not in _proved:
        assert worst_miss(folder, "stl") < 2e-4
        assert worst_miss(folder, "step") < 1e-6
        _proved.add(folder)
    return folder


def solids(assembly):
    return {name.split("/")[-1]: shape.moved(where) for shape, name, where, _ in assembly}
