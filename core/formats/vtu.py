"""VTU files and their PVD series for ParaView, written through meshio."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ..errors import InputError
from ..progress import SILENT, Progress
from ..results.results import AnalysisResult, Deformation, Results, Step
from ..results.rings import MEMBRANE_FIELDS
from .files import FilePath, replacing, write_text


def _file_names(names: list[str]) -> list[str]:
    """Names that every file system accepts, and that differ even where case does not count."""
    stems: list[str] = []
    for name in names:
        stem = re.sub(r'[<>:"/\\|?*]', "_", name).strip(". ")[:100] or "analysis"
        while stem.lower() in map(str.lower, stems):
            stem += "_"
        stems.append(stem)
    return stems


def _write_shape(result: AnalysisResult, shape: Deformation, value: tuple[str, float], path: Path) -> None:
    import meshio

    body, recovery = result._body, shape._recovery
    # A mode has no size, so it has no stress either.
    loaded = isinstance(shape, Step)
    data = {
        "displacement": body.displacement(recovery),
        "stress": body.stress(recovery) if loaded else np.zeros((len(body.points), 6)),
        "von_mises": body.field(recovery, "von_mises") if loaded else np.zeros(len(body.points)),
        value[0]: np.full(len(body.points), value[1]),
    }
    if loaded and body.system.model.space == "axisymmetric":
        data |= {name: body.field(recovery, name) for name in MEMBRANE_FIELDS}
    with replacing(path) as temporary:
        meshio.vtu.write(temporary, meshio.Mesh(body.points.copy(), body.cells(), point_data=data))


def write_vtu(results: Results, folder: FilePath, *, progress: Progress = SILENT) -> list[Path]:
    """Write FOLDER/ANALYSIS.pvd and one VTU file for each step or mode. Returns the PVD files.

    The time of a file is its number from 1, since a load factor may fall or repeat.
    """
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}. Choose another.") from None
    written = []
    for stem, result in zip(_file_names(list(results)), results.values(), strict=True):
        name = "frequency" if result.type == "modal" else "load_factor"
        shapes: list[tuple[Deformation, float]] = [
            (mode, -mode.value if mode.kind == "reversed" else mode.value)
            for mode in result.modes
            if mode.kind != "mechanism"
        ]
        shapes = shapes or [(step, step.load_factor) for step in result.steps]
        if not shapes:
            continue
        root = ElementTree.Element("VTKFile", type="Collection", version="1.0")
        collection = ElementTree.SubElement(root, "Collection")
        for number, (shape, value) in enumerate(shapes, 1):
            progress.say(f"Exporting {result.name}", number / len(shapes))
            file = f"{stem}_{number:04d}.vtu"
            _write_shape(result, shape, (name, value), Path(folder, file))
            ElementTree.SubElement(collection, "DataSet", timestep=str(number), part="0", file=file)
        ElementTree.indent(root)
        written.append(Path(folder, f"{stem}.pvd"))
        write_text(
            written[-1], '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
        )
    return written
