"""Solving in the background, and the results that the document has."""

import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from ...core.errors import ArcbeamError, InputError, Problem
from ...core.model import Model
from ...core.progress import Progress
from ...core.results.results import AnalysisResult, Results, answers
from ...core.results.solving import solve
from .document import Document
from .jobs import Worker

_LIVE_INTERVAL = 0.25


def prepare(result: AnalysisResult) -> None:
    """Do the slow part of showing a result while still off the window's thread."""
    body = result._body
    body.skin  # noqa: B018
    if result.path and not result.modes:
        body.field(result.path[-1]._recovery, "von_mises")


class Solving(QObject):
    """Each result remembers the model that it was solved for."""

    updated = Signal(str)
    """A result has arrived or grown; the argument names its analysis, or is empty if all were dropped."""
    finished = Signal(list)
    refused = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.worker = Worker(self)
        self.results: dict[str, AnalysisResult] = {}
        self.models: dict[str, Model] = {}
        self.refusal: list[Problem] = []
        self.is_due: Callable[[str], bool] = lambda name: False
        """Whether a new result of this analysis will arrive in a moment, so that the old one may stay in view."""
        self.worker.failed.connect(self._refuse)
        document.opened.connect(self.clear)
        document.changed.connect(self.refusal.clear)

    def clear(self) -> None:
        self.worker.abandon()
        self.results, self.models = {}, {}
        self.updated.emit("")

    def is_current(self, name: str) -> bool:
        return answers(self.models[name], name, self._document.model)

    def current(self) -> Results:
        """The results that belong to the model as it is now."""
        return Results(self._document.model, {name: one for name, one in self.results.items() if self.is_current(name)})

    def solve(self, names: Sequence[str] | None = None) -> None:
        model, earlier = self._document.model, Results(self._document.model, self.results)
        self.refusal.clear()

        def work(progress: Progress) -> Results:
            due = time.monotonic() + _LIVE_INTERVAL
            unseen: list[AnalysisResult] = []

            def on_step(result: AnalysisResult) -> None:
                unseen[:] = [result]

            def cancelled() -> bool:
                """Asked in every iteration, so the latest step is shown even while the next one takes long."""
                nonlocal due
                if unseen and (start := time.monotonic()) > due:
                    prepare(result := unseen.pop())
                    self.worker.post_and_wait(lambda: self.store(model, {result.name: result}))
                    # However slow the drawing is, most of the time goes to solving.
                    due = time.monotonic() + max(_LIVE_INTERVAL, 3 * (time.monotonic() - start))
                return progress.cancelled()

            watched = Progress(progress.report, cancelled)
            results = solve(model, names, strict=False, progress=watched, on_step=on_step, resume=earlier)
            for result in results.values():
                result.accuracy  # noqa: B018
                prepare(result)
            return results

        def done(results: Results) -> None:
            self.store(model, dict(results))
            self.finished.emit(list(results))

        self.worker.start(work, done)

    def store(self, model: Model, results: dict[str, AnalysisResult]) -> None:
        kept = {name: one for name, one in self.results.items() if name in model.analyses} | results
        self.results = {name: kept[name] for name in model.analyses if name in kept}
        self.models = {name: model if name in results else self.models[name] for name in self.results}
        self.updated.emit(next(reversed(results), ""))

    def _refuse(self, error: ArcbeamError) -> None:
        self.refusal[:] = error.problems if isinstance(error, InputError) else [Problem(str(error))]
        self.refused.emit()
