"""A picture's repair that follows a changing mask, and can be undone step by step.

Only the fills that a change puts out of date are made again, and they get the values that a repair of the
whole mask gives. The exception is a fill that the user chose by trying again: it stays until it is touched.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.media.picture import Still
from inpaint.methods.picture import reach_of
from inpaint.repair.picture import fill_part


class Mark(IntEnum):
    KNOWN = 0
    WAITING = 1  # for its first fill
    TOUCHED = 2  # its hole has changed, and is filled again together with what is waiting
    STALE = 3  # its sources have changed, which can wait a moment longer
    FILLED = 4
    CHOSEN = 5


@dataclass
class Change:
    places: np.ndarray  # of pixels, counted row by row
    marks: np.ndarray | Mark
    colors: np.ndarray | None = None


Fill = Callable[[Callback], Change]  # it shares nothing that changes, so it may run on another thread


@dataclass
class _Step:
    changes: list[Change] = field(default_factory=list)  # each takes back one that was made
    hole: np.ndarray | None = None  # the places that it filled


class StepwiseRepair:
    """Each method that changes something adds the box around it to ``changed``."""

    def __init__(self, original: Still, options: Options) -> None:
        self.original, self._options = original, options
        self.still = replace(original, pixels=original.pixels.copy())
        self.marks: np.ndarray = np.zeros(original.pixels.shape[:2], np.uint8)
        self.changed: list[Box] = []
        self.done: list[_Step] = []
        self.undone: list[_Step] = []
        self._counts = np.zeros(len(Mark), int)
        self._tries = 0

    @property
    def missing(self) -> np.ndarray:
        return self.marks != Mark.KNOWN.value

    def has(self, *marks: Mark) -> bool:
        return bool(self._counts[list(marks)].any())

    @property
    def last_hole(self) -> np.ndarray | None:
        return self.done[-1].hole if self.done else None

    def begin_step(self) -> None:
        self.done.append(_Step())
        self.undone.clear()

    def mark(self, pixels: np.ndarray, *, erase: bool = False) -> bool:
        """Add (H, W) ``pixels`` to the mask, or take them out, as a new step. False if nothing changes."""
        missing = self.missing
        changed = pixels & missing if erase else pixels > missing
        places = np.flatnonzero(changed)
        if not len(places):
            return False
        self.begin_step()
        missing.put(places, not erase)
        near, far = (np.flatnonzero(each) for each in reach_of(changed, missing))
        self._write(Change(near[self.marks.take(near) > Mark.WAITING], Mark.TOUCHED))
        self._write(Change(far[self.marks.take(far) == Mark.FILLED], Mark.STALE))
        self._write(
            Change(places, Mark.KNOWN if erase else Mark.WAITING, colors_at(self.original.color, places))
        )
        return True

    def next_fill(self, *marks: Mark) -> Fill:
        only = self.marks == marks[0].value
        for mark in marks[1:]:
            only |= self.marks == mark.value
        return self._fill(self.original, self.missing, only, self._options, Mark.FILLED)

    def another_try(self, places: np.ndarray) -> Fill:
        """Another fill for these filled pixels, from the picture as it is now."""
        only = np.zeros(self.marks.shape, bool)
        only.put(places, True)
        self._tries += 1
        now = replace(self.still, pixels=self.still.pixels.copy())
        options = replace(self._options, seed=self._options.seed + self._tries)
        return self._fill(now, only | (self.marks == Mark.WAITING.value), only, options, Mark.CHOSEN)

    def take(self, fill: Change, *, is_main: bool = False) -> None:
        """Show a fill, as part of the latest step."""
        self._write(fill)
        if is_main:
            self.done[-1].hole = fill.places

    def undo(self) -> None:
        self._turn(self.done, self.undone)

    def redo(self) -> None:
        self._turn(self.undone, self.done)

    @staticmethod
    def _fill(still: Still, missing: np.ndarray, only: np.ndarray, options: Options, mark: Mark) -> Fill:
        def fill(callback: Callback) -> Change:
            places = np.flatnonzero(only)
            return Change(places, mark, colors_at(fill_part(still, missing, only, options, callback), places))

        return fill

    def _turn(self, source: list[_Step], target: list[_Step]) -> None:
        if source:
            step = source.pop()
            target.append(_Step([self._swap(change) for change in reversed(step.changes)], step.hole))

    def _write(self, change: Change) -> None:
        if len(change.places):
            self.done[-1].changes.append(self._swap(change))

    def _swap(self, change: Change) -> Change:
        """Make the change, and return the one that takes it back."""
        rows, columns = at = np.divmod(change.places, self.marks.shape[1])
        back = Change(change.places, self.marks[at])
        self._counts -= np.bincount(self.marks[at], minlength=len(Mark))
        self.marks[at] = change.marks
        self._counts += np.bincount(self.marks[at], minlength=len(Mark))
        if change.colors is not None:
            back.colors, self.still.color[at] = self.still.color[at], change.colors
        self.changed.append(
            Box(int(rows.min()), int(columns.min()), int(rows.max()) + 1, int(columns.max()) + 1)
        )
        return back


def colors_at(colors: np.ndarray, places: np.ndarray) -> np.ndarray:
    return colors[np.divmod(places, colors.shape[1])]
