"""Saved results: a ZIP archive of `results.json` and NumPy arrays, which also holds the model that was solved.

Only the unknowns of each state are kept. On opening, the model is meshed again, and the file is refused unless that
mesh is the one that was solved and its states are still in equilibrium.
"""

import io
import json
import math
import zipfile
import zlib
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..analyses.run import system_for
from ..analyses.solution import Solution
from ..errors import InputError
from ..model import Model
from ..numerics.arrays import Array
from ..progress import SILENT, Progress
from ..results.balance import residual
from ..results.results import AnalysisResult, Results, answers
from ..system.system import System
from .files import FilePath, replacing
from .packing import Packer, Unpacker

SUFFIX = ".arcbeam-results"
FORMAT_VERSION = 1
_INDEX = "results.json"
_REBUILT = ("name", "analysis", "system", "bookmark")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, LookupError, TypeError, AttributeError, RuntimeError)


def results_path(model_path: FilePath) -> Path:
    """Where the results of a model file are kept."""
    path = Path(model_path)
    return path.with_name(path.name.removesuffix(".arcbeam") + SUFFIX)


def _numbering(system: System) -> list[Array]:
    return [system.mesh.coordinates, system.unknowns.index, system.unknowns.node]


def _last_residual(result: AnalysisResult) -> float:
    return residual(result, result.path[-1]) if result.path else 0.0


def save_results(results: Results, path: FilePath) -> None:
    """Write results that `load_results` reads without solving. The old file stays whole until the new one is."""
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:

        def store(array: Array) -> str:
            name = f"arrays/{len(archive.filelist)}.npy"
            with archive.open(name, "w", force_zip64=array.nbytes > 2**30) as file:
                np.lib.format.write_array(file, np.ascontiguousarray(array).reshape(array.shape), (1, 0), False)
            return name

        packer, analyses = Packer(store), {}
        for name, result in results.items():
            solution = result._solution
            analyses[name] = {
                "numbering": packer.pack(_numbering(solution.system)),
                "origin": packer.pack(solution.system.origin if solution.system.origin.any() else None),
                "residual": _last_residual(result),
                "solution": {
                    one.name: packer.pack(getattr(solution, one.name))
                    for one in fields(solution)
                    if one.name not in _REBUILT
                },
            }
        index = {"arcbeam_results": FORMAT_VERSION, "model": results.model.to_dict(), "analyses": analyses}
        archive.writestr(_INDEX, json.dumps(index), zipfile.ZIP_DEFLATED)


def _array(data: bytes) -> Array:
    """An array of plain numbers, which is never larger than the bytes that it came in."""
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, by_columns, kind = np.lib.format.read_array_header_1_0(stream)
    if kind.kind not in "biuf" or by_columns:
        raise ValueError("an array that does not hold numbers")
    return np.frombuffer(data, kind, math.prod(shape), stream.tell()).reshape(shape).copy()


def _restored(
    model: Model, name: str, saved: dict[str, Any], unpacker: Unpacker, progress: Progress
) -> Solution | None:
    """None if the model is no longer meshed and numbered as it was."""
    kept = {key: unpacker.unpack(value) for key, value in saved["solution"].items()}
    system = system_for(model, model.analyses[name], kept["fineness"], progress)
    for old, new in zip(unpacker.unpack(saved["numbering"]), _numbering(system), strict=True):
        if old.shape != new.shape or np.abs(old - new).max() > (1e-9 * system.mesh.size if new.dtype == float else 0):
            return None
    if saved["origin"] is not None:
        system = system.with_origin(unpacker.unpack(saved["origin"]))
    solution = Solution(name, model.analyses[name], system, **kept)
    for values in [*(state.values for state in solution.states), *(shape.values for shape in solution.shapes)]:
        if values.shape != (system.size,) or not np.isfinite(values).all():
            raise ValueError("a state that does not fit the mesh")
    return solution


def _read(archive: zipfile.ZipFile, path: FilePath, model: Model | None, progress: Progress) -> Results:
    index = json.loads(archive.read(_INDEX))
    if index["arcbeam_results"] > FORMAT_VERSION:
        raise InputError(f"{path} comes from a newer Arcbeam. Update Arcbeam, or solve again.")
    try:
        solved = Model(index["model"])
    except InputError:
        raise ValueError("a model that cannot be read") from None
    names = [name for name in index["analyses"] if model is None or answers(solved, name, model)]
    if model is not None and not names:
        raise InputError(f"{path} holds the results of another model, or of this one before it changed. Solve again.")
    unpacker, found = Unpacker(cache(lambda name: _array(archive.read(name)))), {}
    for name in names:
        progress.say(f"Reading the results of {name}")
        saved = index["analyses"][name]
        solution = _restored(solved, name, saved, unpacker, progress)
        if solution is None:
            raise InputError(f"{path} was solved on another mesh than this Arcbeam makes of the model. Solve again.")
        found[name] = AnalysisResult(solution)
        if not _last_residual(found[name]) <= 100 * saved["residual"] + 1e-6:
            raise InputError(f"The results in {path} do not satisfy the model's equations. Solve again.")
    return Results(model or solved, found)


def load_results(path: FilePath, model: Model | None = None, *, progress: Progress = SILENT) -> Results:
    """Read saved results. Given a model, return only the analyses that belong to it as it is now.

    Raises `InputError` if none does, or if the file is damaged.
    """
    if Path(path).exists() and not Path(path).is_file():
        raise InputError(f"{path} is not a file. Choose a file of results.")
    try:
        with zipfile.ZipFile(path) as archive:
            return _read(archive, path, model, progress)
    except OSError as error:
        reason = error.strerror or "it is damaged"
        raise InputError(f"{path} cannot be read: {reason}. Check its name and permissions, or solve again.") from None
    except _DAMAGE:
        raise InputError(f"{path} is damaged, or is no file of Arcbeam's results. Solve again.") from None
