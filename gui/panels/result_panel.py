"""What the panels of results share: they work only while they can be seen, and they export."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QStackedLayout, QToolButton, QWidget

from ...core.errors import InputError
from ...core.formats.tables import write_csv
from ..document.display import Display
from .editors import configured, label


def button(text: str, tip: str, run: Callable[[], object]) -> QToolButton:
    found = configured(QToolButton(), text=text, toolTip=tip, objectName="outlined")
    found.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    found.clicked.connect(lambda: run())
    return found


class ResultPanel(QWidget):
    """Shows its `content`, or a sentence that says why there is none."""

    exporting = Signal()
    filters = "Numbers (*.csv)"

    def __init__(self, display: Display, hint: str) -> None:
        super().__init__()
        self.display, self.hint = display, hint
        self.content, self.message = QWidget(), label(hint, "muted")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setWordWrap(True)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(self.content)
        display.changed.connect(self.refresh)

    def follow(self) -> str:
        """Bring the content up to date, or say why there is none."""
        raise NotImplementedError

    def withdraw(self) -> None:
        """Take from the view whatever marks this panel's content there."""

    def numbers(self) -> Iterable[Sequence[object]]:
        raise NotImplementedError

    def refresh(self) -> None:
        if not self.isVisible():
            return
        try:
            message = self.follow()
        except InputError as error:
            message = str(error)
        self.message.setText(message)
        self._pages.setCurrentIndex(not message)
        if message:
            self.withdraw()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.withdraw()

    def export(self, path: Path) -> None:
        write_csv(path, self.numbers())
