"""One result followed from step to step, as the axes of a plot need it."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..analyses.solution import State
from ..errors import InputError
from ..model import Model, units
from ..model.fields import absent_motions
from ..model.members import MOTIONS
from ..model.units import Dimension
from ..numerics.arrays import Array, norm
from .fields import FIELDS
from .results import AnalysisResult, Step

_REACTIONS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
_STRESSES = ("xx", "yy", "zz", "xy", "von_mises")
_MEMBRANE_STRESSES = ("meridional", "hoop", "membrane_shear", "von_mises")
KINDS: dict[str, tuple[str, Dimension]] = {
    "load_factor": ("Load factor", units.NUMBER),
    **{name: (f"Displacement {name}", units.LENGTH) for name in MOTIONS[:3]},
    **{name: (f"Rotation {name}", units.ROTATION) for name in MOTIONS[3:]},
    **{name: (f"Reaction {name}", units.FORCE if name[0] == "F" else units.MOMENT) for name in _REACTIONS},
    **{name: (FIELDS[name].label, units.STRESS) for name in (*_MEMBRANE_STRESSES[:3], *_STRESSES)},
    "member_stress": ("Peak von Mises stress", units.STRESS),
    "largest_displacement": ("Largest displacement", units.LENGTH),
}
_known: WeakKeyDictionary[State, dict["Quantity", float]] = WeakKeyDictionary()


def kinds_in(model: Model) -> list[str]:
    absent = {*absent_motions(model.space)}
    absent |= {reaction for reaction, motion in zip(_REACTIONS, MOTIONS, strict=True) if motion in absent}
    stresses = _MEMBRANE_STRESSES if model.space == "axisymmetric" else _STRESSES if model.regions else ()
    absent |= {*_STRESSES, *_MEMBRANE_STRESSES} - {*stresses}
    return [kind for kind in KINDS if kind not in absent and (kind != "member_stress" or model.members)]


@dataclass(frozen=True)
class Quantity:
    """A key of `KINDS`, at a point or (for "member_stress") in a member."""

    kind: str = "load_factor"
    place: str = ""

    @property
    def collection(self) -> str | None:
        """The collection that `place` names an entry of."""
        return {"load_factor": None, "largest_displacement": None, "member_stress": "members"}.get(self.kind, "points")

    def title(self, system: str) -> str:
        label, dimension = KINDS[self.kind]
        where = {"points": f" at {self.place}", "members": f" in {self.place}"}.get(self.collection or "", "")
        return label + where + (f" [{unit}]" if (unit := dimension.label(system)) else "")

    def of(self, step: Step) -> float:
        if self.collection is None:
            return float(getattr(step, self.kind))
        if self.kind in MOTIONS:
            return float(step._motion(self.place)[MOTIONS.index(self.kind)])
        if self.kind in _REACTIONS:
            return float(step.reaction(self.place)[_REACTIONS.index(self.kind)])
        if self.kind in (*_STRESSES, *_MEMBRANE_STRESSES):
            return step.stress(self.place)[self.kind]
        step._owner._span(self.place)
        body = step._owner._body
        own = body.skin.source[body.skin.owner == body.owners.index(("members", self.place))]
        return float(body.field(step._recovery, "von_mises")[own].max())

    def along(self, result: AnalysisResult) -> Array:
        """Its value in every state of the path; NaN if the place is not in this result."""
        values = []
        for step in result.path:
            known = _known.setdefault(step._state, {})
            if self not in known:
                try:
                    known[self] = self.of(step)
                except InputError:
                    known[self] = np.nan
            values.append(known[self])
        return np.array(values)


def telling_quantity(result: AnalysisResult) -> Quantity:
    """The motion that shows a path best: the one that its stop watches, or else the largest of a named point."""
    stop = getattr(result._solution.analysis, "stop", None)
    if stop is not None and stop.point is not None:
        return Quantity(stop.dof, stop.point)
    if result.path:
        last = result.path[-1]
        names = list(last._mesh.point_nodes)
        moved = last.displacements[list(last._mesh.point_nodes.values())]
        if names and norm(moved).max() > 0.2 * norm(last.displacements).max():
            point, axis = np.unravel_index(np.abs(moved).argmax(), moved.shape)
            return Quantity(MOTIONS[axis], names[point])
    return Quantity("largest_displacement")
