"""Members become line elements. Straight members that differ only in their ends are meshed together."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..errors import InputError, Problem
from ..model.curves import Line
from ..model.members import MOTIONS, Member
from ..model.sections import Rectangle
from ..model.supports import CurveSupport
from ..numerics import rotations
from ..numerics.arrays import IDENTITY, Array, cross, dot, norm, unit
from ..sections.constants import Constants
from ..sections.profile import Profile
from .defaults import FAMILIES, Resolution, default_divisions, default_element, shortest_share
from .mesh import LineSet, MemberSpan, Mesh, Strand, Ties
from .strands import graded, make_strand, member_fractions
from .topology import Topology

_SET_OPTIONS = ("shear", "warping", "integration", "hybrid", "penalty", "large_strain", "fourier_terms")


@dataclass(frozen=True, eq=False)
class _Batch:
    """Members with the same fields and the same places of nodes. `joints` is (members, nodes along them).

    `directions` are the members' tangents where they start.
    """

    names: list[str]
    member: Member
    element: str
    profile: int
    lengths: Array
    directions: Array
    strand: Strand
    joints: Array
    automatic: bool


def start_triads(tangents: Array, up: tuple[float, ...] | None, planar: bool, names: list[str]) -> Array:
    """Local axes, as columns, where members start."""
    if planar:
        second = cross(IDENTITY[2], tangents)
    else:
        vertical = np.abs(tangents[:, 2:]) > np.cos(np.radians(1))
        wanted = np.where(vertical, IDENTITY[0], IDENTITY[2]) if up is None else np.array(up)
        second = wanted - dot(wanted, tangents)[:, None] * tangents
        if (along := np.flatnonzero(norm(second) <= 1e-4 * norm(wanted))).size:
            text = "Its 'up' vector is zero or lies along the member. Give a direction across it."
            raise InputError(Problem(text, ("members", names[index]), "up") for index in along)
    return np.stack([tangents, unit(second), cross(tangents, unit(second))], axis=-1)


class MemberMesher:
    def __init__(self, mesh: Mesh, topology: Topology, resolution: Resolution) -> None:
        self.mesh, self.topology, self.resolution = mesh, topology, resolution
        self.model = mesh.model
        self.member_numbers = {name: index for index, name in enumerate(self.model.members)}
        self.material_numbers = {name: index for index, name in enumerate(self.model.materials)}
        self.profile_numbers: dict[tuple[str, ...], int] = {}
        self.bedding: dict[str, float] = {}
        for support in self.model.supports.values():
            if isinstance(support, CurveSupport):
                springs = [value for name, value in support.stiffnesses.items() if name[0] == "u"]
                self.bedding[support.on] = max([self.bedding.get(support.on, 0.0), *springs])

    def run(self) -> None:
        groups: dict[Any, list[str]] = {}
        curves, special = self.model.curves, {*self.topology.stops, *self.mesh.edges, *self.bedding}
        for name, member in self.model.members.items():
            plain = type(curves[member.curve]) is Line and member.curve not in special
            even = not (member.warping or member.element == "elbow" or self.resolution.plastic)
            plain = plain and (member.divisions is not None or even)
            groups.setdefault(tuple(vars(member).values())[1:] if plain else name, []).append(name)
        sets: dict[Any, list[tuple[_Batch, LineSet]]] = {}
        for key, names in groups.items():
            batch = self._single(names[0]) if isinstance(key, str) else self._straight(names)
            if not isinstance(curves[batch.member.curve], Line):
                self.mesh.curved += names
            options = (batch.element, *(getattr(batch.member, option) for option in _SET_OPTIONS))
            sets.setdefault(options, []).append((batch, self._elements(batch)))
        spans = {}
        for parts in sets.values():
            number, start = len(self.mesh.lines), 0
            for batch, lines in parts:
                count = len(lines.nodes) // len(batch.names)
                for name, length in zip(batch.names, batch.lengths.tolist(), strict=True):
                    spans[name] = MemberSpan(number, start, count, length, batch.automatic)
                    start += count
            arrays = [field.name for field in fields(LineSet)][2:]
            joined: dict[str, Any] = {name: np.concatenate([getattr(one, name) for _, one in parts]) for name in arrays}
            self.mesh.lines.append(replace(parts[0][1], **joined))
        self.mesh.members = {name: spans[name] for name in self.model.members}

    def _prepared(self, name: str) -> tuple[Member, int]:
        member = self.model.members[name]
        if member.thickness:
            # A membrane has no section. A square of its wall stands in, where one is asked for.
            wall = Rectangle(shape="rectangle", width=member.thickness, height=member.thickness)
            self.mesh.profiles.append(Profile((wall,), planar=True))
            return member, len(self.mesh.profiles) - 1
        assert member.section is not None
        if member.section not in self.profile_numbers:
            self.profile_numbers[member.section] = len(self.mesh.profiles)
            self.mesh.profiles.append(Profile.of(self.model, member.section, name))
        number = self.profile_numbers[member.section]
        # A round section does not warp, so there is no seventh unknown to give it.
        if member.warping and not Constants.from_rows(self.mesh.profiles[number].rows(np.array([0.5]))).Cw.any():
            member = member.model_copy(update={"warping": False})
        return member, number

    def _divisions(self, member: Member, element: str, profile: int, length: float, turn: float) -> int:
        assert member.material is not None
        return member.divisions or default_divisions(
            member,
            element,
            self.mesh.profiles[profile],
            self.model.materials[member.material],
            length,
            turn,
            self.bedding.get(member.curve),
            self.resolution,
        )

    def _straight(self, names: list[str]) -> _Batch:
        member, profile = self._prepared(names[0])
        members = self.model.members
        points = self.topology.end_points([members[name].curve for name in names])
        used, places = np.unique(points.ravel(), return_inverse=True)
        ends = np.array([self.mesh.point_nodes[self.topology.names[point]] for point in used.tolist()])[places]
        start, end = self.topology.places[points.T]
        lengths = norm(end - start)
        element = default_element(member, False, self.mesh.profiles[profile], self.resolution)
        order = FAMILIES[element].order
        intervals = order * self._divisions(member, element, profile, float(lengths.max()), 0)
        self.mesh.nodes.reserve(intervals * len(names), ("members", names[0]))
        fractions = np.linspace(0, 1, intervals + 1)
        inner = self.mesh.nodes.add(start[:, None] + fractions[1:-1, None] * (end - start)[:, None])
        joints = np.concatenate([ends[::2, None], inner, ends[1::2, None]], axis=1)
        if member.is_truss and inner.size:
            self._slide(joints, np.array([0, intervals]))
        strand = Strand(fractions, joints[0], order)
        return _Batch(
            names, member, element, profile, lengths, unit(end - start), strand, joints, member.divisions is None
        )

    def _single(self, name: str) -> _Batch:
        member, profile = self._prepared(name)
        path, straight = self.topology.paths[member.curve], isinstance(self.model.curves[member.curve], Line)
        if member.curve in self.mesh.edges:
            element, strand = self._along_edge(name, member)
        else:
            element = default_element(member, not straight, self.mesh.profiles[profile], self.resolution)
            order = FAMILIES[element].order
            divisions = self._divisions(member, element, profile, path.length, path.sharpest_turn)
            self.mesh.nodes.reserve(divisions * order, ("members", name))
            stops = self.topology.stops.get(member.curve, [])
            fractions = member_fractions(divisions, order, stops, movable=not straight)
            material = self.model.materials[member.material or ""]
            shortest = shortest_share(
                member, element, self.mesh.profiles[profile], material, path.length, self.resolution
            )
            fractions = graded(fractions, order, stops, shortest)
            strand = make_strand(self.mesh, self.topology, member.curve, fractions, order)
            if member.is_truss and straight and member.curve not in self.bedding:
                hinges = [stop.fraction for stop in stops if stop.active and stop.point >= 0]
                self._slide(strand.nodes[None], np.abs(fractions - np.array([0, *hinges, 1])[:, None]).argmin(axis=1))
        automatic = member.divisions is None and member.curve not in self.mesh.edges
        ends = self.topology.places[self.topology.end_points([member.curve])] if straight else None
        direction = path.tangent(np.zeros(1)) if ends is None else unit(ends[:, 1] - ends[:, 0])
        lengths = np.array([path.length])
        return _Batch([name], member, element, profile, lengths, direction, strand, strand.nodes[None], automatic)

    def _along_edge(self, name: str, member: Member) -> tuple[str, Strand]:
        edge, key = self.mesh.edges[member.curve], ("members", name)
        element = member.element or ("beam3" if edge.order == 2 and member.shear else "frame")
        order = FAMILIES[element].order
        if edge.order % order:
            fitting = ", ".join(name for name, family in FAMILIES.items() if edge.order % family.order == 0)
            raise InputError(
                f"{element} does not fit the region's edge that it lies on. Use {fitting}.", key, "element"
            )
        if member.divisions not in (None, (len(edge.nodes) - 1) // order):
            self.mesh.warnings.append(Problem("It lies on a region's edge, whose mesh replaces its 'divisions'.", key))
        return element, replace(edge, order=order)

    def _slide(self, joints: Array, hinges: Array) -> None:
        """Nothing stiffens a node inside a straight bar sideways, so it is kept on the line between the hinges."""
        inner = np.setdiff1d(np.arange(joints.shape[1]), hinges)
        after = np.searchsorted(hinges, inner)
        triples = np.stack([joints[:, inner], joints[:, hinges[after - 1]], joints[:, hinges[after]]], axis=-1)
        self.mesh.sliders.append(triples.reshape(-1, 3))

    def _triads(self, batch: _Batch, fractions: Array) -> Array:
        """Local axes (members, fractions, 3, 3)."""
        member = batch.member
        start = start_triads(batch.directions, member.up, self.model.space != "3d", batch.names)
        if isinstance(self.model.curves[member.curve], Line):
            triads = np.broadcast_to(start[:, None], (len(start), len(fractions), 3, 3))
        else:
            triads = (self.topology.paths[member.curve].transport(fractions) @ start)[None]
        if member.twist:
            triads = triads @ rotations.matrix(np.radians(member.twist) * fractions[:, None] * IDENTITY[0])
        return triads

    def _elements(self, batch: _Batch) -> LineSet:
        member, strand = batch.member, batch.strand
        triads = self._triads(batch, strand.fractions)
        offsets = triads @ np.array([0, *member.offset])
        places = self.mesh.coordinates[batch.joints] + offsets
        nodes = self._tie(batch, triads, offsets, places)
        index = strand.elements(np.arange(len(strand.fractions)))
        fractions = np.tile(strand.fractions[index], (len(batch.names), 1))

        def per_element(values: Array) -> Array:
            return values[:, index].reshape(-1, index.shape[1], *values.shape[2:])

        coordinates, triads = per_element(places), per_element(triads)
        chords = coordinates[:, -1] - coordinates[:, 0]
        if not norm(chords).all():
            raise InputError("An element of it ends where it starts. Use more divisions.", ("members", batch.names[0]))
        if batch.element == "frame":
            middle = self._triads(batch, strand.fractions[index].mean(axis=1)).reshape(-1, 3, 3)
            middle = rotations.matrix(rotations.between(middle[..., 0], unit(chords))) @ middle
            triads = np.repeat(middle[:, None], 2, axis=1)
        elif (np.einsum("nkij,nkij->nk", triads[:, 1:], triads[:, :-1]) < 0.99).any():
            text = "It turns by more than 90° between two nodes. Use more divisions."
            raise InputError(text, ("members", batch.names[0]), "divisions")
        assert member.material is not None
        return LineSet(
            batch.element,
            member,
            per_element(nodes),
            per_element(batch.joints),
            coordinates,
            triads,
            fractions,
            np.repeat([self.member_numbers[name] for name in batch.names], len(index)),
            np.full(len(fractions), batch.profile),
            np.full(len(fractions), self.material_numbers[member.material]),
            np.radians(member.twist) * (fractions[:, -1] - fractions[:, 0]),
        )

    def _tie(self, batch: _Batch, triads: Array, offsets: Array, places: Array) -> Array:
        """The member's own nodes: the joints, or new ones that are tied to them."""
        member = batch.member
        released = np.zeros((*batch.joints.shape, 6), bool)
        if member.releases:
            released[:, 0] = np.isin(MOTIONS, member.releases.start)
            released[:, -1] = np.isin(MOTIONS, member.releases.end)
        tied = released.any(axis=-1) | any(member.offset)
        nodes = batch.joints.copy()
        if tied.any():
            nodes[tied] = self.mesh.nodes.add(places[tied])
            self.mesh.ties.append(Ties(nodes[tied], batch.joints[tied], offsets[tied], triads[tied], released[tied]))
        return nodes
