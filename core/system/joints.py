"""The links that offsets, releases and straight bars need."""

from dataclasses import fields
from itertools import combinations

import numpy as np

from ..meshing.mesh import Mesh, Ties
from ..numerics.arrays import Array, dot, norm
from .links import Joints, Link, Sliders
from .supports import Restraints
from .unknowns import Unknowns


def _lock_loose_joints(ties: Ties, unknowns: Unknowns, restraints: Restraints) -> tuple[Array, dict[int, Array]]:
    """Where every member is hinged about some axis, nothing turns the joint itself, so it takes the first's rotation.

    Returns the releases that remain, and the loose axes (as columns) of each such joint.
    """
    released, loose = ties.released & unknowns.present, {}
    holds = ~released[:, 3:] | ties.offset.any(axis=1, keepdims=True)
    joints, first, inverse = np.unique(ties.joint, return_index=True, return_inverse=True)
    stiffness = np.zeros((len(joints), 3, 3))
    np.add.at(stiffness, inverse, (ties.axes * holds[:, None]) @ ties.axes.mT)
    stiffness[unknowns.index[joints, 5] > 0] += np.eye(3)
    for row, joint in enumerate(joints.tolist()):
        for axis in restraints.turning_axes(joint):
            stiffness[row] += np.outer(axis, axis)
    sizes, directions = np.linalg.eigh(stiffness)
    for row in np.flatnonzero(sizes[:, 0] < 1e-9).tolist():
        axes = loose[int(joints[row])] = directions[row][:, sizes[row] < 1e-9]
        overlap = ties.axes[first[row]].T @ axes
        best = max(combinations(range(3), axes.shape[1]), key=lambda rows: abs(np.linalg.det(overlap[list(rows)])))
        released[first[row], 3 + np.array(best)] = False
    return released, loose


def tie_links(mesh: Mesh, unknowns: Unknowns, restraints: Restraints) -> tuple[list[Link], dict[int, Array]]:
    if not mesh.ties:
        return [], {}
    ties = Ties(*(np.concatenate([getattr(one, field.name) for one in mesh.ties]) for field in fields(Ties)))
    released, loose = _lock_loose_joints(ties, unknowns, restraints)
    slaves = unknowns.at(ties.node, 6)
    # Three hinge angles in a row would lock at 90°, so a ball joint leaves the end its own rotation instead.
    ball = released[:, 3:].all(axis=1)
    slaves[ball, 3:], released[ball, 3:] = 0, False
    relative = unknowns.new(ties.node, released, np.repeat([1, unknowns.size], 3))
    masters = np.concatenate([unknowns.at(ties.joint, 6), relative], axis=1)
    return [Joints(slaves, masters, ties.offset, ties.axes)], loose


def slider_links(mesh: Mesh, unknowns: Unknowns) -> list[Link]:
    if not mesh.sliders:
        return []
    node, start, end = np.concatenate(mesh.sliders).T
    if not len(node):
        return []
    chord = mesh.coordinates[end] - mesh.coordinates[start]
    fraction = dot(mesh.coordinates[node] - mesh.coordinates[start], chord) / dot(chord, chord)
    slide = unknowns.new(node, np.ones((len(node), 1), bool), norm(chord)[:, None])
    masters = np.concatenate([unknowns.index[start, :3], unknowns.index[end, :3], slide], axis=1)
    return [Sliders(unknowns.index[node, :3], masters, fraction, chord)]
