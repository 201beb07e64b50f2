"""What editing a picture and editing a clip have in common."""

import itertools
import os
import shlex
import subprocess
import tempfile
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from inpaint.batch.clashes import check_clashes
from inpaint.batch.listing import MASK_MARK
from inpaint.batch.request import named
from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.jit import announce_compilation
from inpaint.core.progress import Callback, Stage, ignore
from inpaint.core.values import any_channel
from inpaint.edit.work import Worker
from inpaint.masks.planning import plan_for
from inpaint.media.atomic import atomic_output
from inpaint.media.picture import Still
from inpaint.media.subject import Subject
from inpaint.pipeline.input import Input
from inpaint.pipeline.preview import write_one_mask

Arguments = dict[str, Any]
_PATIENCE = 0.3  # seconds that an answer waits for the work to end, so that a quick fill needs only one


class Exists(InputError):
    """A file is in the way, and the user may choose to replace it."""


class Layer(NamedTuple):
    """Something to show."""

    still: Still
    tinted: Callable[[Box], np.ndarray] | None = None  # which pixels of a box


class Session(ABC):
    """One input and the work on it. All of it lives here, so that a page can be reloaded."""

    subject: Subject
    shape: tuple[int, ...]
    levels: tuple[float, float]  # shown as black and white
    changed: list[Box]  # where what is shown has changed, oldest first; its length is the revision

    def __init__(self, source: Input) -> None:
        self.job = source.job
        self.name = named(source.path).name
        stem = self.name if source.path.is_dir() else source.path.stem
        self.mask_path = named(self.job.output).with_name(f"{stem}{MASK_MARK}.png")
        self.lock = threading.Condition()
        self.worker = Worker(self.lock, self.fail)
        self.edits = self._saved_edits = self._mask_edits = 0
        self._serials = itertools.count()
        self._written: set[Path] = set()
        self._notice: dict[str, Any] = {"number": 0, "kind": "note", "text": ""}

    @abstractmethod
    def layer(self, name: str, frame: int) -> Layer:
        """``original``, ``result``, or ``mask``: the original with all that is marked."""

    @abstractmethod
    def _edit(self, action: str, arguments: Arguments) -> None:
        """Any action but those that `act` knows."""

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """Its own part of the state."""

    @abstractmethod
    def _mask(self) -> np.ndarray:
        """The (H, W) mask to save."""

    @abstractmethod
    def _add_mask(self, missing: np.ndarray) -> None: ...

    @abstractmethod
    def _save(self, callback: Callback) -> Callable[[], None]:
        """The `Work` of writing the output. It ends with `_note_saved`."""

    def _stop(self) -> None:
        self.worker.cancel()

    @property
    def is_unsaved(self) -> bool:
        return self.edits != self._saved_edits

    def act(self, action: str, arguments: Arguments) -> None:
        with self.lock:
            if action != "cancel":
                self._check_idle()
            if action == "cancel":
                self._stop()
            elif action == "save":
                self._check_free(self.job.output, arguments)
                self.worker.start("Saving", self._save, blocks=True)
            elif action == "save-mask":
                self._check_free(self.mask_path, arguments)
                self._save_mask()
            else:
                self._edit(action, arguments)

    def load_mask(self, content: bytes) -> None:
        """Add a mask file's marks, read as ``--mask`` reads them."""
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / "mask").write_bytes(content)
            try:
                missing = self.marked_by(ignore, mask=path)
            except InputError as error:
                message = (
                    str(error).replace(str(path), "The mask").replace(" Use --resize-mask to stretch it.", "")
                )
                raise InputError(message) from None
        with self.lock:
            self._check_idle()
            self._add_mask(missing)

    def marked_by(self, callback: Callback, **options: Any) -> np.ndarray:
        """The first picture's (H, W) mask under these options."""
        with announce_compilation(callback):
            plan, _ = plan_for(self.subject, replace(self.job.options, **options), callback)
        return any_channel(plan.missing(0, self.subject.picture(0).shape))

    def state(self, since: int) -> dict[str, Any]:
        """All that the page shows. ``since`` is the revision that it has."""
        with self.lock:
            task = self.worker.task
            self.lock.wait_for(lambda: task is None or self.worker.task is not task, _PATIENCE)
            return {
                "name": self.name,
                "output": named(self.job.output).name,
                "mask": self.mask_path.name,
                "height": self.shape[0],
                "width": self.shape[1],
                "serial": next(self._serials),
                "revision": len(self.changed),
                "changed": self.changed[since:] if since >= 0 else [],
                "is_unsaved": self.is_unsaved,
                "is_mask_saved": self.mask_path in self._written and self._mask_edits == self.edits,
                "work": self._work(),
                "notice": self._notice,
                **self._details(),
            }

    def close(self) -> None:
        with self.lock:
            self.worker.cancel()
        self.worker.join()

    def say(self, text: str, kind: str = "note") -> None:
        self._notice = {"number": self._notice["number"] + 1, "kind": kind, "text": text}

    def fail(self, text: str) -> None:
        self.say(text, "error")

    def _work(self) -> dict[str, Any] | None:
        if (task := self.worker.task) is None:
            return None
        step, label = task.progress, task.label
        if step and (step.kind is Stage.COMPILING or (label and step.kind.counts_frames)):
            label = f"{label or 'Getting ready'}: {step.stage}"
        return {
            "label": label,
            "share": step.done / step.total if step and step.total else None,
            "blocks": task.blocks,
        }

    def _check_idle(self) -> None:
        if self.worker.task and self.worker.task.blocks:
            raise InputError(f"{self.worker.task.label} is under way. Wait for it, or cancel it.")

    def _check_free(self, path: Path, arguments: Arguments) -> None:
        check_clashes([replace(self.job, output=path)])
        if os.path.lexists(path) and path not in self._written and arguments.get("replace") is not True:
            raise Exists(f"{path} exists.")

    def _note_saved(self, warnings: list[str]) -> None:
        self._written.add(self.job.output)
        self._saved_edits = self.edits
        self.say(" ".join([f"Saved {self.job.output}.", *warnings]), "warning" if warnings else "note")

    def _save_mask(self) -> None:
        with atomic_output(self.mask_path, overwrite=True) as path:
            write_one_mask(self._mask(), self.mask_path, path)
        self._written.add(self.mask_path)
        self._mask_edits = self.edits
        self.say(f"Saved {self.mask_path}.")


def command_line(*words: object) -> str:
    """``inpaint run`` with these words, quoted for a shell. No path can pass for an option."""
    texts = [
        f".{os.sep}{word}" if isinstance(word, Path) and str(word).startswith("-") else str(word)
        for word in words
    ]
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["inpaint", "run", *texts])


def unknown(action: str) -> InputError:
    return InputError(f"There is no action '{action[:40]}' here.")
