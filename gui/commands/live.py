"""The switch that solves the model again after every edit."""

import html

from PySide6.QtCore import Qt

from ..document.live import Live
from ..panels.editors import label
from ..viewport.selecting import SelectTool
from ..workspace import Command, Workspace

ORDER = 41


def install(window: Workspace) -> None:
    live = Live(window.document, window.solving, window.display)
    state = label("", "muted")
    window.status.add_note(state)

    def show_state() -> None:
        reason = state.fontMetrics().elidedText(live.obstacle, Qt.TextElideMode.ElideRight, 380)
        state.setText(f"Live solve waits: {reason}" if live.obstacle else "Live")
        state.setToolTip(f"<p>{html.escape(live.obstacle or 'The results follow every edit.')}</p>")
        state.setVisible(live.is_on)

    window.add(
        Command(
            "live",
            "Live solve",
            "Solve again after every edit and drag, while the model is small",
            lambda: live.switch(not live.is_on),
            "lightning-bolt-outline",
            "Ctrl+F5",
            "Solve",
            "solve",
            checked=lambda: live.is_on,
        )
    )
    window.shapes.is_hidden = lambda: (
        window.display.frame is not None and window.solving.is_due(window.display.analysis)
    )
    live.is_drawing = lambda: not isinstance(window.view.tool, SelectTool)
    window.view.tool_changed.connect(live.show_held_back)
    live.changed.connect(show_state)
    live.solved.connect(window.messages.refresh)
    show_state()
