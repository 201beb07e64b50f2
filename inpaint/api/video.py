"""Filling a clip that is held in an array."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from inpaint.api.arguments import as_missing, as_rank, check_seed, with_non_finite
from inpaint.core.choices import Quality, SolverOptions, choose
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, ignore
from inpaint.core.result import Result
from inpaint.core.values import paste
from inpaint.methods.choice import resolve_method
from inpaint.methods.memory import check_memory
from inpaint.methods.stream.chunk import Recipe
from inpaint.methods.stream.filler import fill_frames
from inpaint.methods.stream.tensor import solve_clip


def fill_video(
    frames: ArrayLike,
    missing: ArrayLike,
    *,
    method: str = "auto",
    quality: str | None = None,
    seed: int = 0,
    callback: Callback | None = None,
    rank: Sequence[int] | None = None,
    tau: float | None = None,
    xi: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    svd: str | None = None,
) -> Result:
    """Fill in the missing pixels of a clip.

    Parameters
    ----------
    frames : (T, H, W) or (T, H, W, C) array
        Any real type. NaN and infinity count as missing.
    missing : (T, H, W, C), (T, H, W), (H, W, C) or (H, W) array of bool
        True where the value is unknown; without the time axis, in every frame. A shape that fits
        more than one of these is read as the first. What ``frames`` holds there is never read.
    method : str
        ``auto`` gives holes and lost frames to ``flow``, and scattered loss to ``patch``. ``texture``
        is ``flow``, with what no frame shows always filled by ``texture``. The names that
        `inpaint.complete` takes solve the clip as one tensor, as does ``auto`` with a ``rank``.
    quality : {"fast", "balanced", "best"}, optional
        Time against quality, for all but the whole-tensor solvers. The default is ``balanced``.
    seed : int
        The same seed gives the same pixels, on any number of threads.
    callback : callable, optional
        Called with a `Progress` now and then. The notice of a compilation may come from any thread.
    rank, tau, xi, tol, max_iter, svd : optional
        For the whole-tensor solvers: see `inpaint.complete`. The ``rank``, here and in the result,
        is in the order (height, width[, channel], time).

    Returns
    -------
    Result
        Its ``data`` has the shape and type of ``frames``, with the known values untouched.

    Raises
    ------
    InputError
        If the shapes disagree, nothing is known, the method would ignore an option, or a
        whole-tensor solver would run out of memory.

    Examples
    --------
    >>> frames = np.full((5, 32, 32), 200, np.uint8)
    >>> missing = np.zeros((5, 32, 32), bool)
    >>> missing[2] = True
    >>> int(fill_video(frames * ~missing, missing).data.min())
    200
    """
    check_seed(seed)
    solver = SolverOptions(as_rank(rank), tau, xi, tol, max_iter, svd)
    chosen = resolve_method(method, quality, solver, clip=True)
    pixels = _checked_frames(frames)
    if chosen.solves_whole_tensor:
        check_memory("The clip", (*pixels.shape[1:], len(pixels)), chosen)
    unknown = _checked_missing(missing, pixels)
    if not chosen.solves_whole_tensor:
        recipe = Recipe(chosen, choose(Quality, quality or Quality.BALANCED), seed)
        return fill_frames(pixels, unknown, recipe, callback or ignore)
    unknown = np.broadcast_to(unknown if unknown.ndim == pixels.ndim else unknown[..., None], pixels.shape)
    result = solve_clip(pixels, unknown, chosen, solver, seed, callback or ignore)
    return replace(result, data=paste(pixels, result.data, unknown))


def _checked_frames(frames: ArrayLike) -> np.ndarray:
    try:
        pixels = np.asarray(frames)
    except ValueError:
        raise InputError("The frames differ in shape. They must all have the same.") from None
    if pixels.ndim not in (3, 4) or pixels.size == 0:
        raise InputError(
            f"The frames have shape {pixels.shape}. It must be (T, H, W) or (T, H, W, C), and not empty."
        )
    if pixels.dtype.kind not in "buif":
        raise InputError(f"The frames have type {pixels.dtype}. They must hold real numbers.")
    return pixels


def _checked_missing(missing: ArrayLike, pixels: np.ndarray) -> np.ndarray:
    """``missing`` with its time axis, and with the values that are not finite added."""
    unknown, shape = as_missing(missing), pixels.shape
    if unknown.shape not in (shape, shape[:3]):
        if unknown.shape not in (shape[1:], shape[1:3]):
            raise InputError(f"missing has shape {unknown.shape} but the frames have shape {shape}.")
        unknown = np.broadcast_to(unknown, (len(pixels), *unknown.shape))
    return with_non_finite(unknown, pixels)
