"""The XML of VTK's unstructured grids, in a form that ParaView 5, VTK 9 and meshio all read alike."""

import base64
import os
import zlib
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import repeat
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from ..numerics.arrays import Array, cross, dot
from .files import FilePath, replacing

_CELL_TYPES = {
    "line": 3,
    "triangle": 5,
    "quad": 9,
    "tetra": 10,
    "hexahedron": 12,
    "line3": 21,
    "triangle6": 22,
    "quad8": 23,
    "quad9": 28,
}
_BLOCK = 2**20
_CELLS_AT_ONCE = 20_000
_UPRIGHT, _UPSIDE_DOWN = [0, 1, 2, 2, 3, 4, 5, 5], [1, 0, 2, 2, 4, 3, 5, 5]


def _compressed(blocks: list[memoryview]) -> list[bytes]:
    if len(blocks) < 2:
        return [zlib.compress(block, 1) for block in blocks]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(zlib.compress, blocks, repeat(1)))


@dataclass(frozen=True, eq=False)
class Data:
    name: str
    values: Array
    unit: str = ""
    components: Sequence[str] = ()

    def xml(self) -> str:
        values = np.asarray(self.values)
        raw = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).ravel().view(np.uint8).data
        blocks = _compressed([raw[start : start + _BLOCK] for start in range(0, len(raw), _BLOCK)])
        header = np.array([len(blocks), _BLOCK, len(raw) - _BLOCK * (len(blocks) - 1), *map(len, blocks)], "<u8")
        kind = {"f": "Float", "i": "Int", "u": "UInt"}[values.dtype.kind] + str(8 * values.itemsize)
        attributes = f'type="{kind}" Name={quoteattr(self.name)} NumberOfTuples="{len(values)}" format="binary"'
        attributes += f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
        attributes += "".join(f' ComponentName{index}="{name}"' for index, name in enumerate(self.components))
        unit = f'<InformationKey name="UNITS_LABEL" location="vtkDataArray">{escape(self.unit)}</InformationKey>'
        encoded = (base64.b64encode(header.tobytes()) + base64.b64encode(b"".join(blocks))).decode()
        return f"<DataArray {attributes}>{encoded}\n{unit if self.unit else ''}</DataArray>\n"


def _as_hexahedra(points: Array, wedges: Array) -> Array:
    """Versions of VTK disagree on which way round a wedge's base goes, and so on the sign of its volume.

    A hexahedron with one edge drawn together is the same solid, with the same interpolation, in all of them.
    """
    hexahedra = np.empty((len(wedges), 8), np.int64)
    for rows in (slice(start, start + _CELLS_AT_ONCE) for start in range(0, len(wedges), _CELLS_AT_ONCE)):
        part = wedges[rows]
        first, second, third, *top = points.take(part.T, axis=0)
        upright = dot(cross(second - first, third - first), sum(top) - first - second - third) > 0
        hexahedra[rows] = np.where(upright[:, None], part[:, _UPRIGHT], part[:, _UPSIDE_DOWN])
    return hexahedra


class Grid:
    """Points and cells, encoded once for all the files of a series. Cells are named as in meshio."""

    def __init__(self, points: Data, cells: Iterable[tuple[str, Array]], cell_data: Iterable[Data]) -> None:
        blocks = [
            ("hexahedron", _as_hexahedra(points.values, nodes)) if kind == "wedge" else (kind, nodes)
            for kind, nodes in cells
        ]
        counts = [len(nodes) for _, nodes in blocks]
        arrays = (
            Data("connectivity", np.concatenate([nodes.ravel() for _, nodes in blocks], dtype=np.int64)),
            Data("offsets", np.cumsum(np.repeat([nodes.shape[1] for _, nodes in blocks], counts), dtype=np.int64)),
            Data("types", np.repeat([_CELL_TYPES[kind] for kind, _ in blocks], counts).astype(np.uint8)),
        )
        self._piece = (
            f'<Piece NumberOfPoints="{len(points.values)}" NumberOfCells="{sum(counts)}">\n'
            f"<Points>\n{points.xml()}</Points>\n<Cells>\n{''.join(one.xml() for one in arrays)}</Cells>\n"
            f"<CellData>\n{''.join(one.xml() for one in cell_data)}</CellData>\n"
        )

    def write(self, path: FilePath, point_data: Iterable[Data], field_data: Iterable[Data]) -> None:
        with replacing(path) as temporary, open(temporary, "w", encoding="utf-8", newline="\n") as file:
            file.write(
                '<?xml version="1.0" encoding="UTF-8"?>\n<VTKFile type="UnstructuredGrid" version="1.0" '
                'byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">\n'
                "<UnstructuredGrid>\n<FieldData>\n"
            )
            file.writelines(one.xml() for one in field_data)
            file.writelines(["</FieldData>\n", self._piece, '<PointData Vectors="displacement">\n'])
            file.writelines(one.xml() for one in point_data)
            file.write("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
