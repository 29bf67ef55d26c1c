"""Which points lie near which, on grids. SciPy's k-d tree would take longer to import than this takes to run."""

from itertools import product

import numpy as np

from .arrays import Array, norm, ranges

_CELLS = 2**20
_AT_ONCE = 200_000


def pairs_within(centres: Array, radii: Array, points: Array) -> tuple[Array, Array]:
    """The indices (ball, point) of every point inside a ball, in order."""
    if len(centres) * len(points) < _AT_ONCE / 10:
        balls, inside = np.nonzero(norm(points - centres[:, None]) <= radii[:, None])
        return balls, inside
    low, extent = points.min(axis=0), float(np.ptp(points, axis=0).max()) or 1.0
    centres, points = centres - low, points - low
    widths = np.clip(2.001 * radii, 2 * extent / _CELLS, 2 * extent)
    levels, found = np.floor(np.log2(widths)), []
    for balls in (np.flatnonzero(levels == level) for level in np.unique(levels)):
        found += _on_grid(balls, centres, radii, points, widths[balls].max())
    balls, inside = np.divmod(np.sort(np.concatenate(found)), len(points))
    return balls, inside


def _on_grid(balls: Array, centres: Array, radii: Array, points: Array, width: float) -> list[Array]:
    """Pairs as ball × number of points + point. In cells of this width, a ball meets at most two along each axis."""
    strides = _CELLS ** np.arange(points.shape[1], dtype=np.int64)
    keys = (points / width).astype(np.int64) @ strides
    order = np.argsort(keys)
    keys, found = keys[order], []
    first = np.clip((centres[balls] - radii[balls, None]) / width, 0, _CELLS - 2).astype(np.int64) @ strides
    for step in product((0, 1), repeat=len(strides) - 1):
        row = first + np.array([0, *step]) @ strides
        starts = np.searchsorted(keys, row)
        counts = np.searchsorted(keys, row + 2) - starts
        for part in np.split(np.arange(len(balls)), np.flatnonzero(np.diff(np.cumsum(counts) // _AT_ONCE)) + 1):
            ball, point = np.repeat(balls[part], counts[part]), order[ranges(starts[part], counts[part])]
            found.append((ball * len(points) + point)[norm(points[point] - centres[ball]) <= radii[ball]])
    return found
