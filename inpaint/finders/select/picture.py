"""The object that clicks or a box point out in one picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.errors import InputError
from inpaint.core.morphology import dilate
from inpaint.core.progress import Callback, Progress, Stage, ignore
from inpaint.finders.dust.tones import Tones
from inpaint.finders.select.loading import load_model
from inpaint.finders.select.settings import SETTINGS
from inpaint.media.subject import Picture
from inpaint.vision.components import components, touching

Point = tuple[int, int]  # x and y


@dataclass(frozen=True, eq=False)
class Selection:
    at: int  # the frame or page
    pixels: np.ndarray  # (H, W): the object alone, with no margin or shadow
    is_clear: bool


class PreparedPicture:
    """It takes some seconds to make, and then answers each click quickly."""

    def __init__(self, picture: Picture, callback: Callback = ignore) -> None:
        self._model, self._index = load_model(callback), picture.index
        from inpaint.finders.select.network import encode  # only now is PyTorch known to be there

        callback(Progress("looking at the picture", kind=Stage.MASKING))
        color = picture.still.as_light().color
        if color.dtype.kind not in "uif":
            raise InputError(f"{picture.name} has no greys or colours to find an object by. Use --box.")
        self.colors = Tones.of(color).shown(color)
        side = np.clip(2 * max(color.shape[:2]) // 32 * 32, SETTINGS.least_side, SETTINGS.side)
        self._seen = encode(self._model, self.colors, int(side))

    def select(
        self, inside: Sequence[Point] = (), outside: Sequence[Point] = (), box: Box | None = None
    ) -> Selection:
        """The one object that lies in ``box``, under the clicks ``inside`` and under none ``outside``."""
        from inpaint.finders.select.network import decode

        size = self.colors.shape[1::-1]
        ends = [(box.left, box.top), (box.right, box.bottom)] if box else []
        places = (np.array([*ends, *inside, *outside]) + 0.5) / size
        labels = np.array([2, 3][: len(ends)] + [1] * len(inside) + [0] * len(outside))
        found = decode(self._model, self._seen, places, labels.tolist())
        masks = found.log_odds > 0
        columns, rows = np.clip(places * len(masks[0]), 0, len(masks[0]) - 1).astype(int).T
        errors = (masks[:, rows, columns] != labels)[:, labels < 2].sum(axis=1)
        # A click may mean a button, a shirt or a person. The model's own scores favour the button.
        areas = masks.mean(axis=(1, 2))
        clarity = (found.log_odds > 1).sum(axis=(1, 2)) / ((found.log_odds > -1).sum(axis=(1, 2)) + 1)
        is_fair = (errors == errors.min()) & (clarity >= SETTINGS.clear) & (areas < SETTINGS.largest)
        best = int(np.argmax(areas * is_fair if is_fair.any() else clarity - errors))
        pointed = np.zeros_like(masks[0])
        pointed[rows[labels == 1], columns[labels == 1]] = True
        if box:
            pointed[rows[0] : rows[1] + 1, columns[0] : columns[1] + 1] = True
        log_odds = np.where(_strays(masks[best], pointed), -1, found.log_odds[best])
        return Selection(self._index, cv2.resize(log_odds, size) > 0, bool(is_fair[best]))


def _strays(mask: np.ndarray, pointed: np.ndarray) -> np.ndarray:
    """Specks, and pieces far from those ``pointed`` at: the model may add others of the same kind."""
    labels, _, areas = components(mask)
    main = touching(mask, dilate(pointed, 1))
    near = dilate(main, round(SETTINGS.piece_gap * np.sqrt(main.sum())))
    is_speck = areas[labels] < SETTINGS.speck * areas[1:].max(initial=0)
    return mask & (~touching(mask, near) | is_speck) if main.any() else main
