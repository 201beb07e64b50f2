"""Filling pictures and clips that are held in arrays, and finding their damage."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, ignore
from inpaint.core.result import Result
from inpaint.core.values import any_channel, as_missing, paste
from inpaint.methods.table import entry_without_time
from inpaint.methods.tensor import check_tensor


def fill(
    image: ArrayLike,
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
    """Fill in the missing pixels of a picture.

    Parameters
    ----------
    image : (H, W) or (H, W, C) array
        Any real type, any number of channels. NaN and infinity count as missing.
    missing : (H, W) or (H, W, C) array of bool
        True where the value is unknown. What ``image`` holds there is never read.
    method : str
        ``auto`` gives thin damage to ``patch`` and wide holes to ``texture``. The names that
        `inpaint.complete` takes solve the picture as one tensor, as does ``auto`` with a ``rank``.
    quality : {"fast", "balanced", "best"}, optional
        Time against quality, for ``auto``, ``patch`` and ``texture``. The default is ``balanced``.
    seed : int
        The same seed gives the same pixels, on any number of threads.
    callback : callable, optional
        Called with a `Progress` now and then. The notice of a compilation may come from any thread.
    rank, tau, xi, tol, max_iter, svd : optional
        For the whole-tensor solvers: see `inpaint.complete`. Here ``xi`` defaults to 1e-4.

    Returns
    -------
    Result
        Its ``data`` has the shape and type of ``image``, with the known values untouched.

    Raises
    ------
    InputError
        If the shapes disagree, nothing is known, or the method would ignore an option.

    Examples
    --------
    >>> image = np.full((32, 32), 200, np.uint8)
    >>> missing = np.zeros((32, 32), bool)
    >>> missing[10:14, 5:25] = True
    >>> int(fill(image * ~missing, missing).data.min())
    200
    """
    options = Options.of(
        method=method,
        quality=quality,
        seed=seed,
        rank=rank,
        tau=tau,
        xi=xi,
        tol=tol,
        max_iter=max_iter,
        svd=svd,
    )
    pixels, unknown = _checked_values(image, "The image", "H, W"), as_missing(missing)
    if unknown.shape not in (pixels.shape, pixels.shape[:2]):
        raise InputError(f"missing has shape {unknown.shape} but the image has shape {pixels.shape}.")
    check_tensor("The image", pixels.shape, options)
    return _fill(pixels, unknown, entry_without_time(options).picture, options, callback)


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
    from inpaint.methods.clip import fill_frames

    options = Options.of(
        method=method,
        quality=quality,
        seed=seed,
        rank=rank,
        tau=tau,
        xi=xi,
        tol=tol,
        max_iter=max_iter,
        svd=svd,
    )
    pixels, unknown = _checked_values(frames, "The clip", "T, H, W"), as_missing(missing)
    check_tensor("The clip", (*pixels.shape[1:], len(pixels)), options)
    if unknown.shape not in (pixels.shape, pixels.shape[:3]):
        if unknown.shape not in (pixels.shape[1:], pixels.shape[1:3]):
            raise InputError(f"missing has shape {unknown.shape} but the frames have shape {pixels.shape}.")
        unknown = np.broadcast_to(unknown, (len(pixels), *unknown.shape))
    return _fill(pixels, unknown, fill_frames, options, callback)


def find(
    image: ArrayLike,
    kind: str | Sequence[str],
    *,
    within: Sequence[Any] | None = None,
    sensitivity: str | None = None,
) -> np.ndarray:
    """Find the damage in a picture, as ``--find`` does.

    Parameters
    ----------
    image : (H, W) or (H, W, C) array
        Grey or RGB, with any alpha last. Whole numbers span their type's range, and floats 0 to 1.
    kind : str, or a list of them
        What to look for.
    within : (x, y, width, height), or a list of them, optional
        Look only there.
    sensitivity : {"low", "normal", "high"}, optional

    Returns
    -------
    (H, W) array of bool
        True on the damage, as `fill` takes it.
    """
    from inpaint.masks.combine import Masks
    from inpaint.masks.source import Subject
    from inpaint.media.picture import Still

    masks = Masks(Options.of(find=kind, within=within, sensitivity=sensitivity))
    pixels = _checked_values(image, "The image", "H, W")
    subject = Subject.of_stills("the image", [Still(pixels[..., 0] if pixels.shape[2:] == (1,) else pixels)])
    masks.prepare(subject, ignore)
    return masks.missing(next(subject.pictures()), None)


def find_video(
    frames: ArrayLike,
    kind: str | Sequence[str],
    *,
    within: Sequence[Any] | None = None,
    sensitivity: str | None = None,
    callback: Callback | None = None,
) -> np.ndarray:
    """`find` for (T, H, W) or (T, H, W, C) ``frames``, taken to run at 25 a second. Returns (T, H, W)."""
    from inpaint.masks.clip import ClipMasks
    from inpaint.masks.combine import Masks
    from inpaint.media.clip.arrays import ArrayClip

    masks = Masks(Options.of(find=kind, within=within, sensitivity=sensitivity))
    clip = ArrayClip.of(_checked_values(frames, "The clip", "T, H, W"))
    return np.stack([any_channel(missing) for missing in ClipMasks(clip, masks, callback or ignore)])


def _checked_values(given: ArrayLike, name: str, axes: str) -> np.ndarray:
    try:
        values = np.asarray(given)
    except ValueError:
        raise InputError(f"{name} has parts that differ in shape. They must all have the same.") from None
    if values.ndim - len(axes.split()) not in (0, 1) or values.size == 0:
        raise InputError(
            f"{name} has shape {values.shape}. It must be ({axes}) or ({axes}, C), and not empty."
        )
    if values.dtype.kind not in "buif":
        raise InputError(f"{name} has type {values.dtype}. It must hold real numbers.")
    return values


def _fill(
    values: np.ndarray,
    missing: np.ndarray,
    method: Callable[..., Result],
    options: Options,
    callback: Callback | None,
) -> Result:
    """``missing`` may leave out the channel axis."""
    if values.dtype.kind == "f" and not (finite := np.isfinite(values)).all():
        missing = ~finite | (missing if missing.ndim == values.ndim else missing[..., None])
    if missing.all():
        raise InputError("Every pixel is missing, so there is nothing to fill from.")
    result = method(values, missing, options, callback or ignore)
    return (
        replace(result, data=paste(values, result.data, missing))
        if options.chosen_method.solves_whole_tensor
        else result
    )
