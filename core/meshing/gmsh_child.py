"""Runs gmsh in a process of its own, which can be killed: a JSON polygon comes in, and straight cells go out."""

import json
import sys
from typing import Any


def mesh_polygon(job: dict[str, Any]) -> dict[str, Any]:
    """`points` are [x, y, size]; `loops` and `inner` index them. They keep their numbers in the answer."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    geometry = gmsh.model.geo
    tags = [geometry.addPoint(x, y, 0, size) for x, y, size in job["points"]]
    wires = []
    for loop in job["loops"]:
        lines = [geometry.addLine(tags[a], tags[b]) for a, b in zip(loop, [*loop[1:], loop[0]], strict=True)]
        for line in lines:
            geometry.mesh.setTransfiniteCurve(line, 2)
        wires.append(geometry.addCurveLoop(lines))
    surface = geometry.addPlaneSurface(wires)
    geometry.synchronize()
    if job["inner"]:
        gmsh.model.mesh.embed(0, [tags[index] for index in job["inner"]], 2, surface)
    gmsh.option.setNumber("Mesh.MeshSizeMax", job["size"])
    gmsh.option.setNumber("Mesh.Algorithm", 6)
    gmsh.option.setNumber("Mesh.Smoothing", 3)
    if job["quadrilaterals"]:
        gmsh.model.mesh.setRecombine(2, surface)
    gmsh.model.mesh.generate(2)

    numbers = {int(gmsh.model.mesh.getNodes(0, tag)[0][0]): index for index, tag in enumerate(tags)}
    new, coordinates, _ = gmsh.model.mesh.getNodes(2, surface)
    numbers |= {int(node): len(tags) + index for index, node in enumerate(new)}
    cells = [[numbers[int(node)] for node in gmsh.model.mesh.getElementsByType(kind)[1]] for kind in (2, 3)]
    return {"points": coordinates.tolist(), "triangles": cells[0], "quadrilaterals": cells[1]}


if __name__ == "__main__":
    try:
        answer = mesh_polygon(json.load(sys.stdin))
    except (ImportError, OSError) as error:
        answer = {"missing": str(error)}
    except Exception as error:  # gmsh raises nothing more specific
        answer = {"error": str(error)}
    json.dump(answer, sys.stdout)
