"""How the work tells its caller where it is."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class Stage(StrEnum):
    """The kinds of work, each with its usual words."""

    CONNECTING = "connecting"
    WAITING = "waiting for a worker"
    STOPPING = "stopping the workers"
    COMPILING = "compiling, first run only"
    READING = "reading"
    READING_FRAMES = "reading frames"
    FINDING = "looking through frames"
    TRACKING = "following the object"
    MASKING = "masking frames"
    APPROXIMATING = "approximating"
    FILLING = "filling"
    FILLING_FRAMES = "filling frames"
    WRITING = "writing"
    ESTIMATING = "estimating the quality"
    COMPARING = "comparing frames"

    @property
    def counts_frames(self) -> bool:
        return self in (
            Stage.READING_FRAMES,
            Stage.FINDING,
            Stage.TRACKING,
            Stage.MASKING,
            Stage.FILLING_FRAMES,
            Stage.COMPARING,
        )

    def at(self, done: float = 0, total: float | None = None) -> "Progress":
        return Progress(self.value, done, total, kind=self)


@dataclass(frozen=True)
class Progress:
    """One report to a ``callback``. To cancel the work, raise an exception from the callback.

    Attributes
    ----------
    stage : str
        What is being done, in words for a person.
    done, total : float
        Work finished and work in all, in the stage's own unit. ``total`` is None when unknown.
    rank, residual : optional
        A whole-tensor solver's current rank, and its relative residual on the known entries.
    kind : Stage
        What is being done, for a program: ``kind.name`` stays the same when the words change.
    """

    stage: str
    done: float = 0
    total: float | None = None
    rank: tuple[int, ...] | None = None
    residual: float | None = None
    kind: Stage = Stage.FILLING


Callback = Callable[[Progress], object]


def ignore(progress: Progress) -> None:
    """The callback for callers who gave none."""
