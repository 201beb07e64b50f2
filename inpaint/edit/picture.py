"""Editing one picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from inpaint.core.choices import Finding
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback
from inpaint.core.values import any_channel
from inpaint.edit.session import Arguments, Layer, Session, command_line, unknown
from inpaint.masks.pixels import absent_values
from inpaint.masks.shapes import Shape
from inpaint.media.atomic import atomic_output
from inpaint.media.picture import shown_range
from inpaint.pipeline.job import Outcome
from inpaint.pipeline.run import find_missing, write_output
from inpaint.pipeline.still import StillInput
from inpaint.repair.picture import warm_up
from inpaint.repair.stepwise import Change, Fill, Mark, StepwiseRepair, colors_at

_DUE = (Mark.WAITING, Mark.TOUCHED)


class PictureSession(Session):
    def __init__(self, source: StillInput) -> None:
        super().__init__(source)
        self._source, self.subject, still = source, source.subject, source.stills[0]
        self.repair = StepwiseRepair(still, self.job.options)
        self.shape, self.changed = still.pixels.shape, self.repair.changed
        self.levels = shown_range(still.as_light().color)
        self._is_held = False  # the marks wait until the user asks for their fill
        self._is_warm = False
        with self.lock:
            if (
                absent := absent_values(still.color, still.nodata, self.job.options, self.name)
            ) is not None and absent.any():
                self._add_mask(any_channel(absent))
            self._resume()

    def layer(self, name: str, frame: int) -> Layer:
        marks = self.repair.marks
        if name == "result":
            return Layer(self.repair.still, lambda box: marks[box.slices] == Mark.WAITING.value)
        return Layer(self.repair.original, (lambda box: marks[box.slices] > 0) if name == "mask" else None)

    def _details(self) -> dict[str, Any]:
        repair, folder = self.repair, self._source.path.parent
        return {
            "can_undo": bool(repair.done),
            "can_redo": bool(repair.undone),
            "can_fill": self._is_held and repair.has(*_DUE),
            "can_retry": repair.last_hole is not None and not repair.has(*_DUE),
            "has_marks": repair.has(*_DUE, Mark.STALE, Mark.FILLED, Mark.CHOSEN),
            "has_chosen": repair.has(Mark.CHOSEN),
            "needs_mask": True,
            "command": command_line(folder, "--mask", self.mask_path, "-o", folder / "inpainted"),
        }

    def _edit(self, action: str, arguments: Arguments) -> None:
        repair = self.repair
        match action:
            case "draw":
                shape = Shape.of(*(arguments.get(name) for name in ("tool", "points", "width")))
                self._draw(shape, at_once=arguments.get("at_once") is not False)
            case "retry" if repair.last_hole is not None:
                self._try_again(repair.last_hole)
            case "find":
                self.worker.start("Finding dust", self._finding, blocks=True)
            case "fill":
                if self._is_held and repair.has(*_DUE):
                    repair.begin_step()
                self._is_held = False
                self._resume()
            case "undo" | "redo":
                (repair.undo if action == "undo" else repair.redo)()
                self._is_held, self.edits = True, self.edits + 1
                self._resume()
            case _:
                raise unknown(action)

    @property
    def is_unsaved(self) -> bool:
        return super().is_unsaved and bool(self.repair.done or self.job.output in self._written)

    def _draw(self, shape: Shape, *, at_once: bool) -> None:
        pixels = shape.pixels(self.shape)
        is_held = not at_once or (self._is_held and self.repair.has(*_DUE))
        if self.repair.mark(pixels, erase=shape.erases):
            self._is_held, self.edits = is_held, self.edits + 1
            self._resume()
        elif not shape.erases and pixels.any() and not self.repair.has(*_DUE):  # it lies wholly on a fill
            self._try_again(np.flatnonzero(pixels))

    def _add_mask(self, missing: np.ndarray) -> None:
        if self.repair.mark(missing):
            self._is_held, self.edits = True, self.edits + 1
            self.say("Correct the marks with the brush and the eraser, then press Fill.")
            self._resume()
        else:
            self.say("That adds nothing to the mask.")

    def _finding(self, callback: Callback) -> Callable[[], None]:
        missing = self.marked_by(callback, find=Finding.DUST)
        return partial(self._add_mask, missing) if missing.any() else partial(self.say, "Found no dust.")

    def _resume(self) -> None:
        self.worker.cancel()
        if self.repair.has(*_DUE) and not self._is_held:
            self._start("Filling", self.repair.next_fill(*_DUE), partial(self.repair.take, is_main=True))
        elif self.repair.has(Mark.STALE) and not self.repair.has(*_DUE):
            self._start("Updating the fills nearby", self.repair.next_fill(Mark.STALE), self.repair.take)
        elif not self._is_warm:
            self.worker.start("", self._warming)

    def _try_again(self, places: np.ndarray) -> None:
        def take(change: Change) -> None:
            self.repair.begin_step()
            self.repair.take(change, is_main=True)
            self.edits += 1

        self._start("Trying again", self.repair.another_try(places), take)

    def _start(self, label: str, fill: Fill, take: Callable[[Change], None]) -> None:
        def finish(change: Change) -> None:
            take(change)
            self._resume()

        self.worker.start(label, lambda callback: partial(finish, fill(callback)))

    def _warming(self, callback: Callback) -> Callable[[], None]:
        warm_up(self.repair.original, self.job.options, callback)
        self._is_warm = True
        return self._resume

    def _stop(self) -> None:
        super()._stop()
        self._is_held = True

    def fail(self, text: str) -> None:
        super().fail(text)
        self._is_held = True

    def _mask(self) -> np.ndarray:
        return self.repair.missing

    def _save(self, callback: Callback) -> Callable[[], None]:
        """The steps of ``inpaint run`` on the whole mask. Then the fills that the user chose are put back."""
        source, marks = self._source, self.repair.marks
        if not marks.any():
            raise InputError("Nothing is marked yet. Paint over what should go.")
        source.options, source.outcome = replace(self.job.options, mask=(self.repair.missing,)), Outcome()
        with atomic_output(self.job.output, overwrite=True) as path:
            find_missing(source, callback)
            source.repair(callback, map)
            colors, chosen = source.repaired[0].still.color, marks == Mark.CHOSEN.value
            colors[chosen] = self.repair.still.color[chosen]
            write_output(source, path, callback)
        places = np.flatnonzero(self.repair.missing > chosen)

        def finish() -> None:
            self.repair.take(Change(places, Mark.FILLED, colors_at(colors, places)))
            self._note_saved(source.outcome.warnings)

        return finish
