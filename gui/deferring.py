"""Keeps parts of NumPy and Matplotlib that the start does not need from being loaded."""

import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType
from typing import Any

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


@contextmanager
def put_off(name: str, calls: Collection[str] = ()) -> Iterator[None]:
    """What imports this module meanwhile gets a stand-in, which loads it when it is read, or one of `calls` is made."""

    def withdraw() -> None:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]

    def real(wanted: str) -> Any:
        withdraw()
        return getattr(import_module(name), wanted)

    def attribute(wanted: str) -> object:
        if wanted.startswith("__"):
            raise AttributeError(wanted)
        return (lambda *given, **keys: real(wanted)(*given, **keys)) if wanted in calls else real(wanted)

    stand_in = ModuleType(name)
    vars(stand_in)["__getattr__"] = attribute
    sys.modules.setdefault(name, stand_in)
    try:
        yield
    finally:
        withdraw()
