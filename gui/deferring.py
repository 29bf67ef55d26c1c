"""Keeps parts of NumPy that nothing here uses from being loaded at start-up."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType

_UNUSED = ("numpy.f2py", "numpy.testing")
"""SciPy copies every name of NumPy, which imports these, at an eighth of the time of a small solve."""


class _Deferring:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _UNUSED else None
        if spec is not None and spec.loader is not None:
            spec.loader = LazyLoader(spec.loader)
        return spec


def defer_unused_modules() -> None:
    """They still load when something reads from them."""
    if _Deferring not in sys.meta_path:
        sys.meta_path.insert(0, _Deferring)
