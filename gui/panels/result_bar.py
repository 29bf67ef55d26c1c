"""The bar over the viewport that chooses what is shown: model or result, step or mode, field and scale."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QHBoxLayout, QSlider, QTabBar, QVBoxLayout, QWidget

from ...core.results.fields import FIELDS
from ..document.display import Display, caption_of
from ..document.solving import Solving
from .editors import Combo, TextEditor, configured, label


class ResultBar(QWidget):
    def __init__(self, solving: Solving, display: Display) -> None:
        super().__init__()
        self._solving, self._display = solving, display
        self.tabs = configured(QTabBar(), drawBase=False, toolTip="Show the model or its results")
        self.tabs.addTab("Model")
        self.tabs.addTab("Results")
        self.tabs.setUsesScrollButtons(False)
        # With its height fixed, the view below does not jump when the controls appear.
        self.tabs.setFixedHeight(self.tabs.sizeHint().height() + 6)
        self.analysis, self.mode, self.field = Combo(9), Combo(22), Combo(14)
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), pageStep=1)
        self.scale = TextEditor()
        self.scale.setFixedWidth(64)
        self.banner = label(
            "The model has changed since these results were solved. Press F5 to solve it again.", "banner"
        )
        self.controls = QWidget()
        self.row = QHBoxLayout(self.controls)
        self.row.setContentsMargins(0, 2, 8, 2)
        for widget, tip in (
            (self.analysis, "The analysis that is shown"),
            (self.mode, "The mode or the combination that is shown"),
            (self.slider, "The step that is shown"),
            (self.field, "What the colours show"),
            (label("Scale", "muted"), ""),
            (self.scale, "The factor on displacements"),
        ):
            widget.setToolTip(tip)
            self.row.addWidget(widget, 3 if widget is self.slider else 0)
        self.row.addStretch(1)
        top = QHBoxLayout()
        top.addWidget(self.tabs)
        top.addWidget(self.controls, 100)
        top.addStretch(1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self.banner)
        self.tabs.currentChanged.connect(
            lambda tab: display.show_index(display.index) if tab else display.show_shape(None)
        )
        self.analysis.textActivated.connect(display.show_analysis)
        self.mode.activated.connect(display.show_index)
        self.slider.valueChanged.connect(display.show_index)
        self.field.activated.connect(lambda: display.set_field(self.field.currentData()))
        self.scale.committed.connect(self._rescale)
        display.changed.connect(self._follow)
        display.posed.connect(self._show_scale)
        self._follow()

    def _rescale(self) -> None:
        value = self.scale.value()
        if isinstance(value, int | float) and abs(value) < 1e30:
            self._display.set_scale(value)
        self._show_scale()

    def _show_scale(self) -> None:
        if not self.scale.line.isModified():
            self.scale.set_value(float(f"{self._display.scale:.4g}"))

    def _follow(self) -> None:
        display, frame, shapes = self._display, self._display.frame, self._display.shapes
        with QSignalBlocker(self.tabs), QSignalBlocker(self.slider):
            self.tabs.setTabEnabled(1, bool(shapes))
            self.tabs.setCurrentIndex(frame is not None)
            self.slider.setRange(0, max(len(shapes) - 1, 0))
            self.slider.setValue(display.index)
        self.controls.setVisible(frame is not None)
        self.banner.setVisible(display.is_stale)
        if frame is None:
            return
        self.analysis.clear()
        self.analysis.addItems([name for name, result in self._solving.results.items() if result.path or result.modes])
        self.analysis.setCurrentText(display.analysis)
        is_path = frame.result.type == "nonlinear"
        self.slider.setVisible(is_path and len(shapes) > 1)
        self.mode.setVisible(not is_path and len(shapes) > 1)
        self.mode.clear()
        self.mode.addItems([] if is_path else [caption_of(frame.result, shape) for shape in shapes])
        self.mode.setCurrentIndex(display.index)
        self.field.clear()
        for name in frame.fields:
            self.field.addItem(FIELDS[name].label, name)
        self.field.setCurrentIndex(self.field.findData(display.field))
        self._show_scale()
