"""Results for ParaView: for each analysis a PVD series of its solid body, and one of its members' centre lines."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..analyses.solution import State
from ..elements.line import LineBlock
from ..errors import InputError, Key, singular
from ..model import Model, units
from ..numerics import rotations
from ..numerics.arrays import Array
from ..progress import SILENT, Progress
from ..results.fields import FIELDS, FORCES
from ..results.recovery import Recovery
from ..results.results import AnalysisResult, Deformation, Mode, Results, Step
from .files import FilePath, write_text
from .tables import write_csv
from .vtk_xml import Data, Grid

_TENSOR = ("XX", "YY", "ZZ", "XY", "YZ", "XZ")
_MOST_NAMES = 500
"""ParaView lists every name as an array of its own, so those of a large model are only in names.csv."""


def _file_names(names: list[str]) -> list[str]:
    """Names that every file system accepts, and that differ even where case does not count."""
    stems: list[str] = []
    for name in names:
        stem = re.sub(r'[<>:"/\\|?*]', "_", name).strip(". ")[:100] or "analysis"
        while stem.lower() in map(str.lower, stems):
            stem += "_"
        stems.append(stem)
    return stems


def _entries(model: Model) -> dict[Key, int]:
    keys = [(collection, name) for collection in ("members", "regions") for name in model.entries(collection)]
    return {key: number for number, key in enumerate(keys, 1)}


def _facts(result: AnalysisResult, shape: Deformation) -> Iterator[Data]:
    """Field data. Text is in the names of numeric arrays, since meshio cannot read a file that has arrays of text."""
    model = result._solution.system.model
    if isinstance(shape, Mode):
        name, unit = ("frequency", "Hz") if shape.kind == "vibration" else ("load_factor", "")
        yield Data(name, np.array([-shape.value if shape.kind == "reversed" else shape.value], float), unit)
    elif isinstance(shape, Step):
        yield Data("load_factor", np.array([shape.load_factor], float))
        yield Data("stable", np.array([shape.stable], np.int32))
    texts = {"title": model.title, "analysis": result.name, "step": getattr(shape, "label", ""), "units": model.units}
    for key, text in texts.items():
        if text:
            yield Data(f"{key}: {''.join(one if one.isprintable() else ' ' for one in text)}", np.ones(1, np.int32))
    if len(entries := _entries(model)) <= _MOST_NAMES:
        for (collection, name), number in entries.items():
            yield Data(f"{singular(collection)}: {name}", np.array([number], np.int32))


def _owners(part: Any, entries: dict[Key, int]) -> Array:
    """The number of the member or region of each of a part's cells, which are in the order of its elements."""
    counts = [len(cells) for _, cells in part.cells()]
    if hasattr(part, "blocks"):
        return np.repeat([entries["regions", block.area.region] for block in part.blocks], counts)
    members = 1 + part.block.lines.member[getattr(part, "elements", slice(None))]
    return np.concatenate([np.repeat(members, count // len(members)) for count in counts])


class _Solids:
    def __init__(self, result: AnalysisResult) -> None:
        self.body, model = result._body, result._solution.system.model
        self.units, entries = model.units, _entries(model)
        owners = np.concatenate([_owners(part, entries) for part in self.body.parts]).astype(np.int32)
        points = Data("Points", self.body.points, units.LENGTH.label(self.units))
        self.grid = Grid(points, self.body.cells(), [Data("entry", owners)])

    def data(self, shape: Deformation) -> Iterator[Data]:
        body, recovery, unit = self.body, shape._recovery, units.STRESS.label(self.units)
        if not isinstance(shape, Step):
            # A mode has no size, so it has no stress either.
            yield Data("displacement", body.displacement(recovery))
            yield Data("stress", np.zeros((len(body.points), 6)), components=_TENSOR)
            yield Data("von_mises", np.zeros(len(body.points)))
            return
        yield Data("displacement", body.displacement(recovery), units.LENGTH.label(self.units))
        yield Data("stress", body.stress(recovery), unit, _TENSOR)
        yield Data("von_mises", body.field(recovery, "von_mises"), unit)
        for name in body.fields():
            if not FIELDS[name].of_motion and name != "von_mises" and name.upper() not in _TENSOR:
                values = body.field(recovery, name).astype(np.float32)
                yield Data(name, values, FIELDS[name].dimension.label(self.units))


class _CentreLines:
    """Every element has points of its own, so that section forces can jump."""

    def __init__(self, result: AnalysisResult) -> None:
        system = result._solution.system
        self.units = system.model.units
        self.blocks = {number: block for number, block in enumerate(system.elements) if isinstance(block, LineBlock)}
        places = np.concatenate([block.sample_places for block in self.blocks.values()])
        self.start: Array = np.zeros((2, places[..., 0].size, 3))
        if system.origin.any():
            self.start = self._motion(Recovery(system, State(system.origin, {}), finite=True))
        index: Array = np.arange(places[..., 0].size).reshape(places.shape[:2])
        members = np.concatenate([block.lines.member for block in self.blocks.values()])
        self.grid = Grid(
            Data("Points", places.reshape(-1, 3) + self.start[0], units.LENGTH.label(self.units)),
            [("line", np.stack([index[:, :-1], index[:, 1:]], axis=-1).reshape(-1, 2))],
            [Data("entry", np.repeat(1 + members, index.shape[1] - 1).astype(np.int32))],
        )

    def _motion(self, recovery: Recovery) -> Array:
        motions = [recovery.motion(number) for number in self.blocks]
        return np.concatenate([[one.displacement, one.rotation] for one in motions], axis=1).reshape(2, -1, 3)

    def data(self, shape: Deformation) -> Iterator[Data]:
        recovery, loaded = shape._recovery, isinstance(shape, Step)
        moved, turned = self._motion(recovery)
        if recovery.finite and self.start.any():
            moved, turned = moved - self.start[0], rotations.compose(turned, -self.start[1])
        yield Data("displacement", moved, units.LENGTH.label(self.units) * loaded)
        yield Data("rotation", turned, "rad" * loaded)
        if loaded:
            found = [recovery.section_forces(number) for number in self.blocks]
            forces = np.concatenate([one.values for one in found]).reshape(len(moved), -1)
            for (name, force), values in zip(FORCES.items(), forces.T, strict=False):
                yield Data(name, values, force.dimension.label(self.units))
            triads = np.concatenate([one.triads for one in found]).reshape(-1, 3, 3)
            yield from (Data(f"local_{name}", triads[..., axis]) for axis, name in enumerate("xyz"))


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {error.strerror}. Choose another.") from None


def _write_series(
    result: AnalysisResult,
    source: _Solids | _CentreLines,
    shapes: Sequence[Deformation],
    path: Path,
    progress: Progress,
) -> None:
    _make(path.parent)
    root = ElementTree.Element("VTKFile", type="Collection", version="1.0")
    collection = ElementTree.SubElement(root, "Collection")
    for number, shape in enumerate(shapes, 1):
        progress.say(f"Exporting {result.name}", number / len(shapes))
        file = f"{path.stem}_{number:04d}.vtu"
        source.grid.write(path.with_name(file), source.data(shape), _facts(result, shape))
        ElementTree.SubElement(collection, "DataSet", timestep=str(number), part="0", file=file)
    # ParaView groups numbered files by itself, so those of a longer series before would pass for part of this one.
    with suppress(OSError, ElementTree.ParseError):
        for number, entry in enumerate(ElementTree.parse(path).iter("DataSet"), 1):
            if number > len(shapes) and entry.get("file") == (file := f"{path.stem}_{number:04d}.vtu"):
                path.with_name(file).unlink(missing_ok=True)
    ElementTree.indent(root)
    write_text(path, '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n")


def write_vtu(results: Results, folder: FilePath, *, progress: Progress = SILENT) -> list[Path]:
    """Write FOLDER/ANALYSIS.pvd and one VTU file for each step or mode. Returns those PVD files.

    The folders `centre_lines` and `critical_modes` get series of the same names, where there is something for them.
    The time of a file is its number from 1, since a load factor may fall or repeat.
    """
    _make(top := Path(folder))
    written = []
    for stem, result in zip(_file_names(list(results)), results.values(), strict=True):
        shapes: Sequence[Deformation] = [mode for mode in result.modes if mode.kind != "mechanism"] or result.steps
        if not shapes:
            continue
        written.append(top / f"{stem}.pvd")
        _write_series(result, solids := _Solids(result), shapes, written[-1], progress)
        if results.model.members and results.model.space != "axisymmetric":
            _write_series(result, _CentreLines(result), shapes, top / "centre_lines" / f"{stem}.pvd", progress)
        if critical := [mode for point in result.critical_points for mode in point.modes]:
            _write_series(result, solids, critical, top / "critical_modes" / f"{stem}.pvd", progress)
    if written:
        rows = [(number, singular(collection), name) for (collection, name), number in _entries(results.model).items()]
        write_csv(top / "names.csv", [("entry", "kind", "name"), *rows])
    return written
