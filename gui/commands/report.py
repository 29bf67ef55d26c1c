"""The report."""

from ...core.progress import Progress
from ..panels.convergence import ConvergencePanel
from ..workspace import Command, Workspace

ORDER = 11


def install(window: Workspace) -> None:
    def report() -> None:
        if not (path := window.choose_file("Write a report", "Web page (*.html)", f"{window.document.name}.html")):
            return
        results = window.solving.current()
        studies = [panel.study for panel in window.findChildren(ConvergencePanel) if panel.study]

        def work(progress: Progress) -> None:
            from ...core.formats.report.document import write_report

            write_report(results, path, studies=studies, progress=progress)

        window.worker.start(work, lambda _: window.status.showMessage(f"Wrote {path}. A browser prints it to PDF."))

    window.add(
        Command(
            "report",
            "Report…",
            "Write the model, its results and their checks as one page that prints to PDF",
            report,
            "file-document-outline",
            "Ctrl+P",
            "File",
            enabled=lambda: not (window.worker.busy or window.solving.worker.busy) and window.solving.current(),
        )
    )
