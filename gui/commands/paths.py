"""The path plot, and what is done from it: other branches, longer paths and export."""

from functools import partial
from typing import Any

from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu, QToolButton

from ...core.errors import InputError
from ...core.results.results import AnalysisResult
from ...core.results.series import Quantity, telling_quantity
from ..document.starters import unique_name
from ..panels.editors import configured
from ..panels.path_plot import PathPlot
from ..workspace import Command, Workspace

ORDER = 60
_FURTHER = 1.5


def trace_branch(window: Workspace, name: str, number: int, branch: int) -> None:
    """Add an analysis that leaves a path at its critical point `number` (from 1), and solve it."""
    model = window.document.model
    written = model.written("analyses", name)
    follow = [choice for choice in written.get("follow") or () if choice["critical_point"] < number]
    # Another branch need not come to the same end, so it runs until its displacements are large.
    entry = {key: value for key, value in written.items() if key not in ("load_factors", "stop")}
    entry |= {"control": "arc_length", "follow": [*follow, {"critical_point": number, "branch": branch}]}
    if branch == 0:
        entry["stop"] = {
            "load_factor": float(
                f"{_FURTHER * window.solving.results[name].critical_points[number - 1].load_factor:.4g}"
            )
        }
    new = unique_name(model.analyses, f"{name} {number}.{branch}")
    window.document.edit(f"Add {new}", {("analyses", new): entry}, [("analyses", new)])
    window.solving.solve([new])


def further_end(result: AnalysisResult) -> dict[str, Any]:
    """The fields that take a finished path half as far again."""
    analysis: Any = result._solution.analysis
    last = result.path[-1]
    if analysis.control == "load":
        return {"load_factors": [*analysis.load_factors, _FURTHER * max(analysis.load_factors, key=abs)]}
    if analysis.stop and analysis.stop.load_factor is not None:
        return {"stop": {"load_factor": float(f"{_FURTHER * last.load_factor:.6g}")}}
    quantity = Quantity(analysis.stop.dof, analysis.stop.point) if analysis.stop else telling_quantity(result)
    if quantity.collection is None:
        raise InputError("No named point moves on this path. Add a point where it moves, and stop at its displacement.")
    return {
        "stop": {"point": quantity.place, "dof": quantity.kind, "value": float(f"{_FURTHER * quantity.of(last):.6g}")}
    }


def install(window: Workspace) -> None:
    document, solving, display = window.document, window.solving, window.display
    plot = PathPlot(solving, display, window.theme)
    window.panels.addTab(plot, "Path")

    def usable() -> AnalysisResult | None:
        result = plot.result
        return result if result and solving.is_current(result.name) and not solving.worker.busy else None

    def show_mode(name: str, index: int, mode: int) -> None:
        display.analysis = name
        point = solving.results[name]._solution.critical[index]
        display.show_index(point.state)
        display.show_shape(solving.results[name].critical_points[index].modes[mode])

    def list_choices(menu: QMenu, name: str, index: int) -> None:
        point = solving.results[name].critical_points[index]
        for mode in range(len(point.modes)):
            window.offer(
                menu,
                "Show its mode" if len(point.modes) == 1 else f"Show its mode {mode + 1}",
                partial(show_mode, name, index, mode),
            )
        if point.branches and solving.is_current(name):
            menu.addSeparator()
            for branch in range(point.kind == "limit", point.branches + 1):
                side = f"direction {(branch + 1) // 2}, " * (point.branches > 2) + (
                    "positive side" if branch % 2 else "negative side"
                )
                text = f"Trace branch {branch}: {side}" if branch else "Trace the path straight on"
                window.offer(menu, text, partial(trace_branch, window, name, index + 1, branch))

    def list_critical(menu: QMenu) -> None:
        result = plot.result
        for index, point in enumerate(result.critical_points if result else ()):
            assert result is not None
            list_choices(menu.addMenu(f"{index + 1}: {point.kind} at {point.load_factor:.6g}"), result.name, index)

    def pop_up(name: str, index: int) -> None:
        menu = QMenu(plot)
        list_choices(menu, name, index)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(QCursor.pos())

    def go_on() -> None:
        if result := usable():
            written = document.model.written("analyses", result.name)
            document.edit(f"Continue {result.name}", {("analyses", result.name): written | further_end(result)})
            solving.solve([result.name])

    def bring_forward(name: str) -> None:
        if name and solving.results[name].type == "nonlinear":
            window.panels.setCurrentWidget(plot)

    def export() -> None:
        if path := window.choose_file(
            "Export the plot", "Numbers (*.csv);;Vector picture (*.svg);;Picture (*.png)", "path.csv"
        ):
            plot.export(path)
            window.status.showMessage(f"Wrote {path}")

    window.add(
        Command(
            "critical",
            "Critical points",
            "Show a critical point's mode, or trace another branch from it",
            menu="Results",
            submenu=list_critical,
            enabled=lambda: plot.result and plot.result.critical_points,
        ),
        Command("continue", "Continue", "Take the path half as far again", go_on, menu="Results", enabled=usable),
        Command(
            "export_plot",
            "Export…",
            "Export the path plot as CSV, SVG or PNG",
            export,
            menu="Results",
            enabled=lambda: plot.result,
        ),
    )
    for name in ("critical", "continue", "export_plot"):
        button = configured(QToolButton(), objectName="outlined")
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setDefaultAction(window.commands[name][1])
        plot.buttons.addWidget(button)
    window.commands["continue"][1].setText("Continue the path")
    window.commands["continue"][1].setIconText("Continue")
    window.commands["export_plot"][1].setText("Export the path plot…")
    window.commands["export_plot"][1].setIconText("Export…")
    plot.critical_chosen.connect(pop_up)
    solving.updated.connect(bring_forward)
