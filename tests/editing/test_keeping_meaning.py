"""What a cut or a merge leaves must still answer as the whole did, also after a parameter has changed."""

import numpy as np
import pytest
from arcbeam.core import InputError, Model, convert_units, edit, import_table, solve, template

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


def propped():
    """Two spans of 6, as one beam with a point D on it that a roller holds."""
    supports = {name: {"at": name, "fix": ["ux", "uy"] if name == "A" else ["uy"]} for name in "ADB"}
    loads = {"q": {"type": "line", "on": "c", "force": [0, -10]}}
    return cantilever(points={"A": [0, 0], "D": [6, 0], "B": [12, 0]}, supports=supports, loads=loads)


def test_a_typed_coordinate_takes_the_points_on_its_curves_along(tmp_path):
    (table := tmp_path / "points.csv").write_text("Name,x,y\nB,12,0.02\n")
    for model in edit.change(propped(), [("points", "B")], y=0.02), import_table(propped(), "points", table):
        assert solved(model).reaction("D")[1] == pytest.approx(10 / 8 * 10 * 6, rel=1e-3)


def test_a_point_whose_place_is_typed_too_stays_there(tmp_path):
    (table := tmp_path / "points.csv").write_text("Name,x,y\nB,12,2\nD,6,0\n")
    assert import_table(propped(), "points", table).points["D"] == (6, 0, 0)


def test_a_bare_line_may_have_no_length_while_its_end_is_typed():
    assert edit.change(cantilever(), [("points", "B")], x=0).points["B"] == (0, 0, 0)


def test_a_split_ring_follows_its_radius():
    """A ring that is squeezed across a diameter shortens it by (π/4 − 2/π) P R³ / EI."""
    model = template("ring", radius=1, diameter=0.02, load=0.1)
    model = edit.split(edit.split(model, "ring", 0.25), "ring2", [0.3, 2 / 3])
    model = convert_units(model, "N-mm").with_parameters(radius=1200)
    exact = (np.pi / 4 - 2 / np.pi) * 100 * 1200**3 / (210e3 * np.pi * 20**4 / 64)
    assert solve(model)["static"].steps[-1].displacement("top")[1] == pytest.approx(-exact, rel=1e-3)


def test_a_split_helix_follows_its_radius_and_pitch():
    model = edit.split(template("helix", "N-mm", turns=2), "coil", 0.3).with_parameters(radius=50, pitch=35)
    cut, angle = model.points[model.curves["coil"].through[-1]], 0.3 * 4 * np.pi
    assert cut == pytest.approx((50 * np.cos(angle), 50 * np.sin(angle), 0.3 * 70))
