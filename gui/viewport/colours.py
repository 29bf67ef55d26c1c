"""Colour maps that are even to the eye, and round ticks for their legends."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.numerics.arrays import Array

_SEQUENTIAL = ("440154", "482878", "3e4989", "31688e", "26828e", "1f9e89", "35b779", "6ece58", "b5de2b", "fde725")
"""Samples of viridis (van der Walt and Smith)."""
_DIVERGING = ("3b4cc0", "6282ea", "8db0fe", "b8d0f9", "dddddd", "f5c4ad", "f49a7b", "de604d", "b40426")
"""Samples of Moreland's cool-to-warm map."""


@dataclass(frozen=True, eq=False)
class ColourScale:
    """`colours` spread evenly over `limits`. `least` and `greatest` are the field's own extremes."""

    colours: Array
    limits: tuple[float, float]
    least: float
    greatest: float

    @staticmethod
    def of(values: Array, signed: bool) -> "ColourScale":
        real = values[np.isfinite(values)]
        least, greatest = (float(real.min()), float(real.max())) if len(real) else (0.0, 0.0)
        size = max(abs(least), abs(greatest))
        least, greatest = (value if abs(value) > 1e-10 * size else 0.0 for value in (least, greatest))
        anchors = np.array([list(bytes.fromhex(colour)) for colour in (_DIVERGING if signed else _SEQUENTIAL)])
        shares, places = np.linspace(0, 1, 256), np.linspace(0, 1, len(anchors))
        colours = np.column_stack([np.interp(shares, places, channel) for channel in anchors.T])
        return ColourScale(colours, (-(size or 1) if signed else 0.0, size or 1.0), least, greatest)

    def ticks(self) -> Array:
        low, high = self.limits
        power = 10.0 ** math.floor(math.log10((high - low) / 8))
        step = next(size * power for size in (1, 2, 2.5, 5, 10) if (high - low) / (size * power) <= 8)
        return np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step + 0.0
