"""The quantities that a body can be coloured by."""

from dataclasses import dataclass
from typing import Literal

from ..model import units
from ..model.units import Dimension


@dataclass(frozen=True)
class Field:
    """`only` names the one kind of part that has the field. A field `of_motion` exists for modes too."""

    label: str
    dimension: Dimension
    signed: bool = True
    only: Literal["members", "regions"] | None = None
    of_motion: bool = False


FIELDS = {
    "von_mises": Field("von Mises stress", units.STRESS, signed=False),
    "normal": Field("Normal stress σx", units.STRESS, only="members"),
    "shear": Field("Shear stress τ", units.STRESS, signed=False, only="members"),
    "xx": Field("Stress σxx", units.STRESS, only="regions"),
    "yy": Field("Stress σyy", units.STRESS, only="regions"),
    "zz": Field("Stress σzz", units.STRESS, only="regions"),
    "xy": Field("Stress σxy", units.STRESS, only="regions"),
    "displacement": Field("Displacement", units.LENGTH, signed=False, of_motion=True),
    "ux": Field("Displacement ux", units.LENGTH, of_motion=True),
    "uy": Field("Displacement uy", units.LENGTH, of_motion=True),
    "uz": Field("Displacement uz", units.LENGTH, of_motion=True),
}
