"""The supports and loads that act in a step of a deck, and the entries that they become."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from ...model.members import MOTIONS
from .inp_cards import Card, Row, plain
from .inp_deck import Set
from .inp_keywords import ABAQUS, CALCULIX, SAY_WHICH
from .inp_structure import Structure

Key = TypeVar("Key", bound=Hashable)
_NAMED_HOLDS = {
    "ENCASTRE": "123456",
    "PINNED": "123",
    "XSYMM": "156",
    "YSYMM": "246",
    "ZSYMM": "345",
    "XASYMM": "234",
    "YASYMM": "135",
    "ZASYMM": "126",
}


@dataclass
class Table(Generic[Key]):
    """Values that last from step to step. A later step replaces a value; within one step, loads add up."""

    values: dict[Key, Any] = field(default_factory=dict)
    fresh: set[Key] = field(default_factory=set)
    begun: bool = False

    def begin(self, card: Card, structure: Structure) -> None:
        if card.option("OP", "MOD") not in ("MOD", "NEW"):
            raise card.head.error("OP must be MOD or NEW.")
        if card.option("OP") == "NEW":
            if self.begun and structure.deck.program != ABAQUS and self.values.keys() - self.fresh:
                text = f"CalculiX heeds OP=NEW only on the first card of its kind in a step ({card.head.place})."
                structure.draft.omit("late OP=NEW", f"{text} Move it there, or remove it.")
            self.values = {key: value for key, value in self.values.items() if key in self.fresh}
        self.begun = True

    def put(self, key: Key, value: Any, add: bool = True) -> None:
        self.values[key] = self.values[key] + value if add and key in self.fresh else value
        self.fresh.add(key)

    def carried(self) -> "Table[Key]":
        return Table(dict(self.values))


def _by_set(structure: Structure, values: dict[int, Any], sets: list[Set]) -> Iterator[tuple[Set | int, Any]]:
    """Each set whose nodes all have one value, and then the other nodes one by one."""
    left = dict(values)
    for found in sorted({id(one): one for one in sets}.values(), key=lambda one: -len(one.items)):
        nodes = [node for node in found.items if node in structure.used]
        if len(nodes) > 1 and nodes[0] in left and all(left.get(node) == left[nodes[0]] for node in nodes):
            yield found, left[nodes[0]]
            for node in nodes:
                del left[node]
    yield from left.items()


class Holds:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.table: Table[tuple[int, str]] = Table()
        self._sets: dict[tuple[int, str], Set] = {}

    def read(self, card: Card) -> None:
        deck, draft = self.structure.deck, self.structure.draft
        self.table.begin(card, self.structure)
        for row in (row for row in card.rows if row.fields()):
            target, first, last, size, *_ = row.fields(4)
            found, value = deck.find("node", row, card.scope, target), row.number(size)
            named = _NAMED_HOLDS.get(plain(first))
            low, high = (1, 6) if named else (row.whole(first), row.whole(last or first))
            if high < low:
                raise row.error("The last degree of freedom comes before the first. A value is the fourth item.")
            if low < 1 or high > 6:
                draft.omit("*BOUNDARY beyond 6", f"Only degrees of freedom 1 to 6 are read ({row.place}).")
            for motion in (MOTIONS[int(dof) - 1] for dof in named or range(max(low, 1), min(high, 6) + 1)):
                if draft.space == "3d" or motion in ("ux", "uy", "rz"):
                    for node in filter(self.structure.used.__contains__, found.items):
                        self.table.put((node, motion), value, add=False)
                        self._sets[node, motion] = found
                elif value:
                    draft.omit("*BOUNDARY out of the plane", f"A motion out of the plane is not read ({row.place}).")

    def write(self, held: dict[tuple[int, str], float]) -> None:
        structure = self.structure
        sources: dict[int, tuple[list[Set], dict[int, dict[str, float]]]] = {}
        for (node, motion), value in held.items():
            found = self._sets[node, motion]
            nodes = sources.setdefault(id(found) if found.name else 0, ([found], {}))[1]
            nodes.setdefault(node, {})[motion] = value
        for sets, nodes in sources.values():
            for where, motions in _by_set(structure, nodes, sets):
                entry: dict[str, Any] = (
                    structure.place(where) if isinstance(where, Set) else {"at": structure.point(where)}
                )
                name = next(iter(entry.values()))
                fixed = [motion for motion in MOTIONS if motions.get(motion) == 0]
                moved = {motion: value for motion, value in motions.items() if value}
                structure.draft.add("supports", name, entry | {"fix": fixed} | ({"displace": moved} if moved else {}))


class Loads:
    """`tables` are by keyword. Their keys are (node, motion, follower), (element, label) and, for heat, the node."""

    def __init__(self, structure: Structure, program: str, earlier: "Loads | None" = None) -> None:
        self.program = program
        self.structure, self.deck, self.draft = structure, structure.deck, structure.draft
        self.tables: dict[str, Table[Any]] = {
            keyword: earlier.tables[keyword].carried() if earlier else Table()
            for keyword in ("CLOAD", "DLOAD", "DSLOAD", "TEMPERATURE")
        }
        self._sets: list[Set] = list(earlier._sets) if earlier else []

    @property
    def has_inherited(self) -> bool:
        """Whether anything acts that this step did not give itself."""
        return any(
            np.any(value) for one in self.tables.values() for key, value in one.values.items() if key not in one.fresh
        )

    def read(self, card: Card) -> None:
        same = {"INITIALCONDITIONS": "TEMPERATURE"} | ({"DSLOAD": "DLOAD"} if self.program == CALCULIX else {})
        table = self.tables[same.get(card.keyword, card.keyword)]
        table.begin(card, self.structure)
        for row in (row for row in card.rows if row.fields()):
            if card.keyword == "CLOAD":
                self._at_nodes(card, row, table)
            elif card.keyword in ("DLOAD", "DSLOAD"):
                self._spread(card, row, table)
            else:
                target, *values = row.fields()
                for node in self.deck.find("node", row, card.scope, target).items:
                    table.put(node, row.number(values[0]) if values else 0.0, add=False)
                if any(map(row.number, values[1:])):
                    self.draft.omit("temperature gradients", f"Temperature gradients are not read ({row.place}).")

    def _report_repeats(self, name: str, row: Row) -> None:
        if self.deck.program != ABAQUS:
            text = f"The loaded '{name[:80]}' lists an item more than once ({row.place})."
            text += " It is loaded once, as in Abaqus, but CalculiX 2.20 loads it each time. Remove the repeat."
            self.draft.omit("repeats in a loaded set", text, self.deck.program == CALCULIX)

    def _at_nodes(self, card: Card, row: Row, table: Table[Any]) -> None:
        target, dof, size, *_ = row.fields(3)
        found, number, value = self.deck.find("node", row, card.scope, target), row.whole(dof), row.number(size)
        self._sets.append(found)
        if found.repeats and value:
            self._report_repeats(target, row)
        if number not in ((1, 2, 3, 4, 5, 6) if self.draft.space == "3d" else (1, 2, 6)):
            if value:
                self.draft.omit(f"*CLOAD {number}", f"The model has no degree of freedom {number} ({row.place}).")
            return
        for node in found.items:
            if node in self.structure.used:
                table.put((node, number - 1, "FOLLOWER" in card.options), value)
            elif value:
                text = f"The loaded node {self.deck.name(node)} belongs to no element that was read ({row.place})."
                self.draft.omit("loads on unused nodes", text)

    def _spread(self, card: Card, row: Row, table: Table[Any]) -> None:
        target, kind, *rest = row.fields(6)
        kind, deck = plain(kind), self.deck
        unread = f"{card.title} {kind[:20]}", f"The load type '{kind[:20]}' is not read there ({row.place})."
        if kind == "P" or card.keyword == "DSLOAD":
            if kind != "P" or (surface := deck.surface(card.scope, target)) is None:
                return self.draft.omit(*unread)
            deck.spend(len(surface[1]), row)
            if len(set(surface[1])) < len(surface[1]):
                self._report_repeats(target, row)
            for label, side in dict.fromkeys(surface[1]):
                table.put((label, f"P{side + 1}"), row.number(rest[0]))
            return None
        found = deck.find("element", row, card.scope, target) if target else None
        elements = deck.elements_in(found) if found else deck.elements
        if found and found.repeats and kind != "GRAV":
            self._report_repeats(target, row)
        deck.spend(len(elements), row)
        value: Any = row.number(rest[0])
        heading: list[Any] = []
        if kind == "GRAV":
            direction = np.array([row.number(text) for text in rest[1:4]])
            if not np.linalg.norm(direction):
                raise row.error("Gravity needs a direction after its size. Add its three components.")
            direction /= np.linalg.norm(direction)
            # In CalculiX, gravity in another direction or on another set does not replace that of an earlier step.
            value = value * direction
            heading = [target.lower(), *direction.round(9).tolist()] * (self.program == CALCULIX)
        for label, element in elements.items():
            known = ["GRAV", *(f"P{side + 1}" for side in range(element.kind.sides))]
            if element.kind.family == "beam":
                known += ["PX", "PY", "P2", *(("PZ", "P1") if self.draft.space == "3d" else ())]
                if kind in ("P1", "P2") and deck.program != ABAQUS:
                    text = f"On a beam, {kind} is per length in Abaqus but per area in CalculiX ({row.place})."
                    return self.draft.omit(unread[0], f"{text} Only the first is read. {SAY_WHICH}")
            if kind not in known:
                return self.draft.omit(*unread)
            table.put((label, kind, *heading), value)
        return None

    def entries(self, initial: "Loads") -> Iterator[tuple[str, dict[str, Any]]]:
        spread: dict[str, dict[int, Any]] = {}
        for keyword in ("DLOAD", "DSLOAD"):
            for (label, kind, *_), value in self.tables[keyword].values.items():
                if label in self.deck.elements:
                    spread[kind][label] = spread.setdefault(kind, {}).get(label, 0) + value
        yield from self._point_loads()
        yield from self._gravity(spread.pop("GRAV", {}))
        yield from self._on_elements(spread)
        yield from self._heat(initial.tables["TEMPERATURE"].values)

    def _point_loads(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for follower in (False, True):
            nodes: dict[int, list[float]] = {}
            for (node, axis, follows), value in self.tables["CLOAD"].values.items():
                if value and follows == follower:
                    nodes.setdefault(node, [0.0] * 6)[axis] = value
            for where, values in _by_set(self.structure, nodes, self._sets):
                at = self.structure.point_group(where) if isinstance(where, Set) else self.structure.point(where)
                parts = {"force": self.draft.vector(values), "moment": values[3:], "follower": [True] * follower}
                given = {key: True if key == "follower" else value for key, value in parts.items() if any(value)}
                yield f"at {at}", {"type": "point", "at": at, **given}

    def _gravity(self, values: dict[int, np.ndarray]) -> Iterator[tuple[str, dict[str, Any]]]:
        distinct = {tuple(value.tolist()) for value in values.values()}
        if not any(map(any, distinct)):
            return
        acceleration, *others = distinct
        if others or len(values) < len(self.deck.elements) or (acceleration[2] and self.draft.space != "3d"):
            self.draft.omit(
                "*DLOAD GRAV", "Gravity is read only if it is the same on all elements, and in 2D in the plane."
            )
        else:
            yield "gravity", {"type": "gravity", "acceleration": self.draft.vector(acceleration)}

    def _on_elements(self, spread: dict[str, dict[int, float]]) -> Iterator[tuple[str, dict[str, Any]]]:
        structure = self.structure
        faces: dict[float, list[tuple[int, int]]] = {}
        for kind, values in spread.items():
            for label, value in ((label, value) for label, value in values.items() if value):
                if label not in structure.members:
                    faces.setdefault(value, []).append((label, int(kind[1]) - 1))
                    continue
                name = structure.members[label]
                entry: dict[str, Any] = {"type": "line", "on": name}
                if kind[1] in "XYZ":
                    direction = np.eye(3)["XYZ".index(kind[1])]
                elif self.draft.space == "2d" or "up" in self.draft.entries["members"][name]:
                    direction = np.array((0, 1.0, 0) if kind == "P2" else (0, 0, -1.0))
                    entry |= {"axes": "local", "follower": True}
                    if self.draft.space == "2d" and structure.axes(label)[0][2] > -0.9999:
                        self.draft.omit("*DLOAD P2", f"P2 is not read on beam {name}, whose section is turned.")
                else:
                    direction, entry["follower"] = structure.axes(label)[int(kind[1]) - 1], True
                yield f"{kind} on {name}", entry | {"force": self.draft.vector((value * direction).tolist())}
        for value, sides in faces.items():
            if (key := frozenset(sides)) not in structure.surfaces:
                structure.surfaces[key] = structure.edges("loaded edges", sides)
            yield f"on {structure.surfaces[key]}", {"type": "pressure", "on": structure.surfaces[key], "value": value}

    def _heat(self, initial: dict[int, float]) -> Iterator[tuple[str, dict[str, Any]]]:
        now, structure = self.tables["TEMPERATURE"].values, self.structure
        changes: dict[tuple[str, str], set[float]] = {}
        for label, element in self.deck.elements.items() if now else ():
            given = structure.given.get(label)
            if given and given.material and self.draft.entries["materials"][given.material].get("expansion"):
                member = structure.members.get(label)
                place = ("on", member) if member else ("region", structure.plane.region_of[label])
                nodes = element.nodes[: element.kind.size]
                changes.setdefault(place, set()).update(
                    now[n] - initial.get(n, 0.0) if n in now else 0.0 for n in nodes
                )
        for (key, name), (change, *others) in changes.items():
            if others:
                self.draft.omit("*TEMPERATURE", f"A temperature that varies within '{name}' is not read.")
            elif change:
                yield f"heat in {name}", {"type": "temperature", key: name, "change": change}
