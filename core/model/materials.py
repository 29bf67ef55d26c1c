"""Materials."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from . import units
from .fields import Entry, Measures, Modulus, about

PoissonRatio = Annotated[float, Field(gt=-1, le=0.5), Measures(units.NUMBER)]
Density = Annotated[float, Field(ge=0), Measures(units.DENSITY)]
Expansion = Annotated[float, Measures(units.EXPANSION)]


class Material(Entry):
    label = "Material"
    rivals = (("nu", "G"),)

    E: Modulus = about("Young's modulus E", "Stiffness in tension and compression.")
    nu: PoissonRatio | None = about("Poisson's ratio ν", "Give this or the shear modulus.", None)
    G: Modulus | None = about("Shear modulus G", "Give this or Poisson's ratio.", None)
    density: Density | None = about("Density", "Mass per volume, for gravity and natural frequencies.", None)
    expansion: Expansion | None = about("Thermal expansion", "Strain per degree, for temperature loads.", None)
    yield_stress: Modulus | None = about("Yield stress", "Stresses are compared with it.", None)

    @model_validator(mode="after")
    def _has_one_shear_stiffness(self) -> Self:
        if self.nu is None and self.G is None:
            raise ValueError("Give Poisson's ratio 'nu' or the shear modulus 'G'")
        # Handbooks round G, as in E = 210 GPa, ν = 0.3, G = 81 GPa.
        if self.nu is not None and self.G is not None and abs(self.G * 2 * (1 + self.nu) / self.E - 1) > 0.02:
            raise ValueError("'nu' and 'G' contradict each other, since G = E / (2 + 2ν). Give only one of them")
        return self

    @property
    def shear_modulus(self) -> float:
        return self.G if self.G is not None else self.E / (2 + 2 * self.poisson)

    @property
    def poisson(self) -> float:
        return self.nu if self.nu is not None else self.E / (2 * self.shear_modulus) - 1
