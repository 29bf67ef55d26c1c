"""Standard views, zoom to fit and the theme."""

from functools import partial

import numpy as np

from ...core.numerics.arrays import IDENTITY
from ..viewport.selecting import SelectTool
from ..workspace import Command, Workspace

ORDER = 50
_VIEWS = (
    ("isometric", "Isometric", "axis-arrow"),
    ("top", "Top (x-y)", "alpha-z-box-outline"),
    ("front", "Front (x-z)", "alpha-y-box-outline"),
    ("side", "Side (y-z)", "alpha-x-box-outline"),
)


def install(window: Workspace) -> None:
    view, theme, display = window.view, window.theme, window.display
    view.tool = SelectTool(view)
    view.hovered.connect(lambda pixel: window.status.show_place(view.camera.on_plane(pixel, np.zeros(3), IDENTITY[2])))

    def toggle_theme() -> None:
        theme.set_dark(not theme.dark)
        window.settings.setValue("dark", theme.dark)

    def toggle_results() -> None:
        display.show_shape(None) if display.frame else display.show_index(display.index)

    window.add(
        Command("fit", "Zoom to fit", "Show everything", view.fit, "fit-to-screen-outline", "Ctrl+0", "View", "view"),
        *(
            Command(
                f"view_{name}", text, f"{text} view", partial(view.look, name), icon, f"Ctrl+{number}", "View", "view"
            )
            for number, (name, text, icon) in enumerate(_VIEWS, 1)
        ),
    )
    window.add(
        Command(
            "results",
            "Show results",
            "Switch between the model and its results",
            toggle_results,
            shortcut="F6",
            menu="Results",
            enabled=lambda: display.shapes,
            checked=lambda: display.frame is not None,
        ),
        Command(
            "dark",
            "Dark theme",
            "Use dark colours",
            toggle_theme,
            menu="View",
            checked=lambda: theme.dark,
            needs_model=False,
        ),
    )
