"""Puts the window together and runs it."""

import sys
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from PySide6.QtCore import QSettings, QSize
from PySide6.QtWidgets import QApplication

from . import commands
from .commands.files import open_file
from .workspace import Workspace


def make_window(settings: QSettings) -> Workspace:
    # Each call into Qt gives the interpreter to a busy job. By default, getting it back would take 5 ms each time.
    sys.setswitchinterval(1e-4)
    window = Workspace(settings)
    features = [import_module(f"{commands.__name__}.{module.name}") for module in iter_modules(commands.__path__)]
    for feature in sorted(features, key=lambda feature: feature.ORDER):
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
        window.attempt(lambda: open_file(window, Path(path)))
    return application.exec()
