"""New curves from places, with their points and members."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..meshing.paths import Paths
from ..model import Model
from ..numerics.arrays import IDENTITY, norm
from .crossings import joined
from .draft import Draft, tidy, vector_of
from .incidence import require


@dataclass(frozen=True)
class Pen:
    """Draws curves. With a `section`, or for membranes a `thickness`, they become members.

    A point that is already at a place is shared. With `join`, new curves are also joined to what they cross.
    """

    section: str | None = None
    material: str | None = None
    join: bool = False
    thickness: float | str | None = None

    def point(self, model: Model, place: ArrayLike) -> Model:
        draft = Draft(model, vector_of(place))
        draft.point_at(vector_of(place))
        return draft.done()

    def lines(self, model: Model, places: Sequence[ArrayLike]) -> Model:
        """A line from each place to the next. A line that is already there is not drawn twice."""
        draft, names = self._points(model, places, 2)
        there = {frozenset(curve.through) for curve in model.curves.values() if curve.type == "line"}
        curves = []
        for ends in zip(names, names[1:], strict=False):
            if frozenset(ends) not in there:
                there.add(frozenset(ends))
                curves.append({"type": "line", "points": list(ends)})
        return self._finish(draft, curves)

    def arc(self, model: Model, start: ArrayLike, through: ArrayLike, end: ArrayLike) -> Model:
        draft, names = self._points(model, (start, through, end), 3)
        return self._finish(draft, [{"type": "arc", "points": names}])

    def spline(self, model: Model, places: Sequence[ArrayLike]) -> Model:
        draft, names = self._points(model, places, 2)
        return self._finish(draft, [{"type": "spline", "points": names}])

    def circle(self, model: Model, centre: ArrayLike, radius: float, normal: ArrayLike = (0, 0, 1)) -> Model:
        if not radius > 0:
            raise InputError("A circle needs a radius greater than 0.")
        place, axis = vector_of(centre), vector_of(normal, "The normal")
        draft = Draft(model, [place - radius, place + radius])
        curve = {"type": "circle", "centre": draft.point_at(place), "radius": tidy(radius, radius)}
        return self._finish(draft, [curve | ({"normal": axis.tolist()} if norm(axis - IDENTITY[2]) else {})])

    def rectangle(self, model: Model, corner: ArrayLike, opposite: ArrayLike) -> Model:
        """Four lines along the global axes. The two corners share one coordinate, which gives the plane."""
        first, second = vector_of(corner), vector_of(opposite)
        low, high = np.minimum(first, second), np.maximum(first, second)
        sides = np.diag(high - low)[high - low > 1e-9 * norm(high - low)]
        if len(sides) != 2:
            raise InputError("The corners of a rectangle must differ in exactly two coordinates. Move the second.")
        return self.lines(model, [low, low + sides[0], high, low + sides[1], low])

    def _points(self, model: Model, places: Sequence[ArrayLike], least: int) -> tuple[Draft, list[str]]:
        vectors = [vector_of(place) for place in places]
        if len(vectors) < least:
            raise InputError(f"The curve needs at least {least} places.")
        draft = Draft(model, vectors)
        return draft, [draft.point_at(vector) for vector in vectors]

    def _finish(self, draft: Draft, curves: list[dict[str, Any]]) -> Model:
        names = [draft.add("curves", curve["type"], curve) for curve in curves]
        if self.section is not None or self.thickness is not None:
            given = {"material": self.material, "section": self.section, "thickness": self.thickness}
            fields = {field: value for field, value in given.items() if value is not None}
            require(
                draft.model,
                (key for key in (("materials", self.material or ""), ("sections", self.section or "")) if key[1]),
            )
            for name in names:
                draft.add("members", "M", {"curve": name, **fields})
        model = draft.done()
        paths = Paths(model)
        for name in names:
            paths[name]  # noqa: B018 (making the path reports a curve that cannot be)
        return joined(model, set(names), both=False) if self.join else model
