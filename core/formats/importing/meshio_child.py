"""Runs meshio in a process of its own: its readers print their warnings, may exit, and may hang on a broken file."""

import contextlib
import io
import json
import sys
from typing import Any

_NOT_GROUPS = (
    "gmsh:geometrical",
    "gmsh:dim_tags",
    "gmsh:bounding_entities",
    "vtkOriginalCellIds",
    "vtkOriginalPointIds",
)
_MOST_GROUPS = 200


def _tagged(name: str, values: Any, titles: dict[int, list[str]]) -> dict[str, list[int]] | None:
    """Formats without named sets mark groups by whole numbers."""
    import numpy as np

    if values.dtype.kind not in "iu" or values.size != len(values) or len(tags := np.unique(values)) > _MOST_GROUPS:
        return None
    found: dict[str, list[int]] = {}
    for tag in filter(None, tags.tolist()):
        for title in titles.get(tag) or [f"{name.rpartition(':')[2]} {tag}"]:
            found.setdefault(title, []).extend(np.flatnonzero(values.ravel() == tag).tolist())
    return found


def _contents(mesh: Any, most: int) -> dict[str, Any]:
    import numpy as np

    if len(mesh.points) > 4 * most or sum(len(block) for block in mesh.cells) > 2 * most:
        return {"too_large": True}
    titles = {int(value[0]): [name] for name, value in mesh.field_data.items() if np.shape(value) == (2,)}
    blocks, skipped = [], set()
    for number, block in enumerate(mesh.cells):
        sets = {name: rows[number] for name, rows in mesh.cell_sets.items() if name not in _NOT_GROUPS}
        sets = {name: np.asarray(rows, int).tolist() for name, rows in sets.items() if rows is not None}
        for name in mesh.cell_data.keys() - _NOT_GROUPS:
            tagged = _tagged(name, np.asarray(mesh.cell_data[name][number]), getattr(mesh, "cell_tags", titles))
            sets |= tagged or {}
            skipped |= {name} if tagged is None else set()
        nodes = np.asarray(block.data, int).tolist() if block.dim < 3 else []
        blocks.append({"type": block.type, "count": len(block), "nodes": nodes, "sets": sets})
    node_sets = {name: np.asarray(nodes, int).tolist() for name, nodes in mesh.point_sets.items()}
    for name in mesh.point_data.keys() - _NOT_GROUPS:
        tagged = _tagged(name, np.asarray(mesh.point_data[name]), getattr(mesh, "point_tags", {}))
        node_sets |= tagged or {}
        skipped |= {name} if tagged is None else set()
    places = np.pad(np.asarray(mesh.points, float), ((0, 0), (0, 3)))[:, :3]
    return {"places": places.tolist(), "blocks": blocks, "node_sets": node_sets, "skipped": sorted(skipped)}


def read(job: dict[str, Any]) -> dict[str, Any]:
    from meshio._helpers import reader_map

    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            mesh = reader_map[job["format"]](job["path"])
        return _contents(mesh, job["most"]) | {"printed": " ".join(printed.getvalue().split())[:500]}
    except ImportError as error:
        return {"missing": error.name}
    except (Exception, SystemExit) as error:  # On a broken file the readers raise anything at all.
        return {"error": str(error)[:200] or "it is not in that format"}


if __name__ == "__main__":
    json.dump(read(json.load(sys.stdin)), sys.stdout)
