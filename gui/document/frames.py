"""One state of a result, as the window shows it."""

import math
from functools import cached_property

from ...core.results.field_values import FieldValues
from ...core.results.force_lines import ForceLines, force_names
from ...core.results.reactions import Reactions, support_reactions
from ...core.results.readout import Readout
from ...core.results.results import AnalysisResult, Deformation, Mode, Step
from ...core.results.swept import SweptPart

_SHOWN_DISPLACEMENT = 0.1
_SHOWN_ROTATION = 0.6
_DIAGRAM_STATIONS = 60_000
ENVELOPE = "Worst of all combinations"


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
    """One shape of one result, or the envelope of all, with what is derived from it for drawing."""

    def __init__(self, result: AnalysisResult, shape: Deformation, enveloped: bool = False) -> None:
        self.result, self.shape, self.enveloped = result, shape, enveloped
        self.body, self.recovery = result._body, shape._recovery
        self.readout: Readout = result.worst if enveloped else shape
        self.model = self.body.system.model
        self._values: dict[tuple[str, bool], FieldValues] = {}

    @property
    def caption(self) -> str:
        return ENVELOPE if self.enveloped else caption_of(self.result, self.shape)

    @property
    def is_mechanism(self) -> bool:
        return isinstance(self.shape, Mode) and self.shape.kind == "mechanism"

    @property
    def is_mode(self) -> bool:
        return isinstance(self.shape, Mode)

    @cached_property
    def fields(self) -> list[str]:
        return self.body.fields(motion_only=self.is_mode)

    def values(self, name: str, averaged: bool) -> FieldValues:
        if (name, averaged) not in self._values:
            self._values = dict(list(self._values.items())[-2:])
            self._values[name, averaged] = self.readout.field(name, averaged=averaged)
        return self._values[name, averaged]

    @cached_property
    def forces(self) -> list[str]:
        """The section forces that can be drawn as diagrams."""
        beams = (name for part in self.body.parts if isinstance(part, SweptPart) for _, name in part.owners)
        return [] if self.is_mode else force_names(self.model, beams)

    @cached_property
    def lines(self) -> ForceLines:
        intervals = 2 * min(max(_DIAGRAM_STATIONS // len(self.model.members) // 2, 2), 20)
        return ForceLines(*self.readout._subject(), intervals)

    @cached_property
    def reactions(self) -> dict[str, Reactions]:
        """Under the name of each combination."""
        return {by: support_reactions(recovery) for by, recovery in self.readout._subject()[1].items()}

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
