"""The motions, reactions and stresses of the named points, in the state that is shown."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView

from ...core.errors import InputError
from ...core.results.results import Step
from ...core.results.series import KINDS, Quantity, kinds_in
from ..document.display import Display
from ..document.document import Document
from .tree import ROOT, Index


class _Table(QAbstractTableModel):
    def __init__(self, display: Display) -> None:
        super().__init__(display)
        self._display = display
        self.points: list[str] = []
        self.kinds: list[str] = []

    def follow(self) -> None:
        self.beginResetModel()
        frame, self.points, self.kinds = self._display.frame, [], []
        if frame and getattr(frame.shape, "kind", "") != "mechanism":
            mesh = frame.body.system.mesh
            self.points = [name for name in frame.model.points if name in mesh.point_nodes or name in mesh.anchors]
            kinds = [kind for kind in kinds_in(frame.model) if Quantity(kind).collection == "points"]
            self.kinds = [
                kind
                for kind in kinds
                if (kind[0] in "ur" or not frame.is_mode) and (frame.model.members or kind[0] not in "rM")
            ]
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.points)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.kinds)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        frame = self._display.frame
        if role != Qt.ItemDataRole.DisplayRole or frame is None:
            return None
        if orientation == Qt.Orientation.Vertical:
            return self.points[section]
        title, dimension = KINDS[self.kinds[section]]
        unit = dimension.label(frame.model.units) if isinstance(frame.shape, Step) else ""
        return title.removeprefix("Displacement ").removeprefix("Rotation ") + (f" [{unit}]" if unit else "")

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role != Qt.ItemDataRole.DisplayRole or self._display.frame is None:
            return None
        try:
            value = Quantity(self.kinds[index.column()], self.points[index.row()]).of(self._display.frame.shape)  # type: ignore[arg-type]
        except InputError:
            return ""
        return f"{value + 0.0:.6g}"


class PointResults(QTableView):
    def __init__(self, document: Document, display: Display) -> None:
        super().__init__()
        self.table = _Table(display)
        self.setModel(self.table)
        self.setShowGrid(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.verticalHeader().setDefaultSectionSize(22)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight)
        self.setAccessibleName("Results at points")
        display.changed.connect(self._follow)
        self.clicked.connect(lambda index: document.select([("points", self.table.points[index.row()])]))

    def _follow(self) -> None:
        self.table.follow()
        for column in range(len(self.table.kinds)):
            self.setColumnWidth(column, max(self.horizontalHeader().sectionSizeHint(column), 100))
