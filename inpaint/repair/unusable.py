"""Values that are stored but mean nothing: colour under transparency, and a declared no-data value."""

from collections.abc import Callable

import numpy as np

from inpaint.core.values import any_channel


def unusable_in(
    alpha: np.ndarray | None, read: Callable[[], np.ndarray], nodata: float | None
) -> np.ndarray | None:
    """The (H, W) pixels that nothing may be filled from. ``read`` gives the colours, if they are needed."""
    clear = None if alpha is None else alpha == 0
    if nodata is None:
        return clear
    void = any_channel(read() == nodata)
    return void if clear is None else void | clear


def avoid_nodata(values: np.ndarray, missing: np.ndarray, nodata: float | None) -> None:
    """Move each filled value that came out as ``nodata`` by the smallest step, in place."""
    if nodata is None:
        return
    step = -1 if nodata > 0 else 1
    other = (
        np.nextafter(values.dtype.type(nodata), step * np.inf) if values.dtype.kind == "f" else nodata + step
    )
    if (
        chosen := (values == nodata) & (missing if missing.ndim == values.ndim else missing[..., None])
    ).any():
        values[chosen] = other
