"""The steps that every input held in memory goes through, picture or array."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inpaint.core import metrics
from inpaint.core.choices import Method, StopReason
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress, ignore
from inpaint.core.result import Result
from inpaint.core.values import cast_like, paste
from inpaint.masks.build import check_coverage
from inpaint.pipeline.job import Job, Outcome

TRANSPARENT_HOLE = "The hole is transparent, so its fill will not show. Use --mask-alpha to make it opaque."

Filler = Callable[[np.ndarray, np.ndarray, Callback], Result]  # of values, missing and a callback


@dataclass(frozen=True)
class Restored:
    data: np.ndarray  # to be written: in the input's type, with its known values
    unrounded: np.ndarray  # as the method returned it
    missing: np.ndarray
    reference: np.ndarray | None
    outcome: Outcome


def announcing(callback: Callback) -> AbstractContextManager[None]:
    """Tell of a first compilation. This loads Numba, so enter it once the input has passed its checks."""
    from inpaint.core.jit import announce_compilation

    return announce_compilation(callback)


def check_solver(job: Job, method: Method, shape: tuple[int, ...]) -> None:
    """Refuse ranks and solver options that do not suit the input's shape."""
    try:
        if job.settings.tucker_rank is not None:
            from inpaint.completion.approximation import check_rank

            check_rank(job.settings.tucker_rank, shape)
        if method.solves_whole_tensor:
            from inpaint.completion.api import check_options

            check_options(method, shape, job.settings.solver)
    except InputError as error:
        raise InputError(f"{job.inputs[0]}: {error}") from None


def restore(
    job: Job,
    values: np.ndarray,
    missing: np.ndarray,
    reference: np.ndarray | None,
    fill: Filler,
    callback: Callback,
    plane: tuple[int, int] = (0, 1),
) -> Restored:
    """Fill ``values``, or their Tucker approximation. A picture's ``missing`` may leave out the channels."""
    if values.dtype.kind != "f":  # floats may hold NaN
        check_something_is_asked(job)
    fraction = np.count_nonzero(missing) / missing.size
    warnings = check_coverage(fraction, job.masks, job.inputs[0])
    source = _approximated(job, values, callback)
    if reference is None and (source is not values or job.masks.sample_ratio is not None):
        reference = source
    result = fill(source, missing, callback) if fraction else Result(data=source, method="none")
    data = result.data
    if source is not values or result.stop_reason is not None or data.dtype != values.dtype:
        known = source if source is values else cast_like(source, values.dtype)
        data = paste(
            known, np.nan_to_num(data) if result.stop_reason == StopReason.DIVERGED else data, missing
        )
    estimate = None
    if job.settings.estimate:
        callback(Progress("estimating the quality"))
        estimate = _estimated(source, missing, fill, plane, job.settings.seed)
    outcome = Outcome(
        method=str(result.method),
        shape=values.shape,
        missing_fraction=fraction,
        rank=result.rank,
        iterations=result.iterations,
        stop_reason=result.stop_reason,
        estimate=estimate,
        warnings=(*warnings, *result.warnings),
        details=result.details,
    )
    return Restored(data, result.data, missing, reference, outcome)


def measure(restored: Restored, written: np.ndarray, *, picture: bool) -> dict[str, Any] | None:
    """PSNR and SSIM of the values ``written``, and the paper's two errors of the method's own estimate."""
    reference, estimate, missing = restored.reference, restored.unrounded, restored.missing
    if reference is None:
        return None
    is_short = written.dtype.kind in "ui" and written.itemsize <= 2
    peak = metrics.peak_of(written if is_short else reference)
    if reference.dtype.kind == "f" and not (finite := np.isfinite(reference)).all():
        missing = np.broadcast_to(
            missing if missing.ndim == finite.ndim else missing[..., None], finite.shape
        )
        reference, estimate, missing, written = (a[finite] for a in (reference, estimate, missing, written))
        picture = False
    return {
        "psnr": metrics.psnr(written, reference, peak),
        "psnr_missing": metrics.psnr(written, reference, peak, missing) if missing.any() else None,
        "ssim": metrics.ssim(written, reference, peak) if picture else None,
        "relative_error": metrics.relative_error(estimate, reference),
        "nrmse": metrics.nrmse(estimate, reference, missing),
    }


def concluded(restored: Restored, scores: dict[str, Any] | None, warnings: list[str]) -> Outcome:
    return replace(restored.outcome, metrics=scores, warnings=(*restored.outcome.warnings, *warnings))


def check_something_is_asked(job: Job) -> None:
    is_experiment = job.masks.sample_ratio is not None or job.settings.tucker_rank is not None
    if not job.masks.has_marks and not is_experiment:
        raise InputError(
            f"Nothing says what to fill in {job.inputs[0]}. Give --mask, --box, --mask-color or --mask-alpha."
        )


def _approximated(job: Job, values: np.ndarray, callback: Callback) -> np.ndarray:
    if job.settings.tucker_rank is None:
        return values
    from inpaint.completion.approximation import tucker_approximation

    callback(Progress("approximating"))
    return tucker_approximation(values, job.settings.tucker_rank)


def _estimated(
    values: np.ndarray, missing: np.ndarray, fill: Filler, plane: tuple[int, int], seed: int
) -> dict[str, Any]:
    """The estimate is made for pictures, so all of an array's other axes are folded into channels."""
    from inpaint.review.estimate import estimate_quality

    def folded(array: np.ndarray) -> np.ndarray:
        moved = np.moveaxis(array, plane, (0, 1))
        return moved.reshape(*moved.shape[:2], -1) if array.ndim > 3 else moved

    def refill(_: np.ndarray, hidden: np.ndarray) -> np.ndarray:
        hidden = np.moveaxis(hidden.reshape(np.moveaxis(missing, plane, (0, 1)).shape), (0, 1), plane)
        return folded(paste(values, fill(values, hidden, ignore).data, hidden))

    return estimate_quality(folded(values), folded(missing), refill, seed)
