"""What a cut or a merge leaves must still answer as the whole did, also after a parameter has changed."""

import numpy as np
import pytest
from arcbeam.core import InputError, Model, convert_units, edit, solve

E, WIDTH, SPAN = 2e8, 0.1, 6.0


def cantilever(**entries):
    usual = {
        "points": {"A": [0, 0], "B": [SPAN, 0]},
        "curves": {"c": {"type": "line", "points": ["A", "B"]}},
        "sections": {"tip": {"shape": "rectangle", "width": WIDTH, "height": 0.2}},
        "members": {"m": {"curve": "c", "material": "steel", "section": "tip"}},
        "supports": {"root": {"at": "A", "fix": ["ux", "uy", "rz"]}},
        "materials": {"steel": {"E": E, "nu": 0.3}},
        "analyses": {"run": {"type": "static"}},
    }
    return Model(usual | entries, space="2d", units="kN-m")


def solved(model):
    return solve(model)["run"].steps[-1]


@pytest.mark.parametrize(("start", "first"), [(0, 0), ("-3000 N/m", 3), ("-q/2", 12)])
def test_the_pieces_of_a_varying_load_follow_its_parameters(start, first):
    load = {"type": "line", "on": "c", "force": [0, start], "force_end": [0, "-q"], "span": [0.25, 1]}
    model = edit.split(cantilever(parameters={"q": 12}, loads={"q": load}), "c", [0.1, 0.5, 0.8])
    model = model.with_parameters(q=24)
    force = (first + 24) * 4.5 / 2
    moment = 4.5 / 2 * (first * 3 + 24 * 4.5)  # Two triangles, with their centroids at 3 m and 4.5 m.
    assert solved(model).reaction("A")[[1, 5]] == pytest.approx([force, moment])
    assert solved(convert_units(model, "N-mm")).reaction("A")[1] == pytest.approx(1000 * force)


def test_the_pieces_of_a_taper_follow_its_parameters():
    model = cantilever(parameters={"h": "300 mm"}, loads={"pull": {"type": "point", "at": "B", "force": [50, 0]}})
    model = model.put("sections", "root", {"shape": "rectangle", "width": WIDTH, "height": "h"})
    model = edit.split(edit.change(model, [("members", "m")], section=["root", "tip"]), "c", [0.3, 0.5])
    stretch = 50 * SPAN / (E * WIDTH) * np.log(0.6 / 0.2) / (0.6 - 0.2)
    assert solved(model.with_parameters(h="600 mm")).displacement("B")[0] == pytest.approx(stretch, rel=1e-4)


@pytest.mark.parametrize("place", ["B", "P"])
def test_merge_does_not_put_an_eccentric_load_on_the_other_side(place):
    model = cantilever(
        points={"A": [0, 0], "J": [2, 0], "P": [3, 0], "B": [SPAN, 0]},
        curves={"c": {"type": "line", "points": ["A", "J"]}, "d": {"type": "line", "points": ["B", "J"]}},
        members={name: {"curve": name, "material": "steel", "section": "tip"} for name in "cd"},
        loads={"pull": {"type": "point", "at": place, "force": [10, 0], "offset": [0.1, 0]}},
    )
    with pytest.raises(InputError, match="opposite ways, and 'pull'"):
        edit.merge_curves(model, ["c", "d"])
    # The loaded member runs to the left, so the load acts 0.1 below the axis.
    assert solved(edit.merge_curves(model, ["d", "c"])).reaction("A")[5] == pytest.approx(-10 * 0.1)
