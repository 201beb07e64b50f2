"""Where a TIFF keeps a scanner's infrared pass: in one more channel, or on a page of its own.

No tag says that either is infrared, so some are only candidates, which their contents must bear out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from inpaint.finders.dust.settings import INFRARED
from inpaint.media.kinds import Format
from inpaint.media.picture import Model, Still


@dataclass(frozen=True)
class InfraredPass:
    plane: np.ndarray  # (H, W)
    is_likely: bool  # it has no other everyday meaning
    page: int | None = None  # its index, if it has one to itself
    is_band: bool = False  # a channel that the fill would take for a colour


def infrared_of(stills: Sequence[Still], index: int) -> InfraredPass | None:
    """What may be the infrared pass of one of a file's pictures."""
    still = stills[index]
    if still.format is not Format.TIFF or still.palette:
        return None
    if still.model is Model.BANDS and still.channels in (2, 4):
        return InfraredPass(still.pixels[..., -1], is_likely=True, is_band=True)
    if still.model is Model.LIGHT and still.alpha is not None:
        is_alpha = np.mean(still.alpha == 0) > INFRARED.cut_out or still.alpha.min() == still.alpha.max()
        return None if is_alpha else InfraredPass(still.alpha, is_likely=False)
    # Some scanners put a small preview between the two.
    same_size = [page for page, each in enumerate(stills) if each.pixels.shape[:2] == still.pixels.shape[:2]]
    if len(same_size) == 2 and same_size[0] == index and stills[same_size[1]].channels == 1:
        plane = stills[same_size[1]].pixels
        return InfraredPass(plane, is_likely=still.channels == 3, page=same_size[1])
    return None
