"""Places on a bent curve, written so that they follow its parameters."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..meshing.paths import Path, Paths
from ..model import Model
from ..model.collections import written_shape
from ..model.expressions import names_in
from ..model.fields import Shape, references, transformed
from ..numerics.arrays import Array, norm
from .isometry import mapped
from .values import place_in

_NUDGE = 0.1
_EXACT = 1e-7


def _definition(model: Model, curve: str) -> dict[str, Any]:
    points = {
        name: model.written("points", name) for _, kind, name in references(model.curves[curve]) if kind == "points"
    }
    return {"points": points, "curves": {curve: model.written("curves", curve)}}


def parameters_of(model: Model, curve: str) -> list[str]:
    """The parameters that a curve and its points name."""
    found: dict[str, None] = {}

    def note(leaf: Any, shape: Shape) -> None:
        if shape.kind == "number":
            found.update(dict.fromkeys(sorted(model.parameters.keys() & names_in(leaf))))

    for collection, entries in _definition(model, curve).items():
        for written in entries.values():
            transformed(written, written_shape(collection, written), note)
    return list(found)


class Tie:
    """A place at a fraction of the curve is written as x₀ + Σ sᵢ pᵢ, if it is linear in the parameters pᵢ.

    It is so on a circle, on a helix, and on any curve that only shifts and scales; not on an arch whose rise is one of
    them. The slopes sᵢ come from nudging each parameter, and a further trial with all of them tells if they hold.
    """

    def __init__(self, model: Model, curve: str, path: Path) -> None:
        self._model, self._path, self._names = model, path, parameters_of(model, curve)
        self._values = np.array([model.scope.parameters[name].size for name in self._names])
        self._steps = _NUDGE * np.where(self._values, self._values, path.length)
        self._further = self._steps * -np.linspace(0.7, 0.3, len(self._names))
        changes = [*np.diag(self._steps), self._further] if self._names else []
        try:
            self._trials = [self._trial(curve, change) for change in changes]
        except InputError:
            self._trials = []

    def _trial(self, curve: str, change: Array) -> Path:
        model, parameters = self._model, dict(zip(self._names, (self._values + change).tolist(), strict=True))
        return Paths(Model(_definition(model, curve), parameters=parameters, units=model.units, space=model.space))[
            curve
        ]

    def written(self, fraction: float) -> list[Any] | None:
        """Three coordinates, or None if the curve has no parameters or the place cannot follow them."""
        if not self._trials:
            return None
        place, length = self._path.position(np.array(fraction)), self._path.length
        *moves, further = (trial.position(np.array(fraction)) - place for trial in self._trials)
        slopes = np.transpose(np.where(np.abs(moves) > 1e-12 * length, moves, 0)) / self._steps
        slopes = np.vectorize(lambda slope: float(f"{slope:.12g}"))(slopes)
        if norm(slopes @ self._further - further) > _EXACT * length:
            return None
        # `mapped` gives no more components than it is given.
        written = mapped(
            self._model,
            [*self._names, 0, 0],
            [*self._values, 0, 0],
            np.pad(slopes, ((0, 0), (0, 2))),
            place - slopes @ self._values,
        )
        try:
            return written if norm(place_in(self._model, written) - place) <= _EXACT * length else None
        except InputError:
            return None  # A parameter has a unit that is not one of length.
