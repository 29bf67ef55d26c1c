"""The steps of a deck become load cases and analyses. The last step is the analysis "run"."""

from dataclasses import dataclass
from typing import Any

from ...model.members import MOTIONS
from .inp_cards import Card
from .inp_deck import Deck
from .inp_keywords import ABAQUS
from .inp_loads import Holds, Loads
from .inp_structure import Structure

_LOADS = ("CLOAD", "DLOAD", "DSLOAD", "TEMPERATURE")


@dataclass
class _Step:
    head: Card
    cards: list[Card]

    @property
    def procedure(self) -> Card | None:
        return next((card for card in self.cards if card.keyword in ("STATIC", "BUCKLE", "FREQUENCY")), None)


def _split(deck: Deck) -> tuple[list[Card], list[_Step]]:
    """The cards before the first step, and the steps."""
    before: list[Card] = []
    steps: list[_Step] = []
    inside = False
    for card in deck.cards:
        if card.keyword == "STEP" and inside:
            raise card.head.error("The step above has no *END STEP. Add it.")
        if card.keyword in ("STEP", "ENDSTEP"):
            inside = card.keyword == "STEP"
            steps += [_Step(card, [])] * inside
        elif inside:
            steps[-1].cards.append(card)
        elif card.keyword in (*_LOADS, "STATIC", "BUCKLE", "FREQUENCY") or (steps and card.keyword == "BOUNDARY"):
            raise card.head.error(f"{card.title} belongs between *STEP and *END STEP. Move it there.")
        else:
            before.append(card)
    if inside:
        raise steps[-1].head.head.error("This step has no *END STEP. Is the file cut short?")
    return before, steps


def _arc_length(card: Card, structure: Structure) -> dict[str, Any]:
    analysis: dict[str, Any] = {"type": "nonlinear", "control": "arc_length"}
    if not card.rows:
        return analysis
    row = card.rows[0]
    factor, node, dof, value = row.fields(8)[4:8]
    if node and row.number(value):
        nodes = list(structure.deck.find("node", row, card.scope, node).items)
        if len(nodes) != 1 or not 1 <= row.whole(dof) <= 6:
            raise row.error("The path must stop at one node, and a degree of freedom from 1 to 6. Correct the line.")
        if row.number(factor):
            text = f"The path stops at its displacement, not at its largest load factor ({row.place})."
            structure.draft.omit("two stops", text, False)
        stop = {"point": structure.point(nodes[0]), "dof": MOTIONS[row.whole(dof) - 1], "value": row.number(value)}
        return analysis | {"stop": stop}
    return analysis | ({"stop": {"load_factor": row.number(factor)}} if row.number(factor) else {})


def _modes(card: Card, structure: Structure) -> dict[str, Any]:
    count, *rest = card.rows[0].fields(1) if card.rows else [""]
    if card.keyword == "FREQUENCY" and any(map(card.head.number, rest[:2])):
        text = f"The lowest frequencies are found, whatever range is asked for ({card.head.place})."
        structure.draft.omit("frequency range", text, False)
    kind = "buckling" if card.keyword == "BUCKLE" else "modal"
    return {"type": kind} | ({"modes": card.rows[0].whole(count)} if count else {})


class _History:
    """Each step gets a case with all the loads that act in it, also those carried over from earlier steps.

    Abaqus keeps the loads through a buckling or frequency step, and always has them act in it. CalculiX has them act
    only with PERTURBATION, and then forgets them.
    """

    def __init__(self, structure: Structure, before: list[Card], program: str) -> None:
        self.structure, self.draft = structure, structure.draft
        self.program = program
        self.holds, self.initial, self.loads = Holds(structure), Loads(structure, program), Loads(structure, program)
        self.large = False
        self.preload: dict[str, float] = {}
        for card in before:
            if card.keyword == "BOUNDARY":
                self.holds.read(card)
            elif card.keyword == "INITIALCONDITIONS" and card.option("TYPE") == "TEMPERATURE":
                self.initial.read(card)

    def step(self, step: _Step, case: str) -> dict[str, Any] | None:
        head, procedure, draft = step.head, step.procedure, self.draft
        general = "PERTURBATION" not in head.options and (procedure is None or procedure.keyword == "STATIC")
        loads = Loads(self.structure, self.program, self.loads if general else None)
        self.holds.table = self.holds.table.carried()
        # Abaqus can give the modes of a buckling step other supports than its loads.
        of_modes = Holds(self.structure)
        of_modes.table = self.holds.table.carried()
        for card in step.cards:
            if card.keyword == "BOUNDARY":
                (of_modes if card.option("LOADCASE") == "2" else self.holds).read(card)
            elif card.keyword in _LOADS:
                loads.read(card)
        if of_modes.table.fresh and of_modes.table.values.keys() != self.holds.table.values.keys():
            draft.omit("supports of modes", f"The modes cannot have supports of their own ({head.head.place}).")
        combination = {}
        for name, entry in loads.entries(self.initial):
            draft.add("loads", name if case == "default" else f"{name}, {case}", entry | {"case": case})
            combination[case] = 1.0
        preload = self.preload
        if general:
            self.loads, self.preload = loads, combination
            self.large = head.option("NLGEOM") != "NO" if "NLGEOM" in head.options else self.large
        if procedure is None:
            draft.omit("steps", f"Only static, buckling and frequency steps are read ({head.head.place}).")
            return None
        if general:
            return self._static(procedure, combination, preload)
        by_abaqus = self.program == ABAQUS
        if not by_abaqus:
            self.loads, self.preload = Loads(self.structure, self.program), {}
        preload = preload if by_abaqus or "PERTURBATION" in head.options else {}
        if procedure.keyword == "BUCKLE":
            return (
                _modes(procedure, self.structure)
                | {"combination": combination}
                | ({"constant": preload} if preload else {})
            )
        if preload and (self.large or not by_abaqus):
            draft.omit("preload", f"The effect of earlier loads on this step is not read ({head.head.place}).")
        if procedure.keyword == "FREQUENCY":
            return _modes(procedure, self.structure)
        return {"type": "static", "combination": combination}

    def _static(self, card: Card, loads: dict[str, float], preload: dict[str, float]) -> dict[str, Any]:
        if not self.large:
            if "RIKS" in card.options:
                self.draft.omit("*STATIC, RIKS", f"RIKS is not read in a step without NLGEOM ({card.head.place}).")
            return {"type": "static", "combination": loads}
        analysis = _arc_length(card, self.structure) if "RIKS" in card.options else {"type": "nonlinear"}
        # The path starts from the loads of the step before, and trades them for this step's.
        change = loads | dict.fromkeys(preload, -1.0)
        return analysis | {"combination": change} | ({"constant": preload} if preload else {})


def read_steps(structure: Structure, program: str) -> None:
    draft = structure.draft
    before, steps = _split(structure.deck)
    history = _History(structure, before, program)
    found = []
    for number, step in enumerate(steps, 1):
        structure.deck.spend(
            sum(len(one.values) for one in (history.holds.table, *history.loads.tables.values())), step.head.head
        )
        analysis = history.step(step, f"step {number}" if len(steps) > 1 else "default")
        found.append((number, step, analysis, history.holds.table.values))
    history.holds.write(history.holds.table.values)
    for number, step, analysis, held in found:
        if held != history.holds.table.values:
            text = f"The step has other supports than the last, and a model has only one set ({step.head.head.place})."
            draft.omit("changing supports", text)
        elif analysis is not None:
            if len(steps) == 1:
                analysis.pop("combination", None)
            draft.add("analyses", "run" if number == len(steps) else f"step {number}", analysis)
    if not steps:
        draft.add("analyses", "run", {"type": "static"})
