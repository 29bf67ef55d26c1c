"""Which result is shown, and how."""

import math
from functools import cached_property

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.numerics.arrays import Array
from ...core.results.results import AnalysisResult, Deformation, Mode, Step
from .document import Document
from .solving import Solving

_SHOWN_DISPLACEMENT = 0.1
_SHOWN_ROTATION = 0.6


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step for step in (1, 2, 5) if step * power <= value * (1 + 1e-9)) * power


def caption_of(result: AnalysisResult, shape: Deformation) -> str:
    if isinstance(shape, Mode):
        number = (
            1 + [mode for mode in result.modes if mode.kind == shape.kind].index(shape) if shape in result.modes else 1
        )
        return {
            "buckling": f"Buckling mode {number}, factor {shape.value:.6g}",
            "reversed": f"Load reversed: mode {number}, factor {shape.value:.6g}",
            "vibration": f"Mode {number}, {shape.value:.6g} Hz",
            "critical": f"Critical mode at load factor {shape.value:.6g}",
            "mechanism": "Mechanism: this motion strains nothing",
        }[shape.kind]
    assert isinstance(shape, Step)
    if result.type != "nonlinear":
        return shape.label or "Linear static"
    stability = "" if shape.stable else ", unstable"
    return f"Step {result.path.index(shape) + 1} of {len(result.path)}, load factor {shape.load_factor:.6g}{stability}"


class Frame:
    """One shape of one result, with what is derived from it for drawing."""

    def __init__(self, result: AnalysisResult, shape: Deformation) -> None:
        self.result, self.shape = result, shape
        self.body, self.recovery = result._body, shape._recovery
        self.model = self.body.system.model
        self._fields: dict[str, Array] = {}

    @property
    def is_mode(self) -> bool:
        return isinstance(self.shape, Mode)

    @cached_property
    def fields(self) -> list[str]:
        return self.body.fields(motion_only=self.is_mode)

    def field(self, name: str) -> Array:
        if name not in self._fields:
            self._fields[name] = self.body.field(self.recovery, name)
        return self._fields[name]

    @cached_property
    def natural_scale(self) -> float:
        """True scale for large displacements. Small ones are magnified to be seen, and modes to be understood."""
        if self.recovery.finite:
            return 1.0
        system = self.body.system
        rotation = system.extremes(self.recovery.values)[1]
        size = max(
            self.recovery.largest_displacement / (_SHOWN_DISPLACEMENT * system.mesh.size), rotation / _SHOWN_ROTATION
        )
        if not size:
            return 1.0
        return 1 / size if self.is_mode else 1.0 if 1 < size < 4 else round_down(1 / size)


class Display(QObject):
    """`frame` is None while the model itself is shown."""

    changed = Signal()
    posed = Signal()
    """Only the scale of the deformation has changed."""

    def __init__(self, document: Document, solving: Solving) -> None:
        super().__init__(document)
        self._solving = solving
        self.analysis = ""
        self.frame: Frame | None = None
        self.magnification = 1.0
        self._index, self._field, self._phase = -1, "von_mises", 0.0
        self._swing = QTimer(self, interval=40)
        self._swing.timeout.connect(self._advance)
        solving.updated.connect(self.show_analysis)
        document.changed.connect(self._leave_stale)

    @property
    def result(self) -> AnalysisResult | None:
        return self._solving.results.get(self.analysis)

    @property
    def shapes(self) -> list[Deformation]:
        """What the slider runs over."""
        return [*self.result.modes, *self.result.path] if self.result else []

    @property
    def index(self) -> int:
        return self._index

    @property
    def field(self) -> str:
        return self._field if self.frame is None or self._field in self.frame.fields else "displacement"

    @property
    def scale(self) -> float:
        return self.frame.natural_scale * self.magnification if self.frame else 1.0

    @property
    def swing(self) -> float:
        """A factor on the scale that oscillates while a mode is animated."""
        return math.cos(self._phase)

    @property
    def is_stale(self) -> bool:
        return self.frame is not None and not self._solving.is_current(self.analysis)

    def show_analysis(self, name: str) -> None:
        self.analysis, self.magnification = name, 1.0
        result = self.result
        self.show_index(0 if result and (result.modes or result.type == "envelope") else len(self.shapes) - 1)

    def show_index(self, index: int) -> None:
        shapes = self.shapes
        self._index = min(max(index, 0), len(shapes) - 1)
        self.show_shape(shapes[self._index] if shapes else None)

    def show_shape(self, shape: Deformation | None) -> None:
        """Show a shape of the current analysis, or with None, the model."""
        self.frame = Frame(self.result, shape) if shape and self.result else None
        self._swing.stop()
        self._phase = 0.0
        if isinstance(shape, Mode) and shape.kind == "mechanism":
            self._swing.start()
        self.changed.emit()

    def set_field(self, name: str) -> None:
        self._field = name
        self.changed.emit()

    def set_scale(self, scale: float) -> None:
        if self.frame:
            self.magnification = scale / self.frame.natural_scale
            self.posed.emit()

    def _advance(self) -> None:
        self._phase += 0.16
        self.posed.emit()

    def _leave_stale(self) -> None:
        """An edit shows the model, so that the user sees what it did."""
        if self.is_stale:
            self.show_shape(None)
        else:
            self.changed.emit()
