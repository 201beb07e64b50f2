"""The value that a TIFF declares to stand for no measurement, as maps do."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

GDAL_NODATA = 42113  # a number, written as text
_PRINTED_PRECISION = 1e-5  # six digits, which is what C prints by default


def declared_nodata(tags: Iterable[tuple[int, int, int, Any, bool]], dtype: Any) -> float | None:
    """The value among a page's copied tags, rounded as ``dtype`` stores it. NaN needs no declaring."""
    text = next((content for code, _, _, content, _ in tags if code == GDAL_NODATA), b"")
    try:
        value = float(text.strip(b"\0 ").replace(b",", b"."))
    except ValueError:
        return None
    if dtype.kind == "f" and math.isfinite(value):
        # The lowest float is often written with too few digits, and then lies just out of range.
        largest = float(np.finfo(dtype).max)
        is_extreme = abs(value) > largest * (1 - _PRINTED_PRECISION)
        return math.copysign(largest, value) if is_extreme else float(dtype.type(value))
    if dtype.kind in "ui" and value.is_integer() and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max:
        return value
    return None


def as_text(nodata: float | None) -> bytes:
    """The tag's content, with digits enough for any float."""
    return b"" if nodata is None else b"%.17g" % nodata
