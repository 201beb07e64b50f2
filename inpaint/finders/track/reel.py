"""A clip's frames at the size on which objects are followed, forwards or backwards."""

import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import IO

import cv2
import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.progress import Callback, Stage
from inpaint.finders.footage import Footage
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.window import ZoomableFrame

_AS_JPEG = (
    cv2.IMWRITE_JPEG_QUALITY,
    97,
    cv2.IMWRITE_JPEG_SAMPLING_FACTOR,
    cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444,
)


class Reel:
    def __init__(self, footage: Footage, reduction: int, callback: Callback) -> None:
        """``reduction`` pixels of the clip, each way, make one."""
        self._footage, self._callback = footage, callback
        self.shape = max(footage.shape[0] // reduction, 1), max(footage.shape[1] // reduction, 1)

    def onward(self, start: int) -> Generator[ZoomableFrame, None, None]:
        """From the frame ``start`` to the last."""
        for colors in self._colors(range(start, self._footage.count)):
            yield _zoomable(colors)

    def backward(self, stop: int) -> Generator[ZoomableFrame, None, None]:
        """From the frame before ``stop`` to the first. A block at a time waits in a file that has no name."""
        length = SETTINGS.first_block
        while stop > 0:
            block = range(max(stop - length, 0), stop)
            with tempfile.TemporaryFile() as file:
                sizes = list(self._spool(block, file))
                for size, end in zip(sizes[::-1], np.cumsum(sizes)[::-1], strict=True):
                    file.seek(end - size)
                    yield _zoomable(
                        cv2.imdecode(np.frombuffer(file.read(size), np.uint8), cv2.IMREAD_COLOR_RGB)
                    )
            stop, length = block.start, min(2 * length, SETTINGS.largest_block)

    def _spool(self, block: range, file: IO[bytes]) -> Iterator[int]:
        """Write each frame, and yield its length."""
        for done, colors in enumerate(self._colors(block), 1):
            yield file.write(cv2.imencode(".jpg", colors[..., ::-1], _AS_JPEG)[1])
            self._callback(Stage.READING_FRAMES.at(done, len(block)))

    def _colors(self, wanted: range) -> Iterator[np.ndarray]:
        """RGB bytes."""
        with closing(self._footage.views(wanted.start)) as views:
            for view in islice(views, len(wanted)):
                colors = view.color_in(whole_box(self._footage.shape))
                colors = cv2.resize(colors, self.shape[::-1], interpolation=cv2.INTER_AREA)
                yield cv2.convertScaleAbs(np.maximum(colors, 0))


def _zoomable(colors: np.ndarray) -> ZoomableFrame:
    return ZoomableFrame(cv2.cvtColor(colors, cv2.COLOR_RGB2YCrCb))
