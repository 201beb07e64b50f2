"""A clip's frames in any order."""

import threading
from collections.abc import Generator
from functools import lru_cache

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame

_KEPT = 4  # frames; the tiles of one frame are asked for side by side
_FURTHEST_STEP = 50  # frames that are decoded on the way to a later one, rather than starting again


class FrameReader:
    def __init__(self, clip: Clip) -> None:
        self._clip, self._lock = clip, threading.Lock()
        self._frames: Generator[Frame, None, None] = clip.frames()
        self._next = 0
        self._cached = lru_cache(_KEPT)(self._decode)

    def pixels(self, index: int) -> np.ndarray:
        with self._lock:
            return self._cached(index)

    def _decode(self, index: int) -> np.ndarray:
        if not 0 <= index - self._next <= _FURTHEST_STEP:
            self._frames.close()
            self._frames, self._next = self._clip.frames_from(index), index
        for frame in self._frames:
            self._next += 1
            if self._next > index:
                return frame.pixels()
        self._next = len(self._clip) + 1
        raise InputError(f"Frame {index + 1} of {self._clip.path} cannot be decoded.")
