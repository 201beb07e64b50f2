"""How the work tells its caller where it is."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """One report to a ``callback``.

    Attributes
    ----------
    stage : str
        What is being done, in words for a person.
    done, total : float
        Work finished and work in all, in the stage's own unit. ``total`` is None when unknown.
    rank, residual : optional
        A whole-tensor solver's current rank, and its relative residual on the known entries.
    """

    stage: str
    done: float = 0
    total: float | None = None
    rank: tuple[int, ...] | None = None
    residual: float | None = None


Callback = Callable[[Progress], object]


def ignore(progress: Progress) -> None:
    """The callback for callers who gave none."""
