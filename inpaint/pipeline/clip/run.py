"""One clip from its input to its output."""

import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.metrics import nrmse, relative_error
from inpaint.core.progress import Callback, Progress
from inpaint.core.result import Result
from inpaint.core.threads import Mapper
from inpaint.core.values import any_channel
from inpaint.masks.build import check_coverage
from inpaint.media.atomic import atomic_folder, atomic_output
from inpaint.media.clip import open_clip
from inpaint.media.clip.frame import Frame
from inpaint.pipeline.clip.compare import write_comparison
from inpaint.pipeline.clip.estimate import estimate_streamed, estimate_whole
from inpaint.pipeline.clip.plan import Plan, make_plan
from inpaint.pipeline.clip.review import Scores, View, colours_like, peak_of_clip, views
from inpaint.pipeline.clip.streamed import repaired_frames
from inpaint.pipeline.clip.whole import Solved, solve, solved_frames
from inpaint.pipeline.job import Job, Outcome
from inpaint.pipeline.restore import TRANSPARENT_HOLE


@contextmanager
def written_clip(job: Job, callback: Callback, mapper: Mapper = map) -> Iterator[Outcome]:
    """Write the job's output and comparison, which take their names when the block ends.

    ``mapper`` may prepare chunks elsewhere, to the same pixels.
    """
    plan, tally = make_plan(job), _Tally()
    clip, destination = plan.clip, plan.destination
    stream = plan.stream(len(clip), callback, mapper)
    with ExitStack() as stack:
        atomic = atomic_folder if destination.is_folder else atomic_output
        output = stack.enter_context(atomic(job.output, job.overwrite))
        solved = solve(plan, callback) if plan.holds_whole_clip else None
        with closing(solved_frames(plan, solved) if solved else repaired_frames(plan, stream)) as frames:
            destination.write(tally.finished(frames, plan), output)
        if not tally.damaged and plan.can_be_copied:  # encoding it again has only cost quality
            shutil.copyfile(clip.path, output)
        coverage = check_coverage(tally.fraction, job.masks, clip.path)
        estimate = _estimate(plan, solved, callback)
        sheet = (
            None if job.compare is None else stack.enter_context(atomic_output(job.compare, job.overwrite))
        )
        metrics = _review(plan, solved, output, sheet, tally.damaged, callback)
        streamed = Result(data=np.empty(0), method=stream.method, warnings=stream.warnings)
        outcome = _outcome(plan, tally, solved.result if solved else streamed, coverage)
        yield replace(outcome, metrics=metrics, estimate=estimate)


def _outcome(plan: Plan, tally: "_Tally", result: Result, coverage: Iterable[str]) -> Outcome:
    clip, destination = plan.clip, plan.destination
    return Outcome(
        method=result.method,
        shape=(tally.frames, *(clip.shape if clip.shape[2] > 1 else clip.shape[:2])),
        missing_fraction=tally.fraction,
        rank=result.rank,
        iterations=result.iterations,
        stop_reason=result.stop_reason,
        warnings=(
            *clip.warnings,
            *coverage,
            *tally.warnings,
            *result.warnings,
            *destination.warnings,
        ),
        details={
            "frames_repaired": len(tally.damaged),
            **result.details,
            **destination.details,
        },
    )


@dataclass
class _Tally:
    frames: int = 0
    missing: float = 0.0  # the sum of each frame's share
    damaged: list[int] = field(default_factory=list)
    shows: bool = False  # whether any filled pixel is not transparent

    @property
    def fraction(self) -> float:
        return self.missing / self.frames

    @property
    def warnings(self) -> list[str]:
        if self.damaged and not self.shows:
            return [TRANSPARENT_HOLE]
        return []

    def finished(self, pairs: Iterable[tuple[Frame, np.ndarray]], plan: Plan) -> Iterator[Frame]:
        """Count the filled frames, and make them ready for the writer."""
        for frame, missing in pairs:
            if count := np.count_nonzero(missing):
                self.missing += count / missing.size
                self.damaged.append(self.frames)
            if frame.changed is None:
                frame.changed = any_channel(missing)
            if plan.job.masks.from_alpha and frame.alpha() is not None:
                frame.make_opaque(any_channel(missing))
            if count and not self.shows:
                self.shows = (alpha := frame.alpha()) is None or bool(alpha[any_channel(missing)].any())
            self.frames += 1
            yield frame


def _estimate(plan: Plan, solved: Solved | None, callback: Callback) -> dict[str, Any] | None:
    if not plan.job.settings.estimate:
        return None
    return estimate_whole(plan, solved, callback) if solved else estimate_streamed(plan, callback)


def _review(
    plan: Plan,
    solved: Solved | None,
    output: Path,
    sheet: Path | None,
    damaged: list[int],
    callback: Callback,
) -> dict[str, Any] | None:
    """Measure what was written, as a player decodes it, and write the comparison to ``sheet``."""
    job, clip = plan.job, plan.clip
    references, peak = _references(plan, solved)
    if references is None and sheet is None:
        return None
    scores = Scores(peak)

    def scored(each: Iterable[View]) -> Iterator[View]:
        for done, view in enumerate(each, start=1):
            if view.reference is not None:
                scores.add(view.after, view.reference, view.missing)
            callback(Progress("comparing frames", done, len(clip)))
            yield view

    with closing(views(clip, plan.masks, open_clip([output], job.settings.max_pixels), references)) as each:
        if job.compare and sheet:
            write_comparison(job.compare, sheet, clip, scored(each), damaged)
        else:
            for _ in scored(each):
                pass
    return None if references is None else scores.metrics() | _solver_errors(plan, solved)


def _references(plan: Plan, solved: Solved | None) -> tuple[Iterator[np.ndarray] | None, float]:
    """The original of each frame, if there is one, and its signal peak."""
    if plan.job.reference is None and solved and plan.job.settings.tucker_rank is not None:
        return iter(solved.given), peak_of_clip(plan.clip, plan.clip)
    if plan.reference is None:
        return None, 1.0
    return colours_like(plan.reference, plan.clip), peak_of_clip(plan.reference, plan.clip)


def _solver_errors(plan: Plan, solved: Solved | None) -> dict[str, float]:
    """The paper's two measures are on the solver's float result, before it is rounded and encoded."""
    if solved is None or (plan.reference is None and plan.job.settings.tucker_rank is None):
        return {}
    truth = solved.given
    if plan.job.reference is not None and plan.reference is not None:
        truth = np.stack(list(colours_like(plan.reference, plan.clip)))
    estimate = solved.result.data
    return {
        "relative_error": relative_error(estimate, truth),
        "nrmse": nrmse(estimate, truth, solved.missing),
    }
