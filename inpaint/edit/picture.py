"""Editing one picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.progress import Callback
from inpaint.edit.session import Arguments, Layer, Session
from inpaint.edit.tiles import levels_of
from inpaint.edit.words import command_line
from inpaint.masks.shapes import Shape
from inpaint.media.still import as_stored, upright
from inpaint.pipeline.job import Outcome
from inpaint.pipeline.stepwise import Filling, StepwiseRepair
from inpaint.pipeline.still import StillInput
from inpaint.plan.fills import Standing
from inpaint.plan.marks import Findings
from inpaint.plan.plan import Plan
from inpaint.repair.alpha import TRANSPARENT_HOLE, will_show
from inpaint.repair.picture import repair_picture, warm_up
from inpaint.repair.retouch import Retouches

_LABELS = {
    Standing.RETRIED: "Trying again",
    Standing.TOUCHED: "Filling",
    Standing.STALE: "Updating the fills nearby",
}


class PictureSession(Session):
    """A fill is made in the background, and joins the plan of the step that asked for it."""

    source: StillInput

    def __init__(self, source: StillInput, plan: Plan) -> None:
        self.repair = StepwiseRepair(source.subject, source.options)
        super().__init__(source, self.repair.trimmed(plan))
        self.levels = levels_of(self.repair.original.as_light().color)
        self._is_held = True  # the marks wait until the user asks for their fill
        self._is_warm = False
        self._then: Callable[[], None] | None = None
        with self.lock:
            self._show()

    def layer(self, name: str, frame: int) -> Layer:
        if name == "result":
            return Layer(self._shown, self.repair.waiting)
        return Layer(self.repair.original, self.repair.marked if name == "mask" else None)

    def _details(self, *, is_first: bool) -> dict[str, Any]:
        folder, is_waiting = self.source.path.parent, self.repair.is_waiting
        return {
            "can_fill": self._is_held and is_waiting,
            "can_retry": bool(self.plan.fills) and not is_waiting,
            "has_chosen": any(each.standing is Standing.CHOSEN for each in self.plan.fills),
            "folder_command": command_line(
                folder, "--mask", self.files.mask, "-o", folder / "inpainted", "--overwrite"
            ),
        }

    def _edit(self, action: str, arguments: Arguments) -> None:
        if action in ("draw", "switch", "pick", "delete"):
            self._is_held = arguments.get("at_once") is False or (self._is_held and self.repair.is_waiting)
        match action:
            case "retry":
                if self.plan.fills:
                    pixels = np.zeros(self.shape[:2], bool)
                    pixels.put(self.plan.fills[-1].places, True)
                    self._change(self.repair.retried(pixels))
            case "fill":
                if self._is_held and self.repair.is_waiting:
                    self._is_held = False
                    self._change(self.plan)
            case _:
                self._is_held |= action in ("undo", "redo", "point")
                super()._edit(action, arguments)

    def _draw(self, stroke: Shape, arguments: Arguments) -> None:
        """A stroke that lies wholly on a fill mends it."""
        pixels, box = stroke.pixels(self.shape), stroke.box(self.shape)
        own = pixels[box.slices]
        if stroke.erases or not own.any() or not self.repair.missing[box.slices][own].all():
            super()._draw(stroke, arguments)
        elif not self.repair.waiting(box)[own].any():
            self._change(self.repair.retried(pixels))

    def _add(self, found: Findings, if_none: str) -> None:
        self._is_held = True
        super()._add(found, if_none)
        self._resume()

    def _change(self, plan: Plan) -> None:
        super()._change(plan if plan.marks is self.plan.marks else self.repair.remarked(plan))

    def _amend(self, plan: Plan) -> None:
        self._history[self._place] = plan
        self._show()

    def _show(self) -> None:
        boxes, still = self.repair.show(self.plan), self.repair.still
        if still.palette and self.source.format is still.format:  # the file holds only those colours
            stored = as_stored(still, self.repair.changed())[0]
            assert stored.palette is not None
            still, boxes = upright(replace(stored, pixels=stored.palette.pixels())), [whole_box(self.shape)]
        self._shown = still
        self.changed += boxes
        self._resume()

    def _resume(self) -> None:
        self.worker.cancel()
        if due := self.repair.due(fills_waiting=not self._is_held):
            work = partial(self._filling, self.repair.filling(due))
            self.worker.start(_LABELS[due], work, blocks=self._then is not None)
        elif then := self._then:
            self._then = None
            then()
        elif not self._is_warm:
            self.worker.start("", self._warming)

    def _filling(self, filling: Filling, callback: Callback) -> Callable[[], None]:
        return partial(self._amend, filling(callback))

    def _warming(self, callback: Callback) -> Callable[[], None]:
        warm_up(self.repair.original, self.options, callback)
        self._is_warm = True
        return self._resume

    def _once_filled(self, then: Callable[[], None]) -> None:
        self._then, self._is_held = then, False
        self._resume()

    def _stop(self) -> None:
        """The fills that were to be made again stay as they are shown."""
        super()._stop()
        self._then, self._is_held = None, True
        if self.repair.due(fills_waiting=False):
            self._amend(self.repair.as_shown())

    def fail(self, text: str) -> None:
        super().fail(text)
        self._stop()

    def _write(self, path: Path, callback: Callback) -> list[str]:
        """Nothing is filled again, so the file cannot differ from the screen."""
        source, still, missing = self.source, self.repair.still, self.repair.missing
        as_it_is = repair_picture(still, np.zeros_like(missing), self.options, Retouches())
        source.repaired, source.outcome = [replace(as_it_is, changed=self.repair.changed())], Outcome()
        source.write(path)
        is_hidden = missing.any() and not will_show(still.alpha, missing)
        return source.outcome.warnings + ([TRANSPARENT_HOLE] if is_hidden else [])
