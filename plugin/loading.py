"""Loading the CAD libraries in half the usual time, for a process that is this package's alone.

The Python interface never does this, since its caller may want what is left out.
"""

import contextlib
import gc
import importlib
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any


class _OnFirstUse(ModuleType):
    """Stands for a module until something in it is wanted."""

    def __getattr__(self, name: str) -> Any:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


@contextlib.contextmanager
def _instead_of(name: str, stand_in: Any) -> Iterator[None]:
    """Imports of a module get `stand_in` meanwhile. With None, they find it missing."""
    sys.modules.setdefault(name, stand_in)
    try:
        yield
    finally:
        if name in sys.modules and sys.modules[name] is stand_in:
            del sys.modules[name]


@contextlib.contextmanager
def for_good() -> Iterator[None]:
    """Round imports. What they make is never garbage, and searching it takes a tenth of a build."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def load_cad() -> None:
    """CadQuery imports all of VTK to use a tenth of it, and trimesh imports scipy if it can."""
    if "cadquery" not in sys.modules:
        with for_good():
            with _instead_of("vtk", _OnFirstUse("vtk")):
                import cadquery  # noqa: F401
            with _instead_of("scipy", None):
                import trimesh  # noqa: F401
