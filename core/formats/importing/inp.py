"""Abaqus and CalculiX decks of beams, bars and plane elements."""

from pathlib import Path

from ...errors import InputError
from ...progress import SILENT, Progress
from .draft import Draft, clean
from .inp_cards import read_cards
from .inp_deck import Deck
from .inp_keywords import ABAQUS, CALCULIX, SAY_WHICH, program_of, report_unknown
from .inp_steps import read_steps
from .inp_structure import Structure, choose_space
from .line_mesh import report_false_joints


def _fill(deck: Deck, draft: Draft, program: str, progress: Progress) -> None:
    deck.read(draft)
    if deck.elements:
        choose_space(deck, draft)
    if not deck.elements:
        raise InputError(f"{draft.path.name} has no beams, bars or plane elements that can be read.")
    progress.check()
    structure = Structure(deck, draft)
    progress.check()
    read_steps(structure, program)
    on_plane = {name for node, name in structure.points.items() if node in structure.plane.index}
    report_false_joints(draft, structure.nodes_of, on_plane)


def _read(deck: Deck, path: Path, program: str, progress: Progress) -> Draft:
    draft = Draft(path, "3d")
    draft.title = next((clean(card.rows[0].text) for card in deck.having("HEADING") if card.rows), draft.title)
    report_unknown(deck.cards, draft)
    progress.check()
    try:
        _fill(deck, draft, program, progress)
    except InputError as error:
        # What was skipped is often the cause: it may have defined the node or the set that is missing.
        raise InputError("\n".join([str(error), *_unread(draft)[:5]])) from None
    return draft


def _unread(draft: Draft) -> list[str]:
    return [one["text"] for one in draft.entries["omissions"].values() if one["changes_answer"]]


def parse_deck(text: str, path: Path, progress: Progress = SILENT) -> Draft:
    cards = read_cards(text, path)
    program = program_of(text, cards)
    draft = _read(Deck(cards, program), path, program or ABAQUS, progress)
    if program is None and sum(card.keyword == "STEP" for card in cards) > 1:
        other = _read(Deck(cards, program), path, CALCULIX, progress)
        if _unread(draft) != _unread(other) or any(draft.entries[k] != other.entries[k] for k in ("loads", "analyses")):
            draft.omit(
                "loads between steps",
                f"Abaqus and CalculiX carry these loads from step to step differently. {SAY_WHICH}",
            )
    return draft
