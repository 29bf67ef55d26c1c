"""Linear springs from single unknowns to the ground."""

import numpy as np

from ..numerics.arrays import Array
from .block import Block, Elastic, Kinematics


class GroundSprings(Block):
    def __init__(self, dofs: Array, stiffness: Array) -> None:
        self.dofs = dofs[:, None]
        self.weights = np.ones(self.dofs.shape)
        self.law = Elastic(stiffness[:, None, None, None], {})

    def kinematics(self, local: Array) -> Kinematics:
        return Kinematics(local[:, None], np.ones((len(local), 1, 1, 1)), lambda stress: self.mass())

    def mass(self) -> Array:
        return np.zeros((len(self.dofs), 1, 1))

    def strain_size(self, strain: Array) -> float:
        return 0.0
