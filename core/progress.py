"""How long work reports its progress and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass

from .errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """`report(text, fraction)` hears of each stage (fraction is None when unknown); `cancelled()` is polled."""

    report: Callable[[str, float | None], None] = lambda text, fraction: None
    cancelled: Callable[[], bool] = lambda: False

    def check(self) -> None:
        if self.cancelled():
            raise Cancelled("Cancelled.")

    def say(self, text: str, fraction: float | None = None) -> None:
        self.check()
        self.report(text, fraction)


SILENT = Progress()
