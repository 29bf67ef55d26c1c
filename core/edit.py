"""The edits of the window's mouse tools, for scripts. Each returns a new model.

from arcbeam.core import edit

half = edit.Pen("bar", "steel").lines(model, [(0, 0), (0, 4), (3, 5)])
frame = edit.mirror(half, None, origin=(3, 0), normal=(1, 0))
"""

from .editing.attaching import load, support, toggle_hinges
from .editing.changing import change
from .editing.copying import linear_array, mirror, polar_array
from .editing.crossings import join_crossings
from .editing.deleting import delete
from .editing.drawing import Pen
from .editing.faces import fill
from .editing.imported import refine_mesh
from .editing.merging import merge_curves, merge_points
from .editing.moving import move, move_points
from .editing.splitting import split

__all__ = [
    "Pen",
    "change",
    "delete",
    "fill",
    "join_crossings",
    "linear_array",
    "load",
    "merge_curves",
    "merge_points",
    "mirror",
    "move",
    "move_points",
    "polar_array",
    "refine_mesh",
    "split",
    "support",
    "toggle_hinges",
]
