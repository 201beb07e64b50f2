"""Repairing one picture: the retouches before the fill, the fill, and those after it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from inpaint.core.options import Options
from inpaint.core.progress import Callback, ignore
from inpaint.core.result import Result
from inpaint.core.values import any_channel, paste
from inpaint.media.clip.frame import ArrayFrame
from inpaint.media.picture import Still, full_scale, rescale
from inpaint.methods.picture import area_read_for
from inpaint.methods.table import entry_without_time
from inpaint.repair.alpha import TRANSPARENT_HOLE, will_show
from inpaint.repair.bleed import without_bleed
from inpaint.repair.retouch import Retouch, Retouches, retouch
from inpaint.repair.unusable import avoid_nodata, unusable_in
from inpaint.repair.values import Filled, repair_values

_TRIAL = (160, 160)  # pixels: room for a scratch and a wide hole


@dataclass(frozen=True)
class RepairedPicture:
    still: Still
    changed: np.ndarray  # (H, W): a writer may keep all else as it is stored
    filled: Filled


def repair_picture(
    still: Still,
    missing: np.ndarray,
    options: Options,
    retouches: Retouches,
    callback: Callback = ignore,
    index: int = 0,
) -> RepairedPicture:
    """``missing`` is (H, W), or the shape of the picture's colours. ``index`` is that of a page."""
    changed = any_channel(missing) if options.tucker_rank is None else np.ones(missing.shape[:2], bool)
    still, changed = retouch_still(still, missing, index, changed, retouches.before)
    filled = repair_values(still.color, missing, partial(_fill, still, options), options, callback)
    avoid_nodata(filled.values, missing, still.nodata)
    if missing.any() and not will_show(still.alpha, missing):
        filled = filled.with_warning(TRANSPARENT_HOLE)
    still, changed = retouch_still(still.with_color(filled.values), missing, index, changed, retouches.after)
    return RepairedPicture(still, changed, filled)


def fill_part(
    still: Still, missing: np.ndarray, only: np.ndarray, options: Options, callback: Callback
) -> np.ndarray:
    """Colours that are those of `repair_picture` at the pixels ``only``, for no more work than these need."""
    return _fill(still, options, still.color, missing, callback, only=only).data


def warm_up(still: Still, options: Options, callback: Callback) -> None:
    """Compile or load all that a fill of this picture may need, on a small one of its type."""
    pixels = rescale(np.random.default_rng(0).random((*_TRIAL, *still.pixels.shape[2:])), still.pixels.dtype)
    missing = np.zeros(_TRIAL, bool)
    missing[4:6, 4:20] = missing[60:100, 60:100] = True
    repair_picture(replace(still, pixels=pixels, nodata=None), missing, options, Retouches(), callback)


def retouch_still(
    still: Still, missing: np.ndarray, index: int, changed: np.ndarray, stages: Sequence[Retouch]
) -> tuple[Still, np.ndarray]:
    if not stages:
        return still, changed
    pixels = still.pixels.copy()
    frame = ArrayFrame(
        time=Fraction(0),
        duration=Fraction(0),
        values=np.atleast_3d(pixels),
        has_alpha=still.has_alpha,
        changed=changed,
    )
    retouch(frame, missing, index, stages)
    assert frame.changed is not None
    return replace(still, pixels=pixels), frame.changed


def _fill(
    still: Still,
    options: Options,
    values: np.ndarray,
    missing: np.ndarray,
    callback: Callback,
    only: np.ndarray | None = None,
) -> Result:
    is_photo = not options.is_experiment and not options.chosen_method.solves_whole_tensor
    may_bleed = is_photo and still.subsampled and values.shape[2:] == (3,)
    clean = values
    if may_bleed:
        area = None if only is None or options.copy_from else area_read_for(only, missing)
        clean = without_bleed(values, any_channel(missing), full_scale(values.dtype), area)
    result = entry_without_time(options).picture(
        clean, missing, options, callback, _unusable(still, missing), only=only, adds_detail=True
    )
    if clean is values or only is not None:
        return result
    return replace(result, data=paste(values, result.data, missing))


def _unusable(still: Still, missing: np.ndarray) -> np.ndarray | None:
    clear = unusable_in(still.alpha, lambda: still.color, still.nodata)
    if still.pixels.dtype.kind == "f" and not (finite := np.isfinite(still.color)).all():  # as --keep allows
        void = any_channel(np.atleast_3d(~finite) & ~np.atleast_3d(missing))
        clear = void if clear is None else clear | void
    if still.spared is not None:
        clear = still.spared if clear is None else clear | still.spared
    if clear is None:
        return None
    hole = any_channel(missing)
    # Where nothing else is known, their colour is all there is.
    return (
        clear & ~hole if (clear & ~hole).any() and (missing.ndim == 3 or not (clear | hole).all()) else None
    )
