"""New, open, save, export and quit."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from ...core.errors import ArcbeamError, InputError
from ...core.formats.importing.suffixes import FOREIGN, is_foreign
from ...core.formats.model_file import load, save
from ...core.formats.results_json import write_json
from ...core.formats.vtu import write_vtu
from ...core.model import Model
from ...resources import examples
from ..document.starters import new_model
from ..workspace import Command, Workspace

ORDER = 10
MODEL_FILES = "Arcbeam models (*.arcbeam *.json)"
_MOST_RECENT = 8


def recent_files(window: Workspace) -> list[str]:
    stored = window.settings.value("recent", [])
    return [stored] if isinstance(stored, str) else list(stored) if isinstance(stored, list) else []


def remember(window: Workspace, path: Path) -> None:
    paths = list(dict.fromkeys([str(path.resolve()), *recent_files(window)]))[:_MOST_RECENT]
    window.settings.setValue("recent", paths)
    window.start_page.show_recent(paths)


def require_applied(window: Workspace) -> None:
    """What is typed but cannot be applied must not be left out of a file or a solve without a word."""
    if problem := window.properties.finish_typing():
        raise InputError(
            f"A value in the properties has not been applied. Correct it, or select something else.\n{problem}"
        )


def save_document(window: Workspace, ask: bool = False) -> bool:
    document = window.document
    require_applied(window)
    path = document.path
    if ask or path is None:
        path = window.choose_file("Save the model", MODEL_FILES, f"{document.name}.arcbeam")
    if path is None:
        return False
    save(document.model, path)
    document.saved_as(path)
    remember(window, path)
    window.status.showMessage(f"Saved {path.name}", 4000)
    return True


def may_discard(window: Workspace) -> bool:
    """Whether the open model may go: it has no unsaved edits, they were saved now, or the user gives them up."""
    window.properties.finish_typing()
    if not window.document.modified:
        return True
    buttons = QMessageBox.StandardButton
    box = QMessageBox(QMessageBox.Icon.Question, "Arcbeam", "", buttons.Save | buttons.Discard | buttons.Cancel, window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"Save the changes to {window.document.name}?")
    answer = box.exec()
    box.deleteLater()
    try:
        return answer == buttons.Discard or (answer == buttons.Save and save_document(window))
    except ArcbeamError as error:
        window.show_error(error)
        return False


def start_with(window: Workspace, model: Model, path: Path | None = None) -> bool:
    """Replace the open model, unless the user would rather keep it."""
    if allowed := may_discard(window):
        window.document.open(model, path)
    return allowed


def open_file(window: Workspace, path: Path) -> None:
    if is_foreign(path):
        from .importing import import_file

        import_file(window, path)
    elif start_with(window, load(path), path):
        remember(window, path)


def install(window: Workspace) -> None:
    page = window.start_page

    def browse() -> None:
        if path := window.choose_file(
            "Open a model", f"{MODEL_FILES};;Files to import (*{' *'.join(FOREIGN)});;All files (*)"
        ):
            open_file(window, path)

    def new(space: str, system: str) -> None:
        start_with(window, new_model(space, system))

    def list_recent(menu: QMenu) -> None:
        for path in map(Path, recent_files(window)):
            window.offer(menu, str(path), lambda path=path: open_file(window, path))  # type: ignore[misc]

    def list_examples(menu: QMenu) -> None:
        for example in examples():
            window.offer(menu, example.title, lambda path=example.path: start_with(window, load(path)))  # type: ignore[misc]

    def export_vtu() -> None:
        if folder := window.choose_folder("Choose a folder for the ParaView files"):
            results = window.solving.current()
            window.worker.start(
                lambda progress: write_vtu(results, folder, progress=progress),
                lambda files: window.status.showMessage(f"Wrote {', '.join(file.name for file in files)} in {folder}"),
            )

    def export_json() -> None:
        if path := window.choose_file("Export the results", "JSON (*.json)", f"{window.document.name} results.json"):
            results = window.solving.current()
            window.worker.start(
                lambda _: write_json(results, path), lambda _: window.status.showMessage(f"Wrote {path}")
            )

    def can_export() -> bool:
        busy = window.worker.busy or window.solving.worker.busy
        return not busy and any(result.steps or result.frequencies.size for result in window.solving.current().values())

    keys = QKeySequence.StandardKey
    window.add(
        Command(
            "new_2d",
            "New 2D model",
            "Start a model in the x-y plane",
            lambda: new("2d", page.units.currentText()),
            "vector-square",
            keys.New,
            "File",
            needs_model=False,
        ),
        Command(
            "new_3d",
            "New 3D model",
            "Start a model in space",
            lambda: new("3d", page.units.currentText()),
            "cube-outline",
            "Ctrl+Shift+N",
            "File",
            needs_model=False,
        ),
        Command(
            "new_axisymmetric",
            "New axisymmetric model",
            "Start a model of membranes that are revolved about the y axis",
            lambda: new("axisymmetric", page.units.currentText()),
            "rotate-360",
            menu="File",
            needs_model=False,
        ),
        Command(
            "open",
            "Open…",
            "Open a model file",
            browse,
            "folder-open-outline",
            keys.Open,
            "File",
            "file",
            needs_model=False,
        ),
        Command(
            "recent",
            "Open recent",
            "Open a recent file",
            menu="File",
            submenu=list_recent,
            enabled=lambda: recent_files(window),
            needs_model=False,
        ),
        Command("examples", "Open example", "Open an example", menu="File", submenu=list_examples, needs_model=False),
    )
    window.add(
        Command(
            "save",
            "Save",
            "Save the model",
            lambda: save_document(window),
            "content-save-outline",
            keys.Save,
            "File",
            "file",
        ),
        Command(
            "save_as",
            "Save as…",
            "Save the model under another name",
            lambda: save_document(window, ask=True),
            "",
            "Ctrl+Shift+S",
            "File",
        ),
    )
    window.add(
        Command(
            "export_vtu",
            "ParaView (PVD and VTU)…",
            "Export the results for ParaView",
            export_vtu,
            "export-variant",
            "Ctrl+E",
            "File/Export",
            "results",
            can_export,
        ),
        Command(
            "export_json",
            "Results as JSON…",
            "Export the results as JSON",
            export_json,
            menu="File/Export",
            enabled=can_export,
        ),
    )
    page.new_wanted.connect(new)
    page.browse_wanted.connect(lambda: window.attempt(browse))
    page.file_wanted.connect(lambda path: window.attempt(lambda: open_file(window, path)))
    page.example_wanted.connect(lambda path: window.attempt(lambda: start_with(window, load(path))))
    page.show_recent(recent_files(window))
    window.close_guards.append(lambda: may_discard(window))
