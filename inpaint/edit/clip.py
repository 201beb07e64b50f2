"""Editing a clip."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.jit import announce_compilation
from inpaint.core.progress import Callback
from inpaint.edit.reader import FrameReader
from inpaint.edit.session import Arguments, Layer, Session
from inpaint.edit.tiles import levels_of
from inpaint.masks.clip import ClipMasks
from inpaint.masks.corrections import marked, with_mark
from inpaint.masks.shapes import Shape
from inpaint.media.clip.video.read import Video
from inpaint.media.picture import Still, shown_range
from inpaint.media.subject import index_at
from inpaint.pipeline.clip import ClipInput
from inpaint.pipeline.pieces.cut import SETTINGS
from inpaint.pipeline.route import open_input
from inpaint.pipeline.run import find_missing, write_output
from inpaint.plan.entries import Entry, doubt_entries
from inpaint.plan.plan import Plan
from inpaint.plan.retouches import retouches_of
from inpaint.plan.times import seconds_at
from inpaint.repair.frames import Pair, StreamedRepair

_PREVIEW_VALUES = 400_000_000  # of all its frames together: a second of 4K is cut short


class ClipSession(Session):
    def __init__(self, source: ClipInput, plan: Plan) -> None:
        super().__init__(source, plan)
        self.clip = clip = source.clip
        self._reader = FrameReader(clip)
        self.levels = (shown_range if clip.uses_full_scale else levels_of)(self._reader.pixels(0))
        self._preview: dict[int, np.ndarray] = {}
        self._doubts: list[Entry] = []  # those that only the last run could have, as in a report
        self._marked = lru_cache(1)(partial(marked, shape=self.shape))  # a frame has several tiles

    def layer(self, name: str, frame: int) -> Layer:
        frame = self._frame({"frame": frame})
        if name == "result" and (repaired := self._preview.get(frame)) is not None:
            return Layer(Still(repaired))
        still = Still(self._reader.pixels(frame))
        if name == "original":
            return Layer(still)
        missing = self._marked(self.plan, frame)
        return Layer(still, lambda box: missing[box.slices])

    def _details(self, *, is_first: bool) -> dict[str, Any]:
        clip, limits = self.clip, self.plan.allowed(range(len(self.clip)))
        details: dict[str, Any] = {
            "count": len(clip),
            "can_follow": self._objects.unfollowed(self.plan) is not None,
            "doubts": self._doubts,
            "limits": [[each.start, each.stop] for each in limits],
            "preview": [min(self._preview), max(self._preview) + 1] if self._preview else None,
        }
        if is_first:
            ticks = clip.timeline.ticks
            details["times"] = ((ticks - ticks[0]) * float(clip.timeline.tick)).round(6).tolist()
            if isinstance(clip, Video):
                details["aspect"] = float(1 / clip.aspect if clip.orientation.transposed else clip.aspect)
        return {"clip": details}

    def _edit(self, action: str, arguments: Arguments) -> None:
        match action:
            case "range":
                first, last = sorted(self._frame(arguments, name) for name in ("first", "last"))
                frames = range(first, last + 1)
                if arguments.get("mark") is None:
                    self._change(
                        replace(self.plan, limits=(frames,) if len(frames) < len(self.clip) else None)
                    )
                else:
                    mark = self._mark(arguments)
                    self._change(with_mark(self.plan, mark, replace(mark, frames=frames)))
            case "dismiss" if arguments.get("mark") is None:
                self._doubts = [each for at, each in enumerate(self._doubts) if at != arguments.get("doubt")]
            case "follow":
                if clicked := self._objects.unfollowed(self.plan):
                    change = partial(self._objects.followed, self.plan, clicked)
                    self._work_out("Following", change, "Check the track, and correct it on any frame.")
            case "preview":
                self.worker.start(
                    "Previewing", partial(self._previewing, self._frame(arguments)), blocks=True
                )
            case _:
                super()._edit(action, arguments)

    def _draw(self, stroke: Shape, arguments: Arguments) -> None:
        index = self._frame(arguments)
        if stroke.erases or not arguments.get("tracked"):
            super()._draw(stroke, arguments)
        elif stroke.box(self.shape).area > 1:
            given = f"{stroke.rectangle(self.shape)}@{seconds_at(index, self.clip):.9f}"
            self._search("Following the object", "Found nothing to follow.", track=given)

    def _show(self) -> None:
        self._preview = {}
        self.changed.append(whole_box(self.shape))

    def _previewing(self, middle: int, callback: Callback) -> Callable[[], None]:
        """With the run's own masks, and the frames on either side from which it would borrow."""
        clip, plan = self.clip, self.plan
        count = min(math.ceil(clip.timeline.rate), _PREVIEW_VALUES // math.prod(self.shape) + 1)
        start = max(0, min(middle - count // 2, len(clip) - count))
        seen = range(max(start - SETTINGS.overlap, 0), min(start + count + SETTINGS.overlap, len(clip)))
        masks, repaired = ClipMasks(clip, plan, self.options, callback), {}

        def read() -> Generator[Pair, None, None]:
            with closing(masks.along(clip.frames_from(seen.start), seen.start)) as pairs:
                yield from islice(pairs, len(seen))

        repair = StreamedRepair(clip, read, self.options, retouches_of(plan, self.subject, exact=False), seen)
        repair.start(callback, map)
        with announce_compilation(callback), closing(repair.frames()) as frames:
            for frame in islice(frames, start - seen.start, start - seen.start + count):
                repaired[index_at(frame.time, clip.timeline)] = frame.pixels()

        def finish() -> None:
            self._preview = repaired
            self.changed.append(whole_box(self.shape))

        return finish

    def _write(self, path: Path, callback: Callback) -> list[str]:
        source = open_input(replace(self.source.job, options=self.options, plan=self.plan))
        assert isinstance(source, ClipInput)
        source.check()
        with announce_compilation(callback), source.working():
            find_missing(source, callback)
            source.repair(callback, map)
            write_output(source, path, callback)
        listed = doubt_entries(self.plan.doubts, self.subject)
        self._doubts = [each for each in source.outcome.doubts if each not in listed]
        return source.outcome.warnings
