"""The one piece of work that an editor does at a time, in the background."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from inpaint.core.failure import describe, is_debugging
from inpaint.core.progress import Callback, Progress, Stage

# Work runs with no lock held. It returns what is left to do under the lock, unless it has been cancelled.
Work = Callable[[Callback], Callable[[], None]]


class _Cancelled(BaseException):
    """Not an ``Exception``, so that no code takes it for a bad file or a full disk."""


@dataclass(eq=False)
class Task:
    label: str  # empty for work that the user did not ask for
    blocks: bool  # whether edits must wait for it; otherwise they cancel it
    progress: Progress | None = field(default=None, init=False)
    is_committed: bool = field(default=False, init=False)  # it can no longer be cancelled

    def shown(self) -> dict[str, Any]:
        step, label = self.progress, self.label
        if step and (step.kind is Stage.COMPILING or (label and step.kind.counts_frames)):
            label = f"{label or 'Getting ready'}: {step.stage}"
        share = step.done / step.total if step and step.total else None
        return {"label": label, "share": share, "blocks": self.blocks}


class Worker:
    """Its methods are called with ``lock`` held, which is notified when a task ends."""

    def __init__(self, lock: threading.Condition, failed: Callable[[str], None]) -> None:
        self.task: Task | None = None
        self._running = Task("", blocks=False)
        self._lock, self._failed = lock, failed
        self._thread = ThreadPoolExecutor(1, "editor")

    def start(self, label: str, work: Work, *, blocks: bool = False) -> None:
        """It takes the place of any other task."""
        self.task = Task(label, blocks)
        self._thread.submit(self._run, self.task, work)

    def cancel(self) -> None:
        if not (self.task and self.task.is_committed):
            self.task = None

    def commit(self) -> None:
        """For work that is about to replace a file, without the lock: it stops now, or else not at all."""
        with self._lock:
            if self.task is not self._running:
                raise _Cancelled
            self._running.is_committed = True

    def join(self) -> None:
        """Without the lock. A cancelled task removes its partial files before it ends."""
        self._thread.shutdown(cancel_futures=True)

    def _run(self, task: Task, work: Work) -> None:
        def report(progress: Progress) -> None:
            if self.task is not task:
                raise _Cancelled
            task.progress = progress

        self._running = task
        try:
            if self.task is task:
                self._end(task, work(report))
        except _Cancelled:
            pass
        except Exception as error:
            if is_debugging():
                traceback.print_exc()
            message = describe(error)
            self._end(task, lambda: self._failed(message))

    def _end(self, task: Task, finish: Callable[[], None]) -> None:
        with self._lock:
            if self.task is task:
                self.task = None
                finish()
                self._lock.notify_all()
