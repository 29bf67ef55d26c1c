"""Element vectors and matrices into global ones."""

import copy
from collections.abc import Iterable, Sequence

import numpy as np
from scipy import sparse

from ..numerics.arrays import Array


def refilled(structure: sparse.csr_array, data: Array) -> sparse.csr_array:
    """Other values on the same pattern, without the checks of SciPy's constructor, which outweigh a small solve."""
    matrix = copy.copy(structure)
    matrix.data = data
    return matrix


def gather(size: int, parts: Iterable[tuple[Array, Array]]) -> Array:
    """Sum (unknowns, values) into one vector."""
    total = np.zeros(size)
    for dofs, values in parts:
        np.add.at(total, dofs.ravel(), values.ravel())
    total[0] = 0
    return total


def _run_starts(size: int, groups: Sequence[Array]) -> Array:
    """Whether each unknown begins a run: unknowns that follow each other in every group, as those of a node do."""
    starts, used = np.zeros(size + 1, bool), np.zeros(size + 1, bool)
    for group in groups:
        breaks = np.diff(group, prepend=-2, append=-2) != 1
        starts[group[breaks[:, :-1]]] = starts[group[breaks[:, 1:]] + 1] = used[group] = True
    starts[:2] = True
    return (starts | ~used)[:size]


class Pattern:
    """The sparsity pattern of all unknowns, built once. What falls on unknown 0 goes to the first entry.

    It is worked out for whole runs of unknowns, which have 4 times fewer pairs in a plane and 36 times in a frame.
    """

    def __init__(self, size: int, groups: Sequence[Array]) -> None:
        leads = _run_starts(size, groups)
        first = np.flatnonzero(leads)
        self._run = run = np.cumsum(leads, dtype=np.int32) - 1
        self._within = np.arange(size, dtype=np.int32) - first.astype(np.int32)[run]
        leads[0] = False
        taken = [leads[group] for group in groups]
        columns = np.concatenate([*(run[group[one]] for group, one in zip(groups, taken, strict=True)), run[first]])
        counts = np.concatenate([[0], *(one.sum(axis=1) for one in taken), np.ones(len(first), int)])
        incidence = sparse.csr_array((np.ones(len(columns), bool), columns, np.cumsum(counts).astype(np.int32)))
        runs = incidence.T.tocsr() @ incidence
        runs.sort_indices()
        wide = runs[:, run]
        full = wide[run]
        self.size, self.entries, self._structure, self._starts = size, full.nnz, full, full.indptr
        # For each pair of runs, one more than the place of the second's first unknown in the rows of the first.
        places = np.flatnonzero(self._within[wide.indices] == 0) - np.repeat(wide.indptr[:-1], np.diff(runs.indptr))
        self._places = sparse.csr_array((places.astype(np.int32) + 1, runs.indices, runs.indptr))
        self._known: dict[int, tuple[Array, Array | None]] = {}

    def _find(self, dofs: Array) -> Array:
        run = self._run[dofs]
        differs = np.diff(run, prepend=-1).any(axis=0)
        run, spread = run[:, differs], np.cumsum(differs) - 1
        count, width = run.shape
        places = self._places[np.repeat(run, width, axis=1).ravel(), np.tile(run, width).ravel()]
        places = places.reshape(count, -1).take((width * spread[:, None] + spread).ravel(), axis=1)
        found = places + (self._starts[dofs][:, :, None] + (self._within[dofs] - 1)[:, None]).reshape(count, -1)
        return (found * (places > 0)).ravel()

    def positions(self, dofs: Array) -> Array:
        """Where the entries of these groups' matrices go. Kept from the second time: statics asks only once."""
        if (found := self._known.get(id(dofs), (dofs, None))[1]) is None:
            found = self._find(dofs) if len(dofs) else np.zeros(0, int)
            self._known[id(dofs)] = dofs, found.astype(np.intp) if id(dofs) in self._known else None
        return found

    def assemble(self, parts: Iterable[tuple[Array, Array]]) -> Array:
        """The values of the sum of (unknowns, matrices)."""
        data = np.zeros(self.entries)
        for dofs, matrices in parts:
            np.add.at(data, self.positions(dofs), matrices.ravel())
        data[0] = 0
        return data

    def matrix(self, data: Array) -> sparse.csr_array:
        return refilled(self._structure, data)
