"""Repairing a clip that is held in memory as one tensor."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.progress import Callback, Progress
from inpaint.core.result import Result
from inpaint.masks.build import check_coverage
from inpaint.media.clip.frame import Frame
from inpaint.methods.stream.filler import fill_frames
from inpaint.methods.stream.tensor import solve_clip
from inpaint.pipeline.clip.plan import Plan


@dataclass(frozen=True)
class Solved:
    """All the arrays are (T, H, W, C)."""

    given: np.ndarray  # the clip's colours, or their Tucker approximation
    missing: np.ndarray
    unknown: np.ndarray  # what is missing, and the colour hidden under transparency
    result: Result  # its data is the float estimate


def solve(plan: Plan, callback: Callback) -> Solved:
    given, missing, unknown = _load(plan, callback)
    check_coverage(float(missing.mean()), plan.job.masks, plan.clip.path)
    shape = (len(given), *plan.tensor_shape[:-1])
    if (rank := plan.job.settings.tucker_rank) is not None:
        from inpaint.completion.approximation import tucker_approximation

        callback(Progress("approximating"))
        tensor = np.moveaxis(np.nan_to_num(given, posinf=0, neginf=0).reshape(shape), 0, -1)
        given = np.moveaxis(tucker_approximation(tensor, rank), -1, 0).reshape(given.shape)
    return Solved(given, missing, unknown, fill_whole(plan, given, unknown, callback))


def fill_whole(plan: Plan, given: np.ndarray, missing: np.ndarray, callback: Callback) -> Result:
    if not plan.method.solves_whole_tensor:
        return fill_frames(given, missing, plan.recipe, callback)
    shape, seed = (len(given), *plan.tensor_shape[:-1]), plan.job.settings.seed
    result = solve_clip(
        given.reshape(shape), missing.reshape(shape), plan.method, plan.job.settings.solver, seed, callback
    )
    return replace(result, data=result.data.reshape(given.shape))


def solved_frames(plan: Plan, solved: Solved) -> Generator[tuple[Frame, np.ndarray], None, None]:
    """Yield each frame, filled, with what was missing in it."""
    whole, settings = whole_box(plan.clip.shape), plan.job.settings
    with closing(plan.clip.frames()) as frames:
        for frame, given, missing, estimate in zip(
            frames, solved.given, solved.missing, solved.result.data, strict=True
        ):
            replaced = missing if settings.tucker_rank is None else np.ones(whole.shape, bool)
            frame.paste(whole, np.where(missing, estimate, given), replaced, exact=settings.lossless)
            frame.changed = None if settings.tucker_rank is None else replaced
            yield frame, missing


def _load(plan: Plan, callback: Callback) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    whole, values, masks, unknown = whole_box(plan.clip.shape), [], [], []
    with closing(plan.clip.frames()) as frames:
        for frame, missing in plan.masks.paired(frames):
            values.append(frame.color_in(whole))
            masks.append(np.atleast_3d(missing) | ~np.isfinite(values[-1]))
            alpha = frame.alpha()
            unknown.append(masks[-1] if alpha is None else masks[-1] | (alpha == 0)[..., None])
            callback(Progress("reading frames", len(values), len(plan.clip)))
    return np.stack(values), np.stack(masks), np.stack(unknown)
