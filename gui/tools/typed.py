"""Places that are typed instead of clicked."""

import re

import numpy as np

from ...core.errors import InputError
from ...core.model import expressions, units
from ...core.model.units import Dimension
from ...core.numerics.arrays import Array, norm, unit
from ..panels.editors import read_number
from .sketch import Sketch
from .snapping import Snap

FORMS = """Type a place and press Enter:
4, 3\tcoordinates
@4, 0\tfrom the last place
5 < 30\tlength and angle from the last place
5\tthat far towards the cursor
Units and parameters work too: 1200 mm, L/2. With decimal commas, part the numbers with ;"""


def _parts(text: str) -> list[str]:
    if ";" in text:
        return [re.sub(r"(?<=\d),(?=\d)", ".", part) for part in text.split(";")]
    if re.fullmatch(r"[-+]?[\d.]+( +[-+]?[\d.]+){1,2}", text):
        return text.split()
    return re.split(r",(?![^(]*\))", text)


def size_of(sketch: Sketch, text: object, dimension: Dimension = units.LENGTH) -> float:
    model = sketch.document.model
    try:
        value = expressions.evaluate(text, dimension, model.scope.parameters, model.units)
    except ValueError as error:
        raise InputError(f"'{str(text).strip()}' {error}".rstrip(".") + ".") from None
    if abs(value) > 1e30:
        raise InputError(f"'{str(text).strip()}' is too large. Check the value and its unit.")
    return value


def typed_place(sketch: Sketch, text: str, anchor: Array | None, cursor: Array | None) -> Snap:
    """Two coordinates lie in the work plane. Without an anchor, relative places count from the origin."""
    relative, text = text.strip().startswith("@"), text.strip().removeprefix("@").strip()
    start = sketch.level * sketch.normal if anchor is None else anchor
    step, axes = np.zeros(3), sketch.plane_axes
    if "<" in text:
        length, angle = text.split("<", 1)
        turn = np.radians(size_of(sketch, angle, units.ANGLE))
        step[axes] = size_of(sketch, length) * np.array([np.cos(turn), np.sin(turn)])
        return Snap(start + step)
    parts = _parts(text)
    if len(parts) == 1:
        if anchor is None:
            raise InputError("The first place needs its coordinates, such as 0, 0.")
        aimed = cursor is not None and norm(cursor - anchor) > 0
        step[axes[0]] = 1
        return Snap(anchor + size_of(sketch, text) * (unit(cursor - anchor) if aimed else step))
    count = 3 if sketch.document.model.space == "3d" else 2
    if len(parts) > count:
        raise InputError(f"A place has at most {count} coordinates here. With decimal commas, type it as 1,5; 2.")
    axes = axes if len(parts) == 2 else [0, 1, 2]
    place = start.copy()
    place[axes] = relative * start[axes] + [size_of(sketch, part) for part in parts]
    if relative:
        return Snap(place)
    written = dict(enumerate(place.tolist()[:count])) | dict(zip(axes, map(read_number, parts), strict=True))
    return Snap(place, written=list(written.values()))
