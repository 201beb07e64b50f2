"""Filling a clip that is held in an array."""

from dataclasses import replace
from functools import partial

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.core.result import Result
from inpaint.core.values import cast_like
from inpaint.methods.scale import Scale
from inpaint.methods.stream.filler import DamagedFrame, Stream, scale_of
from inpaint.methods.tensor import solve_picture


def fill_frames(frames: np.ndarray, missing: np.ndarray, options: Options, callback: Callback) -> Result:
    """Fill (T, H, W[, C]) ``frames``, as a stream would or as one tensor. ``missing`` may leave out C."""
    if options.chosen_method.solves_whole_tensor:
        missing = np.broadcast_to(
            missing if missing.ndim == frames.ndim else missing[..., None], frames.shape
        )
        result = solve_picture(np.moveaxis(frames, 0, -1), np.moveaxis(missing, 0, -1), options, callback)
        return replace(result, data=np.moveaxis(result.data, -1, 0))
    source = frames.reshape(*frames.shape[:3], -1)
    pairs = list(zip(source, missing, strict=True))
    scale = Scale() if frames.dtype == np.uint8 else scale_of(pairs)
    filled, stream = source.copy(), Stream(options, scale, len(frames), callback)
    damaged = (DamagedFrame(partial(_part, frame), unknown) for frame, unknown in pairs)
    for frame, unknown, fills in zip(filled, missing, stream.fill(damaged), strict=True):
        for box, values in fills:
            chosen = unknown[box.slices]
            frame[box.slices][chosen] = cast_like(values[chosen], frames.dtype)
    return Result(data=filled.reshape(frames.shape), method=stream.method, warnings=stream.warnings)


def _part(frame: np.ndarray, box: Box) -> np.ndarray:
    return frame[box.slices]
