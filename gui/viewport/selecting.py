"""The tool that selects with a click."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from ...core.numerics.arrays import Array, norm
from .view import Tool, View


class SelectTool(Tool):
    """Ctrl adds to the selection or takes from it. A drag turns a 3D model and pans a plane one."""

    def __init__(self, view: View) -> None:
        self.view = view
        self._last: Array | None = None
        self._dragged = False

    def press(self, pixel: Array, event: QMouseEvent) -> None:
        self._last, self._dragged = pixel, False

    def move(self, pixel: Array, event: QMouseEvent) -> None:
        if self._last is not None and (self._dragged or norm(pixel - self._last) > 4):
            self.view.navigate(pixel - self._last, orbit=self.view.document.model.space == "3d")
            self._last, self._dragged = pixel, True

    def release(self, pixel: Array, event: QMouseEvent) -> None:
        document, self._last = self.view.document, None
        if self._dragged:
            return
        key = self.view.pick(pixel)
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            document.select([key] if key else [])
        elif key in document.selection:
            document.select(other for other in document.selection if other != key)
        elif key:
            document.select([*document.selection, key])

    def key(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Escape:
            self.view.document.select([])
        return event.key() == Qt.Key.Key_Escape
