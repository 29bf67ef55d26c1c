"""Nested values as JSON and plain arrays, and back. Nothing here is pickled, imported or evaluated by name."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from ..errors import Problem
from ..numerics.arrays import Array

_CORE = __name__.rsplit(".", 2)[0]
_HOMES = (f"{_CORE}.analyses.solution", f"{_CORE}.elements.")
"""Only the records of a solution, and those in which elements keep their history, can be in a file."""


def _record_kinds() -> dict[str, type]:
    modules = [module for name, module in list(sys.modules.items()) if name.startswith(_HOMES)]
    kinds = [kind for module in modules for kind in vars(module).values() if isinstance(kind, type)]
    records = [kind for kind in kinds if is_dataclass(kind) or hasattr(kind, "_fields")]
    return {kind.__name__: kind for kind in records if kind.__module__.startswith(_HOMES)} | {"Problem": Problem}


class Packer:
    """`store` keeps an array and returns its name. One that is met several times is kept once."""

    def __init__(self, store: Callable[[Array], str]) -> None:
        self._store, self._kinds = store, _record_kinds()
        self._stored: dict[int, tuple[Array, str]] = {}

    def pack(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, str | int | float | None):
            return value
        if isinstance(value, np.ndarray):
            if id(value) not in self._stored:
                self._stored[id(value)] = value, self._store(value)
            return {"array": self._stored[id(value)][1]}
        if (kind := self._kinds.get(type(value).__name__)) and kind is type(value):
            names = getattr(kind, "_fields", None) or [one.name for one in fields(kind) if one.init]
            return {"record": type(value).__name__, "fields": {name: self.pack(getattr(value, name)) for name in names}}
        if isinstance(value, Mapping):
            return {"mapping": [[self.pack(key), self.pack(item)] for key, item in value.items()]}
        if isinstance(value, list | tuple):
            items = [self.pack(item) for item in value]
            return items if isinstance(value, list) else {"tuple": items}
        raise TypeError(f"A {type(value).__name__} cannot be saved with the results.")


class Unpacker:
    """Raises `ValueError`, `KeyError` or `TypeError` for data that no `Packer` wrote."""

    def __init__(self, fetch: Callable[[str], Array]) -> None:
        self._fetch, self._kinds = fetch, _record_kinds()

    def unpack(self, data: Any) -> Any:
        match data:
            case list():
                return [self.unpack(item) for item in data]
            case {"array": name}:
                return self._fetch(name)
            case {"tuple": items}:
                return tuple(map(self.unpack, items))
            case {"mapping": pairs}:
                return {self.unpack(key): self.unpack(item) for key, item in pairs}
            case {"record": name, "fields": dict() as values}:
                return self._kinds[name](**{key: self.unpack(item) for key, item in values.items()})
            case dict():
                raise ValueError("an entry of an unknown kind")
        return data
