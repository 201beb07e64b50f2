"""What the pipeline asks of every kind of input."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.core.threads import Mapper
from inpaint.masks.planning import plan_for, search
from inpaint.media.subject import Subject
from inpaint.pipeline.job import Job, Outcome
from inpaint.plan.marks import Findings
from inpaint.plan.plan import Plan
from inpaint.repair.retouch import Retouches
from inpaint.review.scores import View


class Input(ABC):
    """Making one opens the file. `run_job` then calls its steps in the order in which they stand here."""

    subject: Subject
    dtype: np.dtype
    has_frames = False
    is_folder = False  # whether the output is
    can_be_copied = False  # whether the input file would do as the output, if nothing is to change
    has_reference = False

    def __init__(self, job: Job) -> None:
        self.job, self.options = job, job.options
        self.plan, self.retouches = Plan(), Retouches()
        self.path = job.inputs[0]
        self.outcome = Outcome()

    @property
    def needs_source(self) -> bool:
        """Whether it is an error that no option says what to fill. Floats may hold NaN."""
        return self.dtype.kind not in "fc" and not self.options.mask_nodata

    @abstractmethod
    def check(self) -> None:
        """Refuse an output, a method, a reference or a comparison that does not suit this input."""

    def working(self) -> AbstractContextManager[None]:
        """Around the steps that follow, while no other run can write the same output."""
        return nullcontext()

    def make_plan(self, callback: Callback) -> tuple[Plan, list[str]]:
        """Gather the user's marks and run the finders. It also returns their warnings."""
        return plan_for(self.subject, self.options, callback, self.job.plan, self._search)

    def _search(self, subject: Subject, options: Options, callback: Callback) -> Findings:
        return search(subject, options, callback)

    @abstractmethod
    def find_missing(self, plan: Plan, callback: Callback) -> float:
        """Work out the masks, and return the share of the values that is missing."""

    def add_margins(self) -> float:
        """For ``--extend``: count the canvas's new part as missing too, and return the share that now is."""
        raise NotImplementedError

    @abstractmethod
    def repair(self, callback: Callback, mapper: Mapper) -> None:
        """A clip may put this off until its frames are written."""

    @abstractmethod
    def write(self, path: Path) -> None:
        """``path`` stands in for the job's output."""

    @abstractmethod
    def estimate(self, callback: Callback) -> dict[str, Any]:
        """The quality of the repair, judged with no original."""

    @abstractmethod
    def references(self) -> Iterator[np.ndarray]:
        """Each picture's original, if it `has_reference`."""

    @abstractmethod
    def views(self, written: Path, callback: Callback) -> Generator[View, None, None]:
        """Each picture before and after."""

    @abstractmethod
    def write_comparison(self, views: Iterator[View], path: Path) -> None:
        """``path`` stands in for the job's comparison."""

    def tidy(self) -> None:  # noqa: B027
        """Called once the output has its name."""
