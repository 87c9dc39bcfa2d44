"""Engine work off the screen's thread."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from textual.app import App
from textual.widget import Widget

from seatrial.api import InputError

Result = TypeVar("Result")
Job = tuple[Widget, Callable[[], Any], Callable[[Any], object], Callable[[str], object], str]


class Background:
    """Jobs run one at a time, so the engine's caches need no locks.

    A newer job under the same key replaces an older one, and the older one's result is dropped.
    The thread is a daemon, so quitting never waits for it.
    """

    def __init__(self, app: App[None]) -> None:
        self._app, self._wake = app, threading.Condition()
        self._waiting: dict[str, Job] = {}
        self._latest: dict[str, Job] = {}
        self._started = False
        self.doing = ""  # what the running job says of itself

    @property
    def busy(self) -> bool:
        return bool(self._latest)

    def is_pending(self, key: str) -> bool:
        return key in self._latest

    def submit(
        self,
        owner: Widget,
        key: str,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[str], object],
        doing: str = "",
    ) -> None:
        with self._wake:
            self._waiting.pop(key, None)
            self._waiting[key] = self._latest[key] = (owner, work, done, failed, doing)
            self._wake.notify()
        if not self._started:
            self._started = True
            threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting)
                key = next(iter(self._waiting))
                job = self._waiting.pop(key)
            owner, work, done, failed, self.doing = job
            try:
                outcome = (done, work()) if owner.is_attached else (done, None)
            except InputError as error:
                outcome = failed, str(error)
            except Exception as error:
                outcome = failed, f"Internal error, please report it: {error!r}"
            self.doing = ""
            if not self._app.call_later(self._deliver, key, job, *outcome):
                return

    def _deliver(self, key: str, job: Job, callback: Callable[[Any], object], value: Any) -> None:
        if self._latest.get(key) is job:
            del self._latest[key]
            if job[0].is_attached:
                callback(value)
