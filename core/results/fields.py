"""The quantities that a body can be coloured by."""

from dataclasses import dataclass

from ..model import units
from ..model.units import Dimension


@dataclass(frozen=True)
class Field:
    """A field `of_motion` exists on every part, and for modes too. Any other is offered where a part lists it."""

    label: str
    dimension: Dimension
    signed: bool = True
    of_motion: bool = False


FIELDS = {
    "von_mises": Field("von Mises stress", units.STRESS, signed=False),
    "normal": Field("Normal stress σx", units.STRESS),
    "shear": Field("Shear stress τ", units.STRESS, signed=False),
    "xx": Field("Stress σxx", units.STRESS),
    "yy": Field("Stress σyy", units.STRESS),
    "zz": Field("Stress σzz", units.STRESS),
    "xy": Field("Stress σxy", units.STRESS),
    "mesh_error": Field("Mesh error", units.STRESS, signed=False),
    "displacement": Field("Displacement", units.LENGTH, signed=False, of_motion=True),
    "ux": Field("Displacement ux", units.LENGTH, of_motion=True),
    "uy": Field("Displacement uy", units.LENGTH, of_motion=True),
    "uz": Field("Displacement uz", units.LENGTH, of_motion=True),
}
