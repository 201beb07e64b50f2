"""What editing a picture and editing a clip have in common: a history of plans, and what changes a plan."""

import itertools
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from inpaint.batch.request import named
from inpaint.core.boxes import Box
from inpaint.core.choices import Finding, choose
from inpaint.core.errors import InpaintError, InputError
from inpaint.core.jit import announce_compilation
from inpaint.core.options import Options
from inpaint.core.progress import Callback, ignore
from inpaint.edit.files import Files
from inpaint.edit.objects import Objects
from inpaint.edit.words import command_line, shell_name, without_options
from inpaint.edit.work import Worker
from inpaint.finders.scope import Scope
from inpaint.masks.corrections import erased, mark_at, marked, painted, with_mark
from inpaint.masks.given import given_marks
from inpaint.masks.planning import search
from inpaint.masks.shapes import Shape
from inpaint.media.atomic import atomic_folder, atomic_output
from inpaint.media.picture import Still
from inpaint.pipeline.input import Input
from inpaint.pipeline.preview import write_one_mask
from inpaint.plan.marks import Findings, Mark, MarkKind
from inpaint.plan.plan import Plan
from inpaint.plan.write import write_plan

Arguments = dict[str, Any]
_PATIENCE = 0.3  # seconds that an answer waits for the work to end, so that a quick fill needs only one


class Layer(NamedTuple):
    """Something to show."""

    still: Still
    tinted: Callable[[Box], np.ndarray] | None = None  # which pixels of a box


class Session(ABC):
    """One input and the work on it. All of it lives here, so that a page can be reloaded."""

    levels: tuple[float, float]  # shown as black and white

    def __init__(self, source: Input, plan: Plan) -> None:
        self.source, self.subject, self.name = source, source.subject, named(source.path).name
        self.shape, self.options = self.subject.picture(0).shape, Options(frames=source.options.frames)
        self.files = Files(source.job, source.path, plan)
        self.lock = threading.Condition()
        self.worker = Worker(self.lock, self.fail)
        self.changed: list[Box] = []  # where the screen has changed, oldest first; its length is the revision
        self.edits = 0
        self._history, self._place = [plan], 0
        self._objects = Objects()
        self._serials = itertools.count()
        self._notice: dict[str, Any] = {"number": 0, "kind": "note", "text": ""}

    @abstractmethod
    def layer(self, name: str, frame: int) -> Layer:
        """``original``, ``result``, or ``mask``: the original with all that is marked."""

    @abstractmethod
    def _details(self, *, is_first: bool) -> dict[str, Any]:
        """Its own part of the state. What never changes is needed only by a page that ``is_first`` opened."""

    @abstractmethod
    def _show(self) -> None:
        """Called whenever `plan` has become another."""

    @abstractmethod
    def _write(self, path: Path, callback: Callback) -> list[str]:
        """Write the result of `plan`, and return the warnings."""

    @property
    def plan(self) -> Plan:
        return self._history[self._place]

    @property
    def is_unsaved(self) -> bool:
        files, plan = self.files, self.plan
        is_begun = self._place > 0 or (
            self.edits > 0 and (files.holds(files.output) or files.holds(files.plan))
        )
        return is_begun and not (files.holds(files.output, plan) or files.holds(files.plan, plan))

    def act(self, action: str, arguments: Arguments) -> None:
        with self.lock:
            if action == "cancel":
                self._stop()
            else:
                self._check_idle()
                self._edit(action, arguments)

    def load_mask(self, content: bytes) -> None:
        """Add a mask file's marks, read as ``--mask`` reads them."""
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "mask").write_bytes(content)
            try:
                given = given_marks(self.subject, replace(self.options, mask=(path,)), ignore)
            except InputError as error:
                raise InputError(without_options(str(error).replace(str(path), "The mask"))) from None
        marks = (
            replace(each, facts={"source": "a file"}) for each in given.marks if each.kind is MarkKind.MASK
        )
        warnings = (each.replace(str(path), "The mask") for each in given.warnings)
        with self.lock:
            self._check_idle()
            self._add(Findings(tuple(marks), tuple(warnings)), "The mask is empty.")

    def state(self, since: int) -> dict[str, Any]:
        """All that the page shows. ``since`` is the revision that it has."""
        with self.lock:
            task, files = self.worker.task, self.files
            self.lock.wait_for(lambda: task is None or self.worker.task is not task, _PATIENCE)
            words = [*["--frames"] * self.options.frames, "--overwrite"]
            return {
                "name": self.name,
                "output": named(files.output).name,
                "mask": files.mask.name,
                "plan": files.plan.name,
                "height": self.shape[0],
                "width": self.shape[1],
                "serial": next(self._serials),
                "revision": len(self.changed),
                "changed": self.changed[since:] if since >= 0 else [],
                "marks": _listed(self.plan.marks),
                "has_marks": self._has_marks,
                "can_undo": self._place > 0,
                "can_redo": self._place < len(self._history) - 1,
                "is_unsaved": self.is_unsaved,
                "is_mask_saved": files.holds(files.mask, self.plan),
                "is_plan_saved": files.holds(files.plan, self.plan),
                "shell": shell_name(),
                "command": command_line(self.source.path, "--plan", files.plan, "-o", files.output, *words),
                "work": self.worker.task and self.worker.task.shown(),
                "notice": self._notice,
                **self._details(is_first=since < 0),
            }

    def save_plan_if_asked(self) -> None:
        """For the end of the editor, as far as that needs no question and no more work."""
        with self.lock, suppress(InpaintError):
            if (path := self.source.job.save_plan) and not self.files.holds(path, self.plan):
                self.files.check_free(path, may_replace=False)
                self._write_plan()

    def close(self) -> None:
        with self.lock:
            self.worker.cancel()
        self.worker.join()

    def say(self, text: str, warnings: tuple[str, ...] | list[str] = ()) -> None:
        self._notify(" ".join([text, *map(without_options, warnings)]), "warning" if warnings else "note")

    def fail(self, text: str) -> None:
        self._notify(without_options(text), "error")

    @property
    def _has_marks(self) -> bool:
        return any(each.use and each.kind is not MarkKind.KEEP for each in self.plan.marks)

    def _edit(self, action: str, arguments: Arguments) -> None:
        plan, may_replace = self.plan, arguments.get("replace") is True
        match action:
            case "draw":
                self._draw(Shape.of(*map(arguments.get, ("tool", "points", "width"))), arguments)
            case "find":
                kind = choose(Finding, str(arguments.get("kind", Finding.DUST)))
                self._search(f"Finding {kind}", f"Found no {kind}.", find=kind)
            case "switch" | "pick":
                if mark := self._mark(arguments) if action == "switch" else self._picked(arguments):
                    self._change(with_mark(plan, mark, replace(mark, use=not mark.use)))
            case "point":
                self._point(arguments)
            case "delete":
                self._change(with_mark(plan, self._mark(arguments)))
            case "dismiss":
                mark = self._mark(arguments)
                doubts = tuple(each for at, each in enumerate(mark.doubts) if at != arguments.get("doubt"))
                self._change(with_mark(plan, mark, replace(mark, doubts=doubts)))
            case "undo" | "redo":
                if 0 <= (place := self._place + (1 if action == "redo" else -1)) < len(self._history):
                    self._place, self.edits = place, self.edits + 1
                    self._show()
            case "save":
                if not self._has_marks:
                    raise InputError("Nothing is marked yet. Paint or draw a box over what should go.")
                for path in filter(None, [self.files.output, self.source.job.save_plan]):
                    self.files.check_free(path, may_replace=may_replace)
                self._once_filled(partial(self.worker.start, "Saving", self._saving, blocks=True))
            case "save-plan":
                self.files.check_free(self.files.plan, may_replace=may_replace)
                self._once_filled(partial(self.worker.start, "Saving", self._saving_plan, blocks=True))
            case "save-mask":
                self.files.check_free(path := self.files.mask, may_replace=may_replace)
                with atomic_output(path, overwrite=True) as temporary:
                    write_one_mask(marked(plan, self._frame(arguments), self.shape), path, temporary)
                self.files.note(path, plan)
                self.say(f"Saved {path}.")
            case _:
                raise InputError(f"There is no action '{action[:40]}' here.")

    def _change(self, plan: Plan) -> None:
        """Make it a new step."""
        self._history[self._place + 1 :] = [plan]
        self._place, self.edits = self._place + 1, self.edits + 1
        self._show()

    def _frame(self, arguments: Arguments, name: str = "frame") -> int:
        if not isinstance(given := arguments.get(name, 0), int) or not 0 <= given < self.subject.count:
            raise InputError(f"{self.name} has no such frame.")
        return given

    def _mark(self, arguments: Arguments) -> Mark:
        if not isinstance(given := arguments.get("mark"), int) or not 0 <= given < len(self.plan.marks):
            raise InputError("There is no such mark.")
        return self.plan.marks[given]

    def _place_of(self, arguments: Arguments) -> Box:
        return Shape.of("box", arguments.get("points"), 1).box(self.shape)

    def _picked(self, arguments: Arguments) -> Mark | None:
        return mark_at(self.plan, self._place_of(arguments), self._frame(arguments))

    def _point(self, arguments: Arguments) -> None:
        """A correction is for the selected object, or else the one in hand, under the click or last."""
        plan, index, box = self.plan, self._frame(arguments), self._place_of(arguments)
        if not box.area:
            return
        change = partial(self._objects.added, plan, index, box)
        if (part := arguments.get("part")) is not None:
            present = plan.used(index)
            selected = None if arguments.get("mark") is None else self._mark(arguments)
            likely = [self._objects.unfollowed(plan), self._picked(arguments), *present[::-1]]
            marks = filter(None, [selected, *(each for each in likely if each in present)])
            if not (mark := next((each for each in marks if each.kind is MarkKind.OBJECT), None)):
                raise InputError(
                    "There is no object here to correct. Select one in the list, or click a new one."
                )
            change = partial(self._objects.corrected, plan, index, (box.left, box.top), mark, part == "more")
        then = "Follow" if self.subject.clip else "Fill"
        self._work_out(
            "Finding the object",
            change,
            f"Shift-click adds a part, and Alt-click takes one away. Then press {then}.",
        )

    def _work_out(self, label: str, change: Callable[[Scope], Plan], text: str) -> None:
        def finish(plan: Plan) -> None:
            self._change(plan)
            self.say(text)

        def work(callback: Callback) -> Callable[[], None]:
            return partial(finish, change(Scope(self.subject, self.options, callback)))

        self.worker.start(label, work, blocks=True)

    def _draw(self, stroke: Shape, arguments: Arguments) -> None:
        index = self._frame(arguments)
        if stroke.erases:
            plan = erased(self.plan, stroke, index, self.shape)
        else:
            plan = painted(self.plan, stroke, index, self.subject.count, self.shape)
        if plan is not self.plan:
            self._change(plan)

    def _search(self, label: str, if_none: str, **options: Any) -> None:
        def searching(callback: Callback) -> Callable[[], None]:
            with announce_compilation(callback):
                found = search(self.subject, replace(self.options, **options), callback)
            return partial(self._add, found, if_none)

        self.worker.start(label, searching, blocks=True)

    def _add(self, found: Findings, if_none: str) -> None:
        """What an earlier search has listed stays as the user has corrected it."""
        listed = {_identity(each) for each in self.plan.marks if each.kind.is_found}
        if new := [each for each in found.marks if _identity(each) not in listed]:
            self._change(replace(self.plan, marks=(*self.plan.marks, *new)))
        text = (
            "Spare what should stay, with Switch or the eraser."
            if new
            else "Found nothing new."
            if found.marks
            else if_none
        )
        self.say(text, found.warnings)

    def _once_filled(self, then: Callable[[], None]) -> None:
        """Do it when the screen shows all that the plan asks for."""
        then()

    def _saving(self, callback: Callback) -> Callable[[], None]:
        path = self.files.output
        with (atomic_folder if self.source.is_folder else atomic_output)(path, True) as temporary:
            warnings = self._write(temporary, callback)
            self.worker.commit()
        self.files.note(path, self.plan)
        if self.source.job.save_plan:
            self._write_plan()
        return partial(self.say, f"Saved {path}.", warnings)

    def _saving_plan(self, callback: Callback) -> Callable[[], None]:
        self.worker.commit()
        self._write_plan()
        return partial(self.say, f"Saved {self.files.plan}.")

    def _write_plan(self) -> None:
        write_plan(self.files.plan, self.plan, self.subject)
        self.files.note(self.files.plan, self.plan)

    def _stop(self) -> None:
        self.worker.cancel()

    def _check_idle(self) -> None:
        if self.worker.task and self.worker.task.blocks:
            raise InputError(f"{self.worker.task.label} is under way. Wait for it, or cancel it.")

    def _notify(self, text: str, kind: str) -> None:
        self._notice = {"number": self._notice["number"] + 1, "kind": kind, "text": text}


def _identity(mark: Mark) -> object:
    """What no correction changes about a find."""
    return mark.kind, (mark.cover.box, mark.cover.seen) if mark.cover else mark.box


@lru_cache(1)
def _listed(marks: tuple[Mark, ...]) -> list[dict[str, Any]]:
    def place(box: Box, frames: range) -> dict[str, list[int]]:
        return {"box": list(map(int, box)), "frames": [int(frames.start), int(frames.stop)]}

    return [
        {
            "kind": each.kind,
            "use": each.use,
            "facts": dict(each.facts),
            "doubts": [{"reason": doubt.reason, **place(doubt.box, doubt.frames)} for doubt in each.doubts],
            **place(each.box, each.frames),
        }
        for each in marks
    ]
