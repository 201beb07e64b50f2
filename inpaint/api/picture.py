"""Filling one picture."""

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
from inpaint.methods.picture import fill_picture
from inpaint.methods.whole import solve_picture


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
    pixels, unknown = _checked(image, missing)
    check_seed(seed)
    solver = SolverOptions(as_rank(rank), tau, xi, tol, max_iter, svd)
    chosen = resolve_method(method, quality, solver)
    if not chosen.solves_whole_tensor:
        level = choose(Quality, quality or Quality.BALANCED)
        return fill_picture(pixels, unknown, chosen, level, seed, callback or ignore)
    result = solve_picture(pixels, unknown, chosen, solver, seed, callback or ignore)
    return replace(result, data=paste(pixels, result.data, unknown))


def _checked(image: ArrayLike, missing: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return both as arrays, with the values that are not finite added to ``missing``."""
    pixels, unknown = np.asarray(image), as_missing(missing)
    if pixels.ndim not in (2, 3) or pixels.size == 0:
        raise InputError(
            f"The image has shape {pixels.shape}. It must be (H, W) or (H, W, C), and not empty."
        )
    if pixels.dtype.kind not in "buif":
        raise InputError(f"The image has type {pixels.dtype}. It must hold real numbers.")
    if unknown.shape not in (pixels.shape, pixels.shape[:2]):
        raise InputError(f"missing has shape {unknown.shape} but the image has shape {pixels.shape}.")
    return pixels, with_non_finite(unknown, pixels)
