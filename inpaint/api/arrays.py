"""Filling pictures and clips that are held in arrays, and finding their damage."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from inpaint.api.given import Values, missing_of, values_of
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, ignore
from inpaint.core.result import Result
from inpaint.core.values import any_channel, paste
from inpaint.methods.table import entry_without_time
from inpaint.methods.tensor import check_tensor

if TYPE_CHECKING:
    from inpaint.media.subject import Subject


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
    image : (H, W) or (H, W, C) array, or Pillow image
        Any real type, any number of channels. NaN and infinity count as missing. What a masked array
        masks outside the hole stays masked, and nothing is filled from it. A palette comes back as RGB.
    missing : (H, W) or (H, W, C) array, or Pillow image
        True or white where the value is unknown. What ``image`` holds there is never read. Numbers are
        read as in a mask file, so 0 and 255, labels and a segmenter's scores all serve.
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
    given = values_of(image, "The image", "H, W")
    shape = given.data.shape
    marks = missing_of(missing, [shape, shape[:2]], "the image has")
    check_tensor("The image", shape, options)
    return _fill(given, marks, _fill_picture, options, callback)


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
    frames : (T, H, W) or (T, H, W, C) array, or a list of pictures
        Any real type. NaN and infinity count as missing. Masked arrays and Pillow images are as for `fill`.
    missing : (T, H, W, C), (T, H, W), (H, W, C) or (H, W) array, or Pillow images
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
    given = values_of(frames, "The clip", "T, H, W")
    shape = given.data.shape
    check_tensor("The clip", (*shape[1:], shape[0]), options)
    unknown, warnings = missing_of(missing, [shape, shape[:3], shape[1:], shape[1:3]], "the frames have")
    if unknown.shape not in (shape, shape[:3]):
        unknown = np.broadcast_to(unknown, (shape[0], *unknown.shape))
    return _fill(given, (unknown, warnings), _fill_frames, options, callback)


def find(
    image: ArrayLike,
    kind: str | Sequence[str],
    *,
    text: str | None = None,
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
    text : str, optional
        With the kind "text": a regular expression. Only the lines in which it is read are marked.
    within : (x, y, width, height), or a list of them, optional
        Look only there.
    sensitivity : {"low", "normal", "high"}, optional

    Returns
    -------
    (H, W) array of bool
        True on the damage, as `fill` takes it.
    """
    from inpaint.media.picture import Still
    from inpaint.media.subject import Subject

    options = Options.of(find=kind, text=text, within=within, sensitivity=sensitivity)
    pixels = values_of(image, "The image", "H, W", as_light=True).data
    subject = Subject.of_stills("the image", [Still(pixels[..., 0] if pixels.shape[2:] == (1,) else pixels)])
    return _found(subject, options, ignore)[0]


def find_video(
    frames: ArrayLike,
    kind: str | Sequence[str],
    *,
    text: str | None = None,
    within: Sequence[Any] | None = None,
    sensitivity: str | None = None,
    callback: Callback | None = None,
) -> np.ndarray:
    """`find` for (T, H, W) or (T, H, W, C) ``frames``, taken to run at 25 a second. Returns (T, H, W)."""
    from inpaint.media.clip.arrays import ArrayClip
    from inpaint.media.subject import Subject

    options = Options.of(find=kind, text=text, within=within, sensitivity=sensitivity)
    clip = ArrayClip.of(values_of(frames, "The clip", "T, H, W", as_light=True).data)
    return _found(Subject.of_clip(clip), options, callback or ignore)


def _found(subject: "Subject", options: Options, callback: Callback) -> np.ndarray:
    from inpaint.finders.table import find_all
    from inpaint.plan.plan import Plan

    plan = Plan(find_all(subject, options, callback).marks).without_mattes()
    return np.stack([plan.missing(each.index, each.shape) for each in subject.pictures(decoded=False)])


def _fill(
    given: Values,
    marks: tuple[np.ndarray, tuple[str, ...]],
    method: Callable[..., Result],
    options: Options,
    callback: Callback | None,
) -> Result:
    """The mask may leave out the channel axis. ``method`` is also told what a masked array masks."""
    values, void, (missing, warnings) = given.data, given.void, marks
    entries = missing if missing.ndim == values.ndim else missing[..., None]
    if values.dtype.kind == "f" and not (finite := np.isfinite(values)).all():
        missing = entries = ~finite | entries
    if (entries if void is None else entries | void).all():
        raise InputError("Every pixel is missing, so there is nothing to fill from.")
    void = None if void is None else void & ~entries
    result = method(values, missing, options, callback or ignore, void if np.any(void) else None)
    data = result.data
    if void is not None:
        data = np.ma.MaskedArray(paste(values, data, missing), void)
    elif options.chosen_method.solves_whole_tensor:
        data = paste(values, data, missing)
    return replace(result, data=data, warnings=(*given.warnings, *warnings, *result.warnings))


def _fill_picture(
    values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback, void: np.ndarray | None
) -> Result:
    fill_picture = partial(entry_without_time(options).picture, adds_detail=True)
    if void is None or void.ndim == 2 or (void == void[..., :1]).all():
        return fill_picture(values, missing, options, callback, None if void is None else any_channel(void))
    return fill_picture(values, _joined(missing, void), options, callback)


def _fill_frames(
    values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback, void: np.ndarray | None
) -> Result:
    from inpaint.methods.clip import fill_frames

    return fill_frames(values, missing if void is None else _joined(missing, void), options, callback)


def _joined(missing: np.ndarray, void: np.ndarray) -> np.ndarray:
    """Nothing is filled from what is missing. The fill of the ``void`` is then thrown away."""
    return void | (missing if missing.ndim == void.ndim else missing[..., None])
