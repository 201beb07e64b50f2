"""A quality figure for a clip with no original: hide known pixels like the damage, and fill them.

Unlike a picture's, a clip's wide holes get a figure too, since other frames show what they held.
"""

from contextlib import closing
from itertools import dropwhile, islice
from typing import Any

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.metrics import peak_of, psnr
from inpaint.core.progress import Callback, Stage
from inpaint.core.values import any_channel
from inpaint.repair.frames import StreamedRepair, WholeRepair
from inpaint.review.estimate_picture import no_figure
from inpaint.review.scores import peak_for

_FRAMES = 24  # from the first damaged one; about a second of the clip
_TRIES = 24  # random shifts of the mask
_APART = 2  # times the mask's own size: near enough to look alike, not so near that the two become one hole
_ROOMY = 0.9  # share of the shifted mask that must land on known pixels
_MOST_HIDDEN = 0.05  # of the known pixels, where no shift does: hiding more would make the task harder
_NO_ROOM = "there is no room to hide known pixels"


def estimate_streamed(repair: StreamedRepair, callback: Callback) -> dict[str, Any]:
    with closing(repair.pairs()) as every:
        pairs = list(islice(dropwhile(lambda pair: not pair[1].any(), every), _FRAMES))
    if not pairs:
        return no_figure(_NO_ROOM)
    hidden = _hidden(np.stack([any_channel(missing) for _, missing in pairs]), repair.options.seed)
    if not hidden.any():
        return no_figure(_NO_ROOM)
    harder = [
        (frame, missing | (extra if missing.ndim == 2 else extra[..., None]))
        for (frame, missing), extra in zip(pairs, hidden, strict=True)
    ]
    refilled = repair.refill(harder, lambda step: callback(Stage.ESTIMATING.at(step.done, step.total)))
    found, truth = [], []
    for (frame, _), extra, fills in zip(pairs, hidden, refilled, strict=True):
        for box, values in fills:
            found.append(values[extra[box.slices]])
            truth.append(frame.color_in(box)[extra[box.slices]])
    figure = psnr(np.concatenate(found), np.concatenate(truth), peak_of(pairs[0][0].pixels()))
    return {"psnr_missing": figure, "note": f"from one trial in {len(pairs)} frames, so only a rough guide"}


def estimate_whole(repair: WholeRepair) -> dict[str, Any]:
    filled = repair.filled
    shifted = _hidden(repair.as_frames(filled.missing), repair.options.seed)
    hidden = np.moveaxis(shifted, 0, -1).reshape(filled.missing.shape) & ~repair.unknown
    if not hidden.any():
        return no_figure(_NO_ROOM)
    peak = peak_for(repair.clip.dtype, [filled.given])
    return {"psnr_missing": psnr(filled.refill(filled.missing | hidden), filled.given, peak, hidden)}


def _hidden(missing: np.ndarray, seed: int) -> np.ndarray:
    """Known entries like the (T, H, W[, C]) ``missing`` ones: a copy of the mask, or else a few at random."""
    random = np.random.default_rng(seed)
    for shift in _shifts(missing, random):
        hidden = np.roll(missing, shift, axis=(0, 1, 2)) & ~missing
        if np.count_nonzero(hidden) >= _ROOMY * np.count_nonzero(missing):
            return hidden
    return np.stack([~frame & (random.random(frame.shape) < _MOST_HIDDEN) for frame in missing])


def _shifts(missing: np.ndarray, random: np.random.Generator) -> list[tuple[int, int, int]]:
    """Shifts that keep the mask in the picture and clear of itself, the nearest first. Then one in time."""
    extent = Box.around(any_channel(np.max(missing, axis=0)))
    size = np.array(extent.shape)
    places = random.integers(np.array(missing.shape[1:3]) - size + 1, size=(_TRIES, 2)) - extent[:2]
    in_space = sorted(places.tolist(), key=lambda shift: abs((np.abs(shift) / size.clip(1)).max() - _APART))
    return [(0, down, across) for down, across in in_space] + [(len(missing) // 2, 0, 0)]
