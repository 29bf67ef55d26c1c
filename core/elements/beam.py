"""Curved isoparametric Timoshenko beams of two, three and four nodes, through any rotation.

The centre line r and three directors d_i are interpolated between the nodes. The measures

    Γ_i = d_i · r′,    κ_i = ½ ε_ijk d_k · d_j′,

less their values at rest, are objective and path independent. The directors start along the global axes, and the
measures are turned into the section's axes at each Gauss point, so the initial curvature costs no interpolation error.
With γ the shear strain at the shear centre, the strains are [|r′| − 1 + ½(γ² − Γy² − Γz²), γy, γz, κx, κy, κz, ½κx²],
and with warping also [w′, κx − w]. The stretch is not taken from Γx: interpolated directors shorten between the
nodes, which would let tension buckle a coarse mesh.
One Gauss point fewer than nodes gives the mixed element, which does not lock.
"""

import numpy as np

from ..meshing.mesh import LineSet, Mesh
from ..numerics import rotations
from ..numerics.arrays import IDENTITY, Array, cross, dot, norm, outer, trace
from ..numerics.lines import SAMPLES, gauss, shape
from ..sections.constants import Constants
from .block import Elastic, Kinematics, quadratic
from .line import LineBlock, orthonormal
from .yielding import SECTION_STRAINS, Stations

_WARPING_PENALTY = 300.0
"""Times GIp, this holds the warping amplitude to the rate of twist, as Vlasov's theory does."""


class Beam(LineBlock):
    def __init__(self, mesh: Mesh, lines: LineSet, dofs: Array) -> None:
        super().__init__(mesh, lines, dofs)
        self.points, weights = gauss(self.nodes - (lines.options.integration == "mixed"))
        jacobians = self.jacobians(self.points)
        self.weights = weights * jacobians
        self._shapes = shape(self.nodes, self.points)
        self._slopes = shape(self.nodes, self.points, 1) / jacobians[..., None]
        self._tangent = self._slopes @ self.chords
        section = self.constants(self.points)
        self._strains = 9 if self.warping else 7
        self._linear, self._second = self._strain_map(section)
        free = {"temperature": self.material("expansion"), "pressure": self.pressure_strain(self.points)}
        axial = np.eye(self._strains)[0]
        self.elastic = Elastic(self._moduli(section), {name: size[..., None] * axial for name, size in free.items()})
        self.law = self.elastic

    def _interpolate(self, triads: Array) -> tuple[Array, Array]:
        flat = triads.reshape(self.count, self.nodes, 9)
        size = (self.count, len(self.points), 3, 3)
        return (self._shapes @ flat).reshape(size), (self._slopes @ flat).reshape(size)

    def _strain_map(self, section: Constants) -> tuple[Array, Array]:
        """From the measures [Γ, κ, |r′| − 1, w′, w] to the strains, as the two terms of `quadratic`."""
        size = self._strains
        linear = np.zeros((*self.weights.shape, self._strains, size))
        linear[..., 1:6, 1:6], linear[..., 0, 6] = np.eye(5), 1
        linear[..., 1, 3], linear[..., 2, 3] = -section.zs, section.ys
        if self.warping:
            linear[..., 7, 7], linear[..., 8, 3], linear[..., 8, 8] = 1, 1, -1
        triads = orthonormal(self._interpolate(self.lines.triads)[0])
        triads = rotations.matrix(rotations.between(triads[..., 0], self._tangent)) @ triads
        linear[..., :3], linear[..., 3:6] = linear[..., :3] @ triads.mT, linear[..., 3:6] @ triads.mT
        second = np.zeros((*linear.shape, size))
        second[:, :, 0] = linear[..., 1:3, :].mT @ linear[..., 1:3, :]
        second[:, :, 0, :3, :3] = 0
        second[:, :, 6] = outer(linear[:, :, 3], linear[:, :, 3])
        return linear, second

    def _moduli(self, section: Constants) -> Array:
        young, shear = self.material("E"), self.material("shear_modulus")
        moduli = np.zeros((*self.weights.shape, self._strains, self._strains))
        areas = shear * section.A / (section.fyy * section.fzz - section.fyz**2)
        diagonal = [young * section.A, areas * section.fzz, areas * section.fyy, shear * section.J]
        diagonal += [young * section.Iy, young * section.Iz, young * section.helical]
        if self.warping:
            diagonal += [young * section.Cw, _WARPING_PENALTY * shear * (section.Iy + section.Iz)]
        for index, value in enumerate(diagonal):
            moduli[..., index, index] = value
        moduli[..., 1, 2] = moduli[..., 2, 1] = -areas * section.fyz
        moduli[..., 4, 5] = moduli[..., 5, 4] = -young * section.Iyz
        coupling = self._wagner_coupling(section)
        return coupling.mT @ moduli @ coupling

    def _wagner_coupling(self, section: Constants) -> Array:
        """Twist lengthens each fibre by ½r²κx², which stretches and bends the section: the Wagner effect."""
        coupling, share = np.tile(np.eye(self._strains), (*self.weights.shape, 1, 1)), self.wagner_share(section)
        for index, value in ((0, section.polar), (4, section.wagner_z), (5, -section.wagner_y), (6, 1)):
            coupling[..., index, 6] = share * value
        return coupling

    def stations(self) -> Stations:
        coupling = self._wagner_coupling(self.constants(self.points))
        return Stations(self.points, np.eye(SECTION_STRAINS, self._strains) @ coupling)

    def kinematics(self, local: Array) -> Kinematics:
        measures = self._measures(local)
        return measures.chain(*quadratic(measures.strain, self._linear, self._second))

    def _measures(self, local: Array) -> Kinematics:
        count, nodes, points = self.count, self.nodes, len(self.points)
        nodal = self.nodal(local)
        moved = nodal[..., :3] - nodal[:, :1, :3]
        change = rotations.turn(nodal[..., 3:])
        director_change, rates = self._interpolate(change)
        triads, directors = IDENTITY + change, IDENTITY + director_change
        stretch = self._slopes @ moved
        tangent = self._tangent + stretch

        length = norm(tangent)

        values = np.zeros((count, points, self._strains))
        values[..., 6] = dot(self._tangent + tangent, stretch) / (1 + length)
        values[..., :3] = (tangent[:, :, None] @ director_change)[:, :, 0] + stretch
        values[..., 3:6] = -0.5 * rotations.axial(directors.mT @ rates)

        shapes, slopes = self._shapes[None, :, None, :, None], self._slopes[:, :, None, :, None]
        axes = triads.transpose(0, 3, 1, 2)[:, None]
        here, rate = directors.mT[:, :, :, None], rates.mT[:, :, :, None]
        lever = 0.5 * (slopes * here - shapes * rate)
        after, before = [1, 2, 0], [2, 0, 1]
        parts = np.zeros((count, points, 7, nodes, 6))
        parts[:, :, 6, :, :3] = outer(self._slopes, tangent / length[..., None])
        parts[:, :, :3, :, :3] = slopes * here
        parts[:, :, :3, :, 3:] = shapes * cross(axes, tangent[:, :, None, None])
        parts[:, :, 3:6, :, 3:] = cross(axes[:, :, after], lever[:, :, before]) - cross(
            axes[:, :, before], lever[:, :, after]
        )
        gradient = parts.reshape(count, points, 7, -1)
        if extra := self.dofs.shape[1] - 6 * nodes:
            gradient = np.pad(gradient, ((0, 0), (0, 0), (0, 2 * self.warping), (0, extra)))
        if self.warping:
            gradient[:, :, 7, -nodes:], gradient[:, :, 8, -nodes:] = self._slopes, self._shapes
            values[..., 7:] = np.einsum("ngpk,nk->ngp", gradient[:, :, 7:, -nodes:], local[:, -nodes:])
        return Kinematics(values, gradient, lambda stress: self._geometric(stress, triads, self.chords + moved))

    def _geometric(self, stress: Array, triads: Array, places: Array) -> Array:
        """The second derivative of Σ (n · Γ + m · κ + N |r′|). Γ and κ are bilinear in positions and directors."""
        count, nodes = self.count, self.nodes
        pairs = (self._shapes[:, :, None] * self._slopes[:, :, None]).reshape(count, -1, nodes * nodes)
        sums = (pairs.mT @ stress[..., :6]).reshape(count, nodes, nodes, 6)
        pulls = sums[..., :3] @ triads.mT
        turning = 0.5 * rotations.skew(sums[..., 3:] - sums[..., 3:].transpose(0, 2, 1, 3))
        products = triads[:, :, None] @ turning @ triads[:, None].mT
        spins = trace(products) - products.mT
        own = np.arange(nodes)
        spins[:, own, own] += rotations.spin_hessian(pulls.mT @ places[:, None] + products.sum(axis=2))
        mixed = rotations.skew(pulls)
        matrix = np.zeros((count, nodes, 6, nodes, 6))
        tangent = self._slopes @ places
        square = dot(tangent, tangent)[..., None, None]
        across = stress[..., 6, None, None] * (IDENTITY - outer(tangent, tangent) / square) / np.sqrt(square)
        strings = outer(self._slopes, self._slopes).reshape(count, -1, nodes * nodes).mT @ across.reshape(count, -1, 9)
        matrix[:, :, :3, :, :3] = strings.reshape(count, nodes, nodes, 3, 3).transpose(0, 1, 3, 2, 4)
        matrix[:, :, 3:, :, 3:] = spins.transpose(0, 1, 3, 2, 4)
        matrix[:, :, 3:, :, :3] = mixed.transpose(0, 1, 3, 2, 4)
        matrix[:, :, :3, :, 3:] = mixed.transpose(0, 2, 4, 1, 3)
        return self.padded(matrix)

    def mass(self) -> Array:
        mass, weights = self.translation_mass(), shape(self.nodes, SAMPLES)
        mass[:, :, 3:, :, 3:] = np.einsum("nsij,sa,sb->naibj", self.inertia()[1], weights, weights, optimize=True)
        return self.padded(mass)
