"""Progress bars on a terminal, for the loops that turn out to be slow."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

_PATIENCE = 0.5  # seconds before a loop earns a bar, and before rich is even imported


class Bars:
    """A watcher for ``effort.track``, which draws on standard error."""

    def __init__(self) -> None:
        self._display: Any = None

    def __call__(self, items: Iterable[Any], description: str, total: int | None) -> Iterator[Any]:
        due, task = time.monotonic() + _PATIENCE, None
        try:
            for done, item in enumerate(items):
                if (now := time.monotonic()) > due:
                    due = now + 0.1
                    if task is None:
                        task = self._started().add_task(description, total=total)
                    self._display.update(task, completed=done)
                yield item
        finally:
            if task is not None and self._display is not None:
                self._display.remove_task(task)
                if not self._display.tasks:
                    self.close()

    def _started(self) -> Any:
        if self._display is None:
            from rich.console import Console
            from rich.progress import Progress

            self._display = Progress(
                console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._display.start()
        return self._display

    def close(self) -> None:
        """Take the bars off the screen."""
        if self._display is not None:
            self._display.stop()
            self._display = None
