"""The element types, keywords and options of decks that are understood, and those that cannot change an answer."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ...errors import suggestion
from .draft import Draft, listed
from .inp_cards import Card, plain


@dataclass(frozen=True)
class ElementType:
    family: Literal["beam", "truss", "plane"]
    size: int
    planar: bool
    shear: bool = True
    behaviour: str = "plane_stress"
    remark: str = ""

    @property
    def sides(self) -> int:
        return 0 if self.family != "plane" else 3 if self.size in (3, 6) else 4


def _element_types() -> dict[str, ElementType]:
    types: dict[str, ElementType] = {}
    for axes in (2, 3):
        for suffix in ("", "H"):
            types |= {f"T{axes}D{size}{suffix}": ElementType("truss", size, axes == 2) for size in (2, 3)}
            types[f"B{axes}3{suffix}"] = ElementType("beam", 2, axes == 2, shear=False)
        for suffix in ("", "H", "R"):
            types |= {f"B{axes}{order}{suffix}": ElementType("beam", order + 1, axes == 2) for order in (1, 2)}
    for prefix, behaviour in (("CPS", "plane_stress"), ("CPE", "plane_strain")):
        for name in ("3", "4", "6", "8", "4R", "4I", "6M", "8R"):
            remark = "become standard, fully integrated ones, which are stiffer on a coarse mesh" if name[1:] else ""
            types[prefix + name] = ElementType("plane", int(name[0]), True, behaviour=behaviour, remark=remark)
    return types


ELEMENTS = _element_types()
ABAQUS, CALCULIX = "Abaqus", "CalculiX"
SAY_WHICH = "To say which is meant, start the deck with the line '** Program: Abaqus' or '** Program: CalculiX'."
_SECTION = "ELSET MATERIAL SECTION ORIENTATION TEMPERATURE POISSON"
_OPTIONS = {
    "*HEADING": "",
    "*ASSEMBLY": "NAME",
    "*END ASSEMBLY": "",
    "*INSTANCE": "NAME PART",
    "*NODE": "NSET INPUT SYSTEM=R",
    "*ELEMENT": "TYPE ELSET INPUT",
    "*NGEN": "NSET",
    "*ELGEN": "ELSET",
    "*NSET": "NSET ELSET GENERATE INSTANCE INTERNAL UNSORTED",
    "*ELSET": "ELSET GENERATE INSTANCE INTERNAL UNSORTED",
    "*SURFACE": "NAME TYPE INTERNAL",
    "*MATERIAL": "NAME",
    "*ELASTIC": "TYPE=ISO TYPE=ISOTROPIC",
    "*DENSITY": "",
    "*EXPANSION": "ZERO TYPE=ISO",
    "*SOLID SECTION": "ELSET MATERIAL ORIENTATION CONTROLS",
    "*BEAM SECTION": _SECTION,
    "*BEAM GENERAL SECTION": f"{_SECTION} DENSITY ZERO",
    "*RELEASE": "",
    "*INITIAL CONDITIONS": "TYPE=TEMPERATURE",
    "*BOUNDARY": "OP TYPE=DISPLACEMENT LOADCASE",
    "*STEP": "NAME NLGEOM INC PERTURBATION UNSYMM EXTRAPOLATION AMPLITUDE SOLVER",
    "*END STEP": "",
    "*STATIC": "SOLVER DIRECT RIKS",
    "*BUCKLE": "SOLVER EIGENSOLVER",
    "*FREQUENCY": "SOLVER EIGENSOLVER NORMALIZATION STORAGE SIM ACOUSTICCOUPLING",
    "*CLOAD": "OP FOLLOWER",
    "*DLOAD": "OP",
    "*DSLOAD": "OP",
    "*TEMPERATURE": "OP",
}
"""An option with a value is understood only with that value."""
_UNDERSTOOD = {title[1:].replace(" ", ""): options.split() for title, options in _OPTIONS.items()}
_OUTPUT = (
    "NODEPRINT ELPRINT NODEFILE ELFILE OUTPUT NODEOUTPUT ELEMENTOUTPUT ENERGYOUTPUT ENERGYPRINT ENERGYFILE RESTART "
    "PREPRINT PRINT MONITOR FILEFORMAT SECTIONPRINT SECTIONFILE CONTACTOUTPUT CONTACTPRINT CONTACTFILE TIMEPOINTS "
    "SECTIONPOINTS"
)
_IDLE = "AMPLITUDE CONDUCTIVITY SPECIFICHEAT DAMPING PHYSICALCONSTANTS CONTROLS SECTIONCONTROLS ORIENTATION"


def _signs(card: Card) -> tuple[bool, bool]:
    """Whether only Abaqus would read a card, and whether only CalculiX would."""
    kind = card.option("TYPE") if card.keyword == "ELEMENT" else ""
    abaqus = card.keyword in ("ASSEMBLY", "PREPRINT", "BEAMGENERALSECTION", "RELEASE", "NGEN", "ELGEN")
    abaqus |= kind in ("B22", "B23", "B33", "T2D3") or "RIKS" in card.options or card.option("SECTION") == "I"
    if card.keyword in ("BOUNDARY", "DLOAD"):
        abaqus |= any(re.fullmatch("ENCASTRE|PINNED|.A?SYMM|P[XYZ]", plain(row.fields(2)[1])) for row in card.rows)
    return abaqus, kind in ("B31R", "B32R") or card.option("OUTPUT") in ("2D", "3D")


def program_of(text: str, cards: Iterable[Card]) -> str | None:
    """Abaqus or CalculiX, if the deck shows which it was written for. They read a few things differently."""
    if said := re.search(r"^\*\* *program *: *(abaqus|calculix)", text, re.IGNORECASE | re.MULTILINE):
        return ABAQUS if said[1].lower() == "abaqus" else CALCULIX
    signs = [_signs(card) for card in cards]
    abaqus, calculix = (any(sign[index] for sign in signs) for index in (0, 1))
    return None if abaqus == calculix else ABAQUS if abaqus else CALCULIX


def report_unknown(cards: Iterable[Card], draft: Draft) -> None:
    """Whatever is not known to be harmless is taken to change the answer."""
    output: dict[str, None] = {}
    for card in cards:
        where = f"({card.head.place})"
        if card.keyword in _OUTPUT.split():
            output[card.title] = None
        elif card.keyword in _IDLE.split():
            tail = "Stresses are given in global axes." if card.keyword == "ORIENTATION" else "Nothing read needs it."
            draft.omit(card.title, f"{card.title} is skipped {where}. {tail}", False)
        elif (known := _UNDERSTOOD.get(card.keyword)) is None:
            near = [title for title in _OPTIONS if len({*title} ^ {*card.title}) < 2]
            draft.omit(card.title, f"{card.title} is not read {where}.{suggestion(card.title, near)}")
        else:
            for name in card.options:
                if name in ("OFFSET1", "OFFSET2") and not card.head.number(card.options[name]):
                    continue
                if name not in known and (given := f"{name}={card.option(name)}") not in known:
                    title = f"{card.title}, {given.rstrip('=')[:60]}"
                    draft.omit(title, f"{title} is not read {where}.")
    if output:
        draft.omit(
            "output requests",
            f"Requests for output are skipped, since all results are kept: {listed(output, 9)}.",
            False,
        )
