"""Errors, warnings and what each analysis found. A line that concerns an entry is a link to it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from ...core.errors import Problem
from ..document.document import Document
from ..document.geometry import Geometry
from ..document.solving import Solving, summary_of
from ..theme import Theme

Message = tuple[str, Problem]
"""The severity, "error", "warning" or "note", and what is said."""
_LOOKS = {
    "error": ("alert-circle", "error"),
    "warning": ("alert", "warning"),
    "note": ("information-outline", "accent"),
}
_MOST_SHOWN = 300


class Messages(QListWidget):
    counted = Signal(int)
    """The number of errors and warnings."""

    def __init__(self, document: Document, geometry: Geometry, solving: Solving, theme: Theme) -> None:
        super().__init__()
        self._document, self._geometry, self._solving, self._theme = document, geometry, solving, theme
        self.sources: list[Callable[[], Iterable[Message]]] = [self._of_model, self._of_results]
        self._shown: list[Message] = []
        self.setWordWrap(True)
        self.setAccessibleName("Messages")
        for signal in (geometry.preview_changed, solving.finished, solving.refused, document.opened, theme.changed):
            signal.connect(self.refresh)
        self.itemClicked.connect(self._follow_link)
        self.itemActivated.connect(self._follow_link)

    def _of_model(self) -> Iterator[Message]:
        yield from (("error", problem) for problem in (*self._solving.refusal, *self._geometry.errors))
        yield from (("warning", problem) for problem in self._geometry.preview.warnings)

    def _of_results(self) -> Iterator[Message]:
        for name, result in self._solving.results.items():
            key = ("analyses", name)
            if not self._solving.is_current(name):
                yield "note", Problem("Its results are out of date. Press F5 to solve again.", key)
                continue
            if result.message:
                yield "warning" if result._solution.cancelled else "error", Problem(result.message, key)
            yield from (("warning", problem) for problem in result.warnings)
            yield from (("note", Problem(line, key)) for line in summary_of(result))

    def refresh(self) -> None:
        found = dict.fromkeys(message for source in self.sources for message in source())
        self._shown = list(islice(sorted(found, key=lambda message: list(_LOOKS).index(message[0])), _MOST_SHOWN))
        if len(found) > _MOST_SHOWN:
            self._shown.append(("note", Problem(f"… and {len(found) - _MOST_SHOWN:,} more.")))
        self._shown = self._shown or [("note", Problem("No problems found."))]
        self.clear()
        icons = {severity: self._theme.icon(*look) for severity, look in _LOOKS.items()}
        for severity, problem in self._shown:
            item = QListWidgetItem(icons[severity], str(problem), self)
            item.setData(Qt.ItemDataRole.ToolTipRole, "Click to select the entry" if problem.entry else None)
        self.counted.emit(sum(severity != "note" for severity, _ in found))

    def _follow_link(self, item: QListWidgetItem) -> None:
        if entry := self._shown[self.row(item)][1].entry:
            self._document.select([entry])
