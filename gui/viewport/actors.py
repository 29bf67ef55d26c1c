"""VTK actors whose arrays are swapped in place."""

from typing import Any, Literal

import numpy as np
from PySide6.QtGui import QColor
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkLookupTable, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper

from ...core.numerics.arrays import Array


def rgb(colour: QColor) -> tuple[float, float, float]:
    return colour.redF(), colour.greenF(), colour.blueF()


class Actor:
    """Triangles, line segments or dots over one array of points."""

    def __init__(self, renderer: Any, kind: Literal["triangles", "lines", "dots"]) -> None:
        self._kind, self._data, self._mapper = kind, vtkPolyData(), vtkPolyDataMapper()
        self._mapper.SetInputData(self._data)
        self.vtk = vtkActor()
        self.vtk.SetMapper(self._mapper)
        self.style = self.vtk.GetProperty()
        self.style.SetLighting(kind == "triangles")
        self.points = np.zeros((0, 3))
        # Surfaces are pushed back a little, so that the lines on them stay crisp.
        self._mapper.SetResolveCoincidentTopologyToPolygonOffset()
        self._mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(1, 1)
        renderer.AddActor(self.vtk)

    def set_cells(self, cells: Array) -> None:
        array = vtkCellArray()
        offsets = np.arange(len(cells) + 1, dtype=np.int64) * cells.shape[1]
        array.SetData(
            *(
                numpy_to_vtkIdTypeArray(np.ascontiguousarray(one, np.int64), deep=True)
                for one in (offsets, cells.ravel())
            )
        )
        {"triangles": self._data.SetPolys, "lines": self._data.SetLines, "dots": self._data.SetVerts}[self._kind](array)

    def set_points(self, points: Array, normals: Array | None = None) -> None:
        self.points = points
        holder = vtkPoints()
        holder.SetData(numpy_to_vtk(np.ascontiguousarray(points), deep=True))
        self._data.SetPoints(holder)
        self._data.GetPointData().SetNormals(
            None if normals is None else numpy_to_vtk(normals.astype(np.float32), deep=True)
        )

    def set_colour(self, colour: QColor) -> None:
        self._mapper.ScalarVisibilityOff()
        self.style.SetColor(*rgb(colour))

    def set_colours(self, colours: Array) -> None:
        """RGB bytes for each point."""
        self._data.GetPointData().SetScalars(numpy_to_vtk(colours.astype(np.uint8), deep=True))
        self._mapper.SetColorModeToDirectScalars()
        self._mapper.InterpolateScalarsBeforeMappingOff()
        self._mapper.ScalarVisibilityOn()

    def set_field(self, values: Array, colours: Array, limits: tuple[float, float], missing: QColor) -> None:
        table = vtkLookupTable()
        table.SetTable(numpy_to_vtk(np.column_stack([colours, np.full(len(colours), 255)]).astype(np.uint8), deep=True))
        table.SetNanColor(*rgb(missing), 1.0)
        shares = np.clip((values - limits[0]) / (limits[1] - limits[0]), 0, 1)
        self._data.GetPointData().SetScalars(numpy_to_vtk(shares.astype(np.float32), deep=True))
        self._mapper.SetLookupTable(table)
        self._mapper.SetScalarRange(0, 1)
        self._mapper.SetColorModeToMapScalars()
        self._mapper.InterpolateScalarsBeforeMappingOn()
        self._mapper.ScalarVisibilityOn()

    def show(self, visible: bool) -> None:
        self.vtk.SetVisibility(visible)
