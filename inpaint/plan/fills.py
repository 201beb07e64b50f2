"""The fill that the editor showed for a picture. Its tries and mends cannot be had again from marks alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from inpaint.core.values import any_channel
from inpaint.media.clip.frame import Frame
from inpaint.vision.components import touching


class Standing(IntEnum):
    """Only the first two are stored. The others are to be made again."""

    FILLED = 1
    CHOSEN = 2  # the user has tried again or mended it, so no other change replaces it
    RETRIED = 3  # the user has asked for another
    TOUCHED = 4  # its hole has changed
    STALE = 5  # what it may have copied from has changed


@dataclass(frozen=True, eq=False)
class Fill:
    places: np.ndarray  # of N pixels, counted row by row
    colors: np.ndarray  # (N,) or (N, C), of the picture's type
    standing: Standing

    def part(self, chosen: np.ndarray, standing: Standing | None = None) -> "Fill":
        return Fill(self.places[chosen], self.colors[chosen], standing or self.standing)


def arrays_of_fills(fills: Sequence[Fill]) -> dict[str, np.ndarray]:
    """The steps between places are stored, since they compress well."""
    return {
        "steps": np.diff(np.concatenate([each.places for each in fills]), prepend=0),
        "colors": np.concatenate([each.colors for each in fills]),
        "chosen": np.concatenate(
            [np.full(len(each.places), each.standing is Standing.CHOSEN) for each in fills]
        ),
    }


def fills_of_arrays(arrays: dict[str, np.ndarray]) -> tuple[Fill, ...]:
    whole, chosen = Fill(arrays["steps"].cumsum(), arrays["colors"], Standing.FILLED), arrays["chosen"]
    return tuple(
        each for each in (whole.part(~chosen), whole.part(chosen, Standing.CHOSEN)) if len(each.places)
    )


def paste_fills(fills: Sequence[Fill], frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
    """A hole that has since grown keeps its new fill, since part of the old one would leave a seam."""
    holes, bare = any_channel(missing), any_channel(missing).copy()
    for fill in fills:
        bare.put(fill.places, False)
    pasted = holes & ~touching(holes, bare)
    for fill in (each.part(pasted.take(each.places)) for each in fills):
        colors = fill.colors if fill.colors.ndim == 2 else fill.colors[:, None]
        frame.pixels()[..., : colors.shape[1]][np.divmod(fill.places, holes.shape[1])] = colors
    return pasted
