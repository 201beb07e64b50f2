"""``--extend``: what is marked or found in the input picture, taken over to its larger canvas."""

from dataclasses import replace
from functools import partial

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.spellings import Rectangle
from inpaint.media.clip.frame import ArrayFrame, Frame
from inpaint.media.extend.canvas import Extension
from inpaint.media.picture import Still
from inpaint.repair.retouch import Retouch, Retouches


def canvas_for(still: Still, options: Options, name: object) -> Extension:
    assert options.extend is not None
    canvas = Extension(*still.pixels.shape[1::-1], *options.extend.in_pixels(still.pixels.shape))
    if canvas.width * canvas.height > options.max_pixels:
        raise InputError(
            f"--extend would make {name} {canvas.width}×{canvas.height}, over the limit of "
            f"{options.max_pixels:,} pixels. Give less, or raise --max-pixels."
        )
    return canvas


def options_on(canvas: Extension, options: Options) -> Options:
    """With the boxes of ``--copy-from`` where they lie on the canvas."""
    down, across = canvas.inner
    shape = down.stop - down.start, across.stop - across.start
    boxes = (
        Rectangle(across.start + x.start, down.start + y.start, x.stop - x.start, y.stop - y.start)
        for y, x in (box.slices(shape, "the picture", "--copy-from") for box in options.copy_from)
    )
    return replace(options, copy_from=tuple(boxes))


def retouches_on(canvas: Extension, retouches: Retouches) -> Retouches:
    """Each is still shown only the input picture."""
    before, after = (
        tuple(partial(_inside, canvas, stage) for stage in stages)
        for stages in (retouches.before, retouches.after)
    )
    return Retouches(before, after)


def _inside(canvas: Extension, stage: Retouch, frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
    values, has_alpha = frame.pixels()[canvas.inner], frame.alpha() is not None
    inner = ArrayFrame(time=frame.time, duration=frame.duration, values=values.copy(), has_alpha=has_alpha)
    changed = stage(inner, np.ascontiguousarray(missing[canvas.inner]), index)
    values[:] = inner.values
    return canvas.padded(changed, "constant")
