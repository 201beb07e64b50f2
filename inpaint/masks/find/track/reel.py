"""A clip's frames at the size on which objects are followed, forwards or backwards."""

import tempfile
from collections.abc import Generator
from contextlib import closing
from itertools import islice

import cv2
import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.progress import Callback, Stage
from inpaint.masks.find.track.settings import SETTINGS
from inpaint.masks.find.track.window import Pyramid
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.picture import shown_range

_KEPT_AS = (
    cv2.IMWRITE_JPEG_QUALITY,
    97,
    cv2.IMWRITE_JPEG_SAMPLING_FACTOR,
    cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444,
)


class Reel:
    def __init__(self, clip: Clip, reduction: int, callback: Callback) -> None:
        """``reduction`` pixels of the clip, each way, make one."""
        self._clip, self._callback = clip, callback
        self.shape = max(clip.shape[0] // reduction, 1), max(clip.shape[1] // reduction, 1)
        with closing(clip.frames()) as frames:
            pixels = next(frames).pixels()
        self._range = shown_range(pixels if clip.uses_full_scale else pixels.astype(float))

    def onward(self, start: int) -> Generator[Pyramid, None, None]:
        """From the frame ``start`` to the last."""
        with closing(self._colors(range(start, len(self._clip)))) as frames:
            yield from map(_pyramid, frames)

    def backward(self, stop: int) -> Generator[Pyramid, None, None]:
        """From the frame before ``stop`` to the first. A block at a time waits in a file that has no name."""
        length = SETTINGS.first_block
        while stop > 0:
            block = range(max(stop - length, 0), stop)
            with tempfile.TemporaryFile() as file, closing(self._colors(block)) as frames:
                sizes = [file.write(cv2.imencode(".jpg", each[..., ::-1], _KEPT_AS)[1]) for each in frames]
                for size, end in zip(sizes[::-1], np.cumsum(sizes)[::-1], strict=True):
                    file.seek(end - size)
                    yield _pyramid(
                        cv2.imdecode(np.frombuffer(file.read(size), np.uint8), cv2.IMREAD_COLOR_RGB)
                    )
            stop, length = block.start, min(2 * length, SETTINGS.largest_block)

    def _colors(self, wanted: range) -> Generator[np.ndarray, None, None]:
        with closing(self._clip.frames()) as frames:
            for index, frame in enumerate(islice(frames, wanted.stop)):
                if index < wanted.start or wanted.stop < len(self._clip):
                    self._callback(Stage.READING_FRAMES.at(index + 1, wanted.stop))
                if index >= wanted.start:
                    yield self._reduced(frame)

    def _reduced(self, frame: Frame) -> np.ndarray:
        low, high = self._range
        colors = as_rgb(frame.color_in(whole_box(self._clip.shape)))[..., :3].astype(np.float32)
        colors = cv2.resize(colors, self.shape[::-1], interpolation=cv2.INTER_AREA)
        return np.nan_to_num((colors - low) * (255 / (high - low))).clip(0, 255).astype(np.uint8)


def _pyramid(colors: np.ndarray) -> Pyramid:
    return Pyramid(cv2.cvtColor(colors, cv2.COLOR_RGB2YCrCb))
