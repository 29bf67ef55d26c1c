"""Abaqus and CalculiX decks of beams, bars and plane elements."""

from pathlib import Path

from ...errors import InputError
from ...progress import SILENT, Progress
from .draft import Draft, clean
from .inp_cards import read_cards
from .inp_deck import Deck
from .inp_keywords import report_unknown
from .inp_steps import read_steps
from .inp_structure import Structure, choose_space
from .line_mesh import report_false_joints


def _fill(deck: Deck, draft: Draft, progress: Progress) -> None:
    deck.read(draft)
    if deck.elements:
        choose_space(deck, draft)
    if not deck.elements:
        raise InputError(f"{draft.path.name} has no beams, bars or plane elements that can be read.")
    progress.check()
    structure = Structure(deck, draft)
    progress.check()
    read_steps(structure)
    on_plane = {name for node, name in structure.points.items() if node in structure.plane.index}
    report_false_joints(draft, structure.nodes_of, on_plane)


def parse_deck(text: str, path: Path, progress: Progress = SILENT) -> Draft:
    deck, draft = Deck(read_cards(text, path)), Draft(path, "3d")
    draft.title = next((clean(card.rows[0].text) for card in deck.having("HEADING") if card.rows), draft.title)
    report_unknown(deck.cards, draft)
    progress.check()
    try:
        _fill(deck, draft, progress)
    except InputError as error:
        # What was skipped is often the cause: it may have defined the node or the set that is missing.
        skipped = [one["text"] for one in draft.entries["omissions"].values() if one["changes_answer"]]
        raise InputError("\n".join([str(error), *skipped[:5]])) from None
    return draft
