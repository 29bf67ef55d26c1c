"""Puts the window together and runs it."""

import sys
from pathlib import Path

from PySide6.QtCore import QSettings, QSize
from PySide6.QtWidgets import QApplication

from .commands import about, entries, files, paths, solve, views
from .workspace import Workspace

FEATURES = (
    files,
    entries,
    solve,
    views,
    paths,
    about,
)
"""In the order in which their commands appear in the menus."""


def make_window(settings: QSettings) -> Workspace:
    # Each call into Qt gives the interpreter to a busy job. By default, getting it back would take 5 ms each time.
    sys.setswitchinterval(1e-4)
    window = Workspace(settings)
    for feature in FEATURES:
        feature.install(window)
    window.setWindowIcon(window.theme.icon("bridge", "accent"))
    return window


def run(path: str | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Arcbeam")
    window = make_window(QSettings("Arcbeam", "Arcbeam"))
    window.resize(window.size().boundedTo(window.screen().availableSize() - QSize(4, 30)))
    window.show()
    if path:
        window.attempt(lambda: files.open_file(window, Path(path)))
    return application.exec()
