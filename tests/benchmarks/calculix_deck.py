"""A lattice of pipes as a CalculiX buckling deck, and the factors that CalculiX finds."""

from workloads import MOTIONS


def deck(model):
    """Each element is a B32R, the only beam for which CalculiX has a pipe section."""
    tags = {name: tag for tag, name in enumerate(model["points"], 1)}
    places, sets = list(model["points"].values()), {"COLUMNS": [], "BEAMS": []}
    for number, member in enumerate(model["members"].values(), 1):
        start, end = (tags[name] for name in model["curves"][member["curve"]]["points"])
        first, last = places[start - 1], places[end - 1]
        places.append([(a + b) / 2 for a, b in zip(first, last, strict=True)])
        sets["COLUMNS" if first[:2] == last[:2] else "BEAMS"].append(f"{number}, {start}, {len(places)}, {end}")
    pipe, steel = model["sections"]["tube"], model["materials"]["steel"]
    lines = ["*NODE", *(f"{tag}, {x}, {y}, {z}" for tag, (x, y, z) in enumerate(places, 1))]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{steel['E']}, {steel['nu']}"]
    for (name, elements), across in zip(sets.items(), ("1, 0, 0", "0, 0, 1"), strict=True):
        lines += [f"*ELEMENT, TYPE=B32R, ELSET={name}", *elements]
        lines += [f"*BEAM SECTION, ELSET={name}, MATERIAL=STEEL, SECTION=PIPE"]
        lines += [f"{pipe['diameter'] / 2}, {pipe['wall']}", across]
    lines.append("*BOUNDARY")
    for support in model["supports"].values():
        lines += [f"{tags[support['at']]}, {MOTIONS.index(motion) + 1}" for motion in support["fix"]]
    lines += ["*STEP", "*BUCKLE", str(model["analyses"]["run"]["modes"]), "*CLOAD"]
    for load in model["loads"].values():
        lines += [f"{tags[load['at']]}, {axis}, {force}" for axis, force in enumerate(load["force"], 1)]
    return "\n".join([*lines, "*END STEP", ""])


def factors(printed):
    rows = [line.split() for line in printed.splitlines()]
    return [float(row[1]) for row in rows if len(row) == 2 and row[0].isdigit()]
