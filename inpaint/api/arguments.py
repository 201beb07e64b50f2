"""Checking the arguments that `inpaint.fill` and `inpaint.fill_video` share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from inpaint.core.errors import InputError


def check_seed(seed: int) -> None:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Use a whole number from 0.")


def as_rank(rank: Sequence[int] | None) -> tuple[int, ...] | None:
    if rank is not None and np.ndim(rank) != 1:
        raise InputError(f"The rank is {rank!r}. Give one number per axis, such as (30, 30, 3).")
    return None if rank is None else tuple(rank)


def as_missing(missing: ArrayLike) -> np.ndarray:
    """Numbers are refused, since libraries disagree on whether zero marks the missing or the known."""
    unknown = np.asarray(missing)
    if unknown.dtype != bool:
        raise InputError(f"missing has type {unknown.dtype}. It must be boolean: pass `mask > 0`, say.")
    return unknown


def with_non_finite(missing: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    """``missing``, which may leave out the channel axis, with the NaN and infinite ``pixels`` added."""
    if pixels.dtype.kind == "f" and not (finite := np.isfinite(pixels)).all():
        missing = ~finite | (missing if missing.ndim == pixels.ndim else missing[..., None])
    if missing.all():
        raise InputError("Every pixel is missing, so there is nothing to fill from.")
    return missing
