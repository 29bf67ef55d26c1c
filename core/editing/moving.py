"""Moving points without breaking what is joined to their curves."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, Key
from ..meshing.paths import TOLERANCE, Paths
from ..model import Model
from ..model.fields import references
from ..numerics.arrays import IDENTITY, Array
from .crossings import meeting
from .draft import Draft
from .imported import shifted
from .incidence import drawn_curves, geometry_of, points_of, points_on, require
from .isometry import Isometry, mapped
from .values import Place, place_in, vector_in, written_place

_MOST_ROUNDS = 50


def move(model: Model, entries: Iterable[Key] | None, shift: Place) -> Model:
    """Shift these points, curves, members and regions, or with None all. Curves that stay attached are stretched."""
    vector = vector_in(model, shift, "The shift")
    keys = [("regions", name) for name in model.regions] if entries is None else geometry_of(model, entries)
    meshes, carried = shifted(model, keys, vector)
    points = list(model.points) if entries is None else points_of(model, keys) + carried
    step = Isometry.translation(vector).tied(model, written_place(model, shift))
    if step.given and not meshes:
        return move_points(model, {name: step.written_image(model, name) for name in points})
    return move_points(model, {name: vector + model.points[name] for name in points}).edit(meshes)


def move_points(model: Model, places: Mapping[str, Place]) -> Model:
    """Give points new places. A point that lies on a curve stays on it, so that no joint, support or load comes off."""
    require(model, (("points", name) for name in places))
    goals = {name: place_in(model, place) for name, place in places.items()}
    draft = Draft(model, list(goals.values()))
    defined: dict[str, list[str]] = {}
    for name, entry in model.curves.items():
        for _, _, point in references(entry):
            defined.setdefault(point, []).append(name)
    seats: dict[str, list[tuple[str, float]]] | None = None
    moved, waiting = model, goals
    for _ in range(_MOST_ROUNDS):
        moved = moved.edit({("points", one): _written(draft, one, places.get(one, at)) for one, at in waiting.items()})
        bent = {curve for point in waiting for curve in defined.get(point, ())}
        require(model, (("curves", curve) for curve in bent))
        paths = Paths(moved)
        for curve in bent:
            paths[curve]  # noqa: B018 (making the path reports a curve that cannot be)
        seats = _seats(model) if seats is None else seats
        riders = [name for name, on in seats.items() if name not in goals and any(curve in bent for curve, _ in on)]
        waiting = {name: place for name in riders if (place := _reseated(moved, paths, name, seats[name])) is not None}
        if not waiting:
            return moved
    raise InputError("The points that lie on these curves cannot all follow. Move them together.")


def _written(draft: Draft, name: str, goal: Place) -> list[Any]:
    place = place_in(draft.model, goal)
    old, plain = draft.model.points[name], draft.place(place)
    if not isinstance(goal, np.ndarray) and str in map(type, given := written_place(draft.model, goal)):
        return given[: len(plain)]
    written = draft.model.written("points", name)
    if not any(isinstance(one, str) for one in written):
        return plain
    shift = np.where(np.abs(place - old) > 1e-12 * draft.size, place - old, 0)
    return mapped(draft.model, written, old, IDENTITY, shift)


def _seats(model: Model) -> dict[str, list[tuple[str, float]]]:
    """For each point that lies on curves without defining them, those curves and its fraction of each."""
    seats: dict[str, list[tuple[str, float]]] = {}
    for curve, riders in points_on(model, drawn_curves(model)).items():
        for fraction, name in riders:
            if name not in model.curves[curve].through:
                seats.setdefault(name, []).append((curve, fraction))
    return seats


def _reseated(model: Model, paths: Paths, name: str, seats: list[tuple[str, float]]) -> Array | None:
    """Where a point must go to stay on its curves, or None if it still is on them."""
    place = np.array([model.points[name]])
    off = [seat for seat in seats if paths[seat[0]].nearest(place)[1][0] > 0.1 * TOLERANCE * paths[seat[0]].length]
    if not off:
        return None
    curve, fraction = off[0]
    if others := [seat for seat in seats if seat[0] != curve and 0 < seat[1] < 1 and 0 < fraction < 1]:
        crossing = meeting(paths[curve], paths[others[0][0]], (fraction, others[0][1]))
        if crossing is None or any(
            paths[other].nearest(crossing[None])[1][0] > TOLERANCE * paths[other].length for other, _ in others
        ):
            text = f"The curves that it joins would no longer cross in one place. Split '{curve}' there, or delete it."
            raise InputError(text, ("points", name))
        return crossing if np.abs(crossing - place).max() > 1e-9 * paths[curve].length else None
    return paths[curve].position(np.array(fraction))
