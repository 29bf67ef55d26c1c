"""Which result is shown, and how."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.errors import Key
from ...core.numerics.arrays import Array
from ...core.results.field_values import FieldValues
from ...core.results.fields import FORCES
from ...core.results.results import AnalysisResult, Deformation, Mode
from .document import Document
from .frames import ENVELOPE, Frame, caption_of
from .solving import Solving

SWING_FRAMES = 32
FRAME_MILLISECONDS = 50
_MOST_PLAYED_STEPS = 80


@dataclass(frozen=True)
class Style:
    averaged: bool = True
    banded: bool = False
    edges: bool = True
    ghost: bool = False
    markers: bool = True
    reactions: bool = True
    directions: bool = False
    tension_side: bool = True
    """Of bending moments."""
    flipped: bool = False
    """Other diagrams have their positive values on the negative side of the local axis."""


class Display(QObject):
    """`frame` is None while the model itself is shown."""

    changed = Signal()
    posed = Signal()
    """Only the scale of the deformation or of the diagram has changed."""
    marked = Signal()
    """The cut through a member or the line through a region has changed."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document)
        self._solving = solving
        self.analysis = ""
        self.frame: Frame | None = None
        self.magnification = self.diagram_size = 1.0
        self.style = Style()
        self.hidden: frozenset[Key] = frozenset()
        self.limits: dict[tuple[str, str], tuple[float, float]] = {}
        """The user's own colour ranges, by field and unit."""
        self.cut: tuple[str, float] | None = None
        self.line: Array | None = None
        self._index, self._field, self._diagram, self._phase = -1, "von_mises", "", 0
        self._vibrates = True
        self._player = QTimer(self, interval=FRAME_MILLISECONDS)
        self._player.timeout.connect(lambda: self.show_phase(self._phase + 1))
        solving.updated.connect(self.show_analysis)
        document.changed.connect(self._leave_stale)
        document.opened.connect(self._forget)

    @property
    def result(self) -> AnalysisResult | None:
        return self._solving.results.get(self.analysis)

    @property
    def _has_envelope(self) -> bool:
        return bool(self.result and self.result.type == "envelope" and self.result.path and not self.result.modes)

    @property
    def shapes(self) -> list[Deformation]:
        """What the slider runs over. An envelope comes before its combinations, in the shape of the first."""
        result = self.result
        return [*result.path[: self._has_envelope], *result.modes, *result.path] if result else []

    @property
    def captions(self) -> list[str]:
        result, enveloped = self.result, self._has_envelope
        return [ENVELOPE] * enveloped + [caption_of(result, shape) for shape in self.shapes[enveloped:] if result]

    @property
    def index(self) -> int:
        return self._index

    @property
    def field(self) -> str:
        if self.frame is None or self._field in self.frame.fields:
            return self._field
        return "von_mises" if "von_mises" in self.frame.fields else "displacement"

    @property
    def values(self) -> FieldValues | None:
        return self.frame.values(self.field, self.style.averaged) if self.frame else None

    @property
    def diagram(self) -> str:
        """The section force that is drawn instead of a field, if any."""
        return self._diagram if self.frame and self._diagram and self._diagram in self.frame.forces else ""

    @property
    def deforms(self) -> bool:
        """An envelope has no one shape, and a diagram is drawn on the shape that is in equilibrium."""
        return self.frame is not None and not (self.diagram or self.frame.enveloped)

    @property
    def scale(self) -> float:
        if self.frame is None:
            return 1.0
        return self.frame.natural_scale * self.magnification if self.deforms else float(self.frame.recovery.finite)

    @property
    def swing(self) -> float:
        """A factor on the scale that oscillates while a mode or a linear result is animated."""
        if self.frame is None or self.plays_steps:
            return 1.0
        wave = math.cos(2 * math.pi * self._phase / SWING_FRAMES)
        return wave if self.frame.is_mode else (1 + wave) / 2

    @property
    def is_stale(self) -> bool:
        return self.frame is not None and not (
            self._solving.is_current(self.analysis) or self._solving.is_due(self.analysis)
        )

    def show_analysis(self, name: str) -> None:
        self.analysis, self.magnification = name, 1.0
        result = self.result
        self.show_index(0 if result and (result.modes or result.type == "envelope") else len(self.shapes) - 1)

    def show_index(self, index: int) -> None:
        shapes = self.shapes
        self._index = min(max(index, 0), len(shapes) - 1)
        self.show_shape(shapes[self._index] if shapes else None, self._has_envelope and self._index == 0)

    def show_shape(self, shape: Deformation | None, enveloped: bool = False) -> None:
        """Show a shape of the current analysis, or with None, the model."""
        self.frame = Frame(self.result, shape, enveloped) if shape and self.result else None
        self._player.stop()
        self._phase = 0
        if isinstance(shape, Mode) and (shape.kind == "mechanism" or (shape.kind == "vibration" and self._vibrates)):
            self._player.start()
        self.changed.emit()

    def set_field(self, name: str) -> None:
        """A field, or a section force."""
        self._field, self._diagram = (self._field, name) if name in FORCES else (name, "")
        if self.playing and not self.can_play:
            self.play(False)
        self.changed.emit()

    def set_scale(self, scale: float) -> None:
        if self.frame:
            self.magnification = scale / self.frame.natural_scale
            self.posed.emit()

    def set_diagram_size(self, size: float) -> None:
        self.diagram_size = size
        self.posed.emit()

    def restyle(self, **changes: bool) -> None:
        self.style = replace(self.style, **changes)
        self.changed.emit()

    def set_limits(self, limits: tuple[float, float] | None) -> None:
        """The colour range of the field that is shown; None for its own extremes."""
        if values := self.values:
            self.limits.pop((values.name, values.unit), None)
            self.limits |= {(values.name, values.unit): limits} if limits else {}
            self.changed.emit()

    def hide(self, keys: Iterable[Key]) -> None:
        """Leave out exactly these members and regions."""
        self.hidden = frozenset(keys)
        self.changed.emit()

    def set_cut(self, cut: tuple[str, float] | None) -> None:
        self.cut = cut
        self.marked.emit()

    def set_line(self, line: Array | None) -> None:
        self.line = line
        self.marked.emit()

    @property
    def plays_steps(self) -> bool:
        """A path is animated step by step. Anything else swings."""
        return bool(self.frame and self.frame.recovery.finite and len(self.frame.result.path) > 1)

    @property
    def can_play(self) -> bool:
        return self.plays_steps or self.deforms

    @property
    def playing(self) -> bool:
        return self._player.isActive()

    @property
    def phases(self) -> int:
        """The number of pictures in one round of the animation."""
        return min(len(self.shapes), _MOST_PLAYED_STEPS) if self.plays_steps else SWING_FRAMES

    def play(self, on: bool, by_hand: bool = False) -> None:
        """With `by_hand`, only `show_phase` moves the animation on."""
        self._player.blockSignals(by_hand)
        self._player.start() if on and self.can_play else self._player.stop()
        self._phase = 0
        if self.frame and getattr(self.frame.shape, "kind", "") == "vibration":
            self._vibrates = on
        self.changed.emit()

    def show_phase(self, phase: int) -> None:
        self._phase = phase % self.phases
        if self.plays_steps and self.result:
            self._index = round(self._phase * (len(self.shapes) - 1) / (self.phases - 1))
            self.frame = Frame(self.result, self.shapes[self._index])
            self.changed.emit()
        else:
            self.posed.emit()

    def _forget(self) -> None:
        self.hidden, self.limits, self._diagram, self.diagram_size = frozenset(), {}, "", 1.0
        self.cut = self.line = None
        self.changed.emit()

    def _leave_stale(self) -> None:
        """An edit shows the model, so that the user sees what it did."""
        if self.is_stale:
            self.show_shape(None)
        else:
            self.changed.emit()
