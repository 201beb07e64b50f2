"""The source behind ``--track``."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from operator import methodcaller
from typing import Any

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Stage
from inpaint.core.spellings import Rectangle, parse_moment
from inpaint.core.threads import parallel_map
from inpaint.find.footage import appearance
from inpaint.find.track.outline import Outline, draw
from inpaint.find.track.pursuit import Ending, Pursuit
from inpaint.find.track.reel import Reel
from inpaint.find.track.settings import SETTINGS
from inpaint.find.track.shot import Shot, with_later
from inpaint.find.track.window import Pyramid, corners
from inpaint.masks.source import Picture, Source, Subject
from inpaint.vision.warp import moved, scaling

_ROUNDING = Fraction(1, 1000)  # seconds; containers and reports round a frame's time by up to this
_BEFORE = {
    Ending.CUT: "is followed back to the cut at {}",
    Ending.BORDER: "enters the picture at {}",
    Ending.LOST: "was lost at {}, going backwards",
}
_AFTER = {
    Ending.CUT: "is followed up to the cut at {}",
    Ending.BORDER: "leaves the picture at {}",
    Ending.LOST: "was lost at {}",
}


@dataclass(frozen=True)
class Track:
    """One object's masks, for a run of ``frames``."""

    frames: range
    outlines: list[Outline]
    start: Ending
    end: Ending


class Tracker(Source):
    reads_pixels = False  # it has read them by the time that it is asked for masks

    def prepare(self, subject: Subject, callback: Callback) -> None:
        if subject.clip is None or subject.count < 2:
            raise InputError(
                f"--track follows an object through a clip, which {subject.name} is not. "
                "Use --box, or --frames for the frames of a clip."
            )
        self._clip, self._done = subject.clip, 1
        self._rate = self._clip.timeline.rate
        boxes = [self._box(each) for each in self.options.track]
        at = self._frame_at(self.options.track_at)
        self._tracks = self._follow(boxes, at, callback)
        appearances = list(map(self._report, self.options.track, boxes, self._tracks))
        self.found.append({"kind": "object", "count": len(boxes), "appearances": appearances})

    def missing(self, picture: Picture) -> np.ndarray:
        missing = np.zeros(picture.shape[:2], bool)
        for track in self._tracks:
            if picture.index in track.frames:
                draw(track.outlines[picture.index - track.frames.start], self._enlarging, missing)
        return missing

    def _box(self, given: Rectangle) -> Box:
        rows, columns = given.slices(self._clip.shape, self._clip.path, "--track")
        box = Box(rows.start, columns.start, rows.stop, columns.stop)
        if box.shape == self._clip.shape[:2]:
            raise InputError(f"--track {given} holds all of {self._clip.path}. Draw it around one object.")
        return box

    def _frame_at(self, text: str | None) -> int:
        """The frame that a player shows at that time."""
        moment = None if text is None else parse_moment(text)
        if moment is None:
            return 0
        time = moment.at_rate(self._rate) + (_ROUNDING if moment.frames is None else 1 / self._rate)
        if time - _ROUNDING > self._clip.timeline.duration:
            raise InputError(
                f"--track-at {text} is after the end of {self._clip.path}, which lasts "
                f"{float(self._clip.timeline.duration):.2f} seconds."
            )
        return bisect_right(range(len(self._clip)), time, key=self._time) - 1

    def _follow(self, boxes: list[Box], at: int, callback: Callback) -> list[Track]:
        height, width = self._clip.shape[:2]
        smallest = min(math.isqrt(box.area) for box in boxes)
        reduction = max(min(max(height, width) // SETTINGS.frame_side, smallest // SETTINGS.least_box), 1)
        reel = Reel(self._clip, reduction, callback)
        self._enlarging = scaling(width / reel.shape[1], height / reel.shape[0])
        outlines = [moved(corners(box), np.linalg.inv(self._enlarging)) for box in boxes]
        with closing(reel.onward(at)) as frames:
            first = next(frames, None)
            if first is None:
                raise InputError(
                    f"{self._clip.path} has no frame to decode at --track-at. Give an earlier time."
                )
            onward = self._pursue(first, frames, outlines, callback)
        with closing(reel.backward(at)) as frames:
            backward = self._pursue(first, frames, outlines, callback)
        return [
            Track(range(at + 1 - len(before), at + len(after)), before[:0:-1] + after, start, end)
            for (before, start), (after, end) in zip(backward, onward, strict=True)
        ]

    def _pursue(
        self, first: Pyramid, frames: Iterable[Pyramid], boxes: list[np.ndarray], callback: Callback
    ) -> list[tuple[list[Outline], Ending]]:
        """Each object's outlines in the order of the ``frames``, and why they end."""
        pursuits = active = [Pursuit(first, box, float(self._rate)) for box in boxes]
        shot = Shot(first, frames)
        for step, later in with_later(shot):
            parallel_map(methodcaller("advance", step, later), active)
            self._done += 1
            callback(Stage.TRACKING.at(self._done, len(self._clip)))
            active = [each for each in active if not each.is_over]
            if not active:
                break
        return [(each.outlines, each.finish(Ending.CUT if shot.is_cut else Ending.CLIP)) for each in pursuits]

    def _time(self, index: int) -> Fraction:
        return self._clip.timeline.time(index) - self._clip.timeline.time(0)

    def _report(self, given: Rectangle, box: Box, track: Track) -> dict[str, Any]:
        """The object's entry in the report. It also warns of each end that is not the clip's."""
        entry = appearance(self._clip, box, track.frames) | {"ends": [track.start.value, track.end.value]}
        events = _BEFORE.get(track.start), _AFTER.get(track.end)
        for event, side, time in zip(events, ("before", "after"), entry["time"], strict=True):
            if event:
                self.warnings.append(
                    f"The object in --track {given} {event.format(f'{time:.2f} s')}, and is not masked "
                    f"{side} that. If it shows there, track it again with another --track-at."
                )
        return entry
