"""Filling a picture region by region: thin damage by ``patch``, wide holes by ``texture``."""

from typing import Any

import numpy as np

from inpaint.choices import Method, Quality
from inpaint.errors import InputError
from inpaint.jit import announce_compilation
from inpaint.methods.damaged import Damaged, any_channel, every_channel
from inpaint.methods.patch.picture import fill_patch
from inpaint.methods.regions import Region, separate, wide_part
from inpaint.methods.scale import Scale
from inpaint.methods.smooth import smooth_fill
from inpaint.methods.threads import Tick
from inpaint.progress import Callback, Progress
from inpaint.result import Result


def fill_picture(
    image: np.ndarray,
    missing: np.ndarray,
    method: Method,
    quality: Quality | None,
    seed: int,
    callback: Callback,
    unusable: np.ndarray | None = None,
) -> Result:
    """Fill (H, W[, C]) ``image`` by ``auto``, ``patch`` or ``texture``."""
    holes = np.atleast_3d(missing)
    if holes.shape[2] > 1 and np.array_equal(any_channel(holes), every_channel(holes)):
        holes = holes[..., :1].copy()
    empty = holes.copy() if unusable is None else holes | unusable[..., None]
    if empty.all():
        raise InputError("No pixel is known, so there is nothing to fill from.")
    pixels = np.atleast_3d(image).copy()
    picture = Damaged(pixels, holes, empty, Scale.of(pixels, empty))
    with announce_compilation(callback):
        for region in separate(wide_part(every_channel(holes))):
            box = region.box.grown(8, pixels.shape)
            picture.write(
                region.box,
                smooth_fill(picture.read(box), empty[box.index])[region.box.within(box).index],
                region.missing,
            )
        fill_patch(
            picture,
            any_channel(holes),
            quality or Quality.BALANCED,
            seed,
            lambda share: callback(Progress("patch", share, 1)),
        )
    return Result(data=pixels.reshape(image.shape), method="patch" if method == Method.AUTO else str(method))
