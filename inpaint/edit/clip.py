"""Editing a clip."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.choices import Finding, choose
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback
from inpaint.core.values import any_channel
from inpaint.edit.choices import Choices, as_words
from inpaint.edit.reader import FrameReader
from inpaint.edit.session import Arguments, Layer, Session, command_line, unknown
from inpaint.masks.clip import ClipMasks
from inpaint.masks.coverage import why_unchanged
from inpaint.masks.planning import plan_for
from inpaint.masks.shapes import Shape
from inpaint.media.picture import Still, shown_range
from inpaint.media.subject import Subject
from inpaint.pipeline.clip import ClipInput
from inpaint.pipeline.run import run_job
from inpaint.plan.plan import Plan
from inpaint.plan.retouches import retouches_of
from inpaint.plan.series import MaskSeries
from inpaint.repair.frames import Pair, StreamedRepair
from inpaint.repair.retouch import Retouches

_PREVIEW_VALUES = 400_000_000  # of all its frames together: a second of 4K is cut short


@dataclass(frozen=True)
class _Search:
    """What the finders and the tracker gave under these options."""

    options: dict[str, Any]
    series: MaskSeries
    retouches: Retouches
    plan: Plan


class ClipSession(Session):
    def __init__(self, source: ClipInput) -> None:
        super().__init__(source)
        self.clip = clip = source.clip
        self.subject, self.shape, self.changed = Subject.of_clip(clip), clip.shape, []
        self._reader = FrameReader(clip)
        self.levels = shown_range(self._reader.pixels(0))
        self._done = [Choices(range(len(clip)))]
        self._undone: list[Choices] = []
        self._fixed = np.zeros(clip.shape[:2], bool)
        self._search: _Search | None = None
        self._preview: dict[int, np.ndarray] = {}

    @property
    def _choices(self) -> Choices:
        return self._done[-1]

    @property
    def is_unsaved(self) -> bool:
        return super().is_unsaved and not self._choices.is_empty

    def layer(self, name: str, frame: int) -> Layer:
        frame = self._frame(frame)
        if name == "result" and (repaired := self._preview.get(frame)) is not None:
            return Layer(Still(repaired))
        still = Still(self._reader.pixels(frame))
        return Layer(still, None if name == "original" else partial(_within, self._marked(still, frame)))

    def _marked(self, still: Still, index: int) -> np.ndarray:
        """What would be filled, and what would be un-blended."""
        missing, found = self._missing(index), self._found()
        if found is None or index not in self._choices.frames:
            return missing
        return missing | any_channel(found.plan.without_mattes().missing(index, self.shape))

    def _missing(self, frame: int) -> np.ndarray:
        with self.lock:
            if frame not in self._choices.frames:
                return np.zeros_like(self._fixed)
            if (found := self._found()) is None:
                return self._fixed
            return self._fixed | any_channel(found.series.of_frame(frame))

    def _details(self) -> dict[str, Any]:
        choices, job = self._choices, self.job
        words = [*["--frames"] * job.options.frames, *as_words(choices.options(self.clip, self.mask_path))]
        return {
            "can_undo": len(self._done) > 1,
            "can_redo": bool(self._undone),
            "has_marks": not choices.is_empty,
            "needs_mask": choices.needs_mask,
            "command": command_line(job.inputs[0], *words, "-o", job.output),
            "clip": {
                "count": len(self.clip),
                "seconds": float(self.clip.timeline.duration),
                "range": [choices.frames.start, choices.frames.stop],
                "find": choices.find,
                "has_fixed": bool(choices.fixed),
                "preview": [min(self._preview), max(self._preview) + 1] if self._preview else None,
            },
        }

    def _edit(self, action: str, arguments: Arguments) -> None:
        now = self._choices
        match action:
            case "draw":
                self._draw(
                    Shape.of(*(arguments.get(name) for name in ("tool", "points", "width"))), arguments
                )
            case "find":
                kind = choose(Finding, str(arguments.get("kind")))
                others = tuple(each for each in now.find if each is not kind)
                self._choose(replace(now, find=others if kind in now.find else (*others, kind)))
            case "range":
                first, last = (self._frame(arguments.get(name)) for name in ("first", "last"))
                self._choose(replace(now, frames=range(min(first, last), max(first, last) + 1)))
            case "undo" | "redo":
                source, target = (
                    (self._done, self._undone) if action == "undo" else (self._undone, self._done)
                )
                if len(source) > (source is self._done):
                    target.append(source.pop())
                    self._refresh()
            case "preview":
                work = partial(self._previewing, self._frame(arguments.get("frame")))
                self.worker.start("Previewing", work, blocks=True)
            case _:
                raise unknown(action)

    def _frame(self, given: object) -> int:
        if not isinstance(given, int) or not 0 <= given < len(self.clip):
            raise InputError(f"{self.name} has no such frame.")
        return given

    def _draw(self, shape: Shape, arguments: Arguments) -> None:
        now, frame = self._choices, self._frame(arguments.get("frame"))
        if not shape.box(self.shape).area:
            return
        if shape.erases or not arguments.get("tracked"):
            self._choose(replace(now, fixed=(*now.fixed, shape)))
        elif now.tracked and frame != now.tracked_at:
            raise InputError(
                f"Draw all that is to be followed on one frame: go back to frame {now.tracked_at + 1}."
            )
        else:
            self._choose(replace(now, tracked=(*now.tracked, shape.rectangle(self.shape)), tracked_at=frame))

    def _add_mask(self, missing: np.ndarray) -> None:
        self._choose(replace(self._choices, fixed=(*self._choices.fixed, missing)))

    def _mask(self) -> np.ndarray:
        return self._fixed

    def _choose(self, choices: Choices) -> None:
        self._done.append(choices)
        self._undone.clear()
        self._refresh()

    def _refresh(self) -> None:
        self._fixed, self._preview, self.edits = self._choices.fixed_mask(self.shape), {}, self.edits + 1
        self.changed.append(whole_box(self.shape))
        if self._is_unsearched():
            self.worker.start(
                "Searching", partial(self._searching, self._choices.searched(self.clip)), blocks=True
            )

    def _searching(self, options: dict[str, Any], callback: Callback) -> Callable[[], None]:
        asked = replace(self.job.options, **options)
        plan, warnings = plan_for(self.subject, asked, callback)
        found = ClipMasks(self.clip, plan, asked, callback)
        if not found.changes.any():
            warnings.append(why_unchanged(plan, asked, self.name))

        def finish() -> None:
            self._search = _Search(options, found.series, retouches_of(plan, self.subject, exact=False), plan)
            self.changed.append(whole_box(self.shape))
            self.say(
                " ".join(warnings) or "Move through the clip to see the masks.",
                "warning" if warnings else "note",
            )

        return finish

    def _stop(self) -> None:
        """A search that did not end takes its choice with it, so that nothing is removed unseen."""
        if self._is_unsearched():
            while len(self._done) > 1 and self._is_unsearched():
                self._undone.append(self._done.pop())
            self._refresh()
        super()._stop()

    def _is_unsearched(self) -> bool:
        return any(self._choices.searched(self.clip).values()) and self._found() is None

    def _found(self) -> _Search | None:
        """The latest search, if it is the one that the choices ask for."""
        return (
            self._search
            if self._search and self._search.options == self._choices.searched(self.clip)
            else None
        )

    def fail(self, text: str) -> None:
        self._stop()
        super().fail(text)

    def _previewing(self, middle: int, callback: Callback) -> Callable[[], None]:
        count = min(
            math.ceil(self.clip.timeline.rate),
            _PREVIEW_VALUES // math.prod(self.shape) + 1,
        )
        start = max(0, min(middle - count // 2, len(self.clip) - count))

        def read() -> Generator[Pair, None, None]:
            with closing(self.clip.frames_from(start)) as frames:
                for index, frame in enumerate(islice(frames, count), start):
                    yield frame, self._missing(index)

        retouches = found.retouches if (found := self._found()) else Retouches()
        repair = StreamedRepair(self.clip, read, self.job.options, retouches, range(start, start + count))
        repair.start(callback, map)
        repaired = {index: frame.pixels() for index, frame in enumerate(repair.frames(), start)}

        def finish() -> None:
            self._preview = repaired
            self.changed.append(whole_box(self.shape))

        return finish

    def _save(self, callback: Callback) -> Callable[[], None]:
        if self._choices.is_empty:
            raise InputError("Nothing is marked yet. Draw a box over what should go.")
        options = replace(self.job.options, **self._choices.options(self.clip, self._fixed))
        report = run_job(replace(self.job, options=options, overwrite=True), callback)
        return partial(self._note_saved, report["warnings"])


def _within(missing: np.ndarray, box: Box) -> np.ndarray:
    return missing[box.slices]
