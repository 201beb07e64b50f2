"""Running the finders' small networks, which ``training/`` makes."""

import threading
from importlib.resources import files

import cv2
import numpy as np

STRIDE = 16  # pixels; the coarsest step of the networks that take pictures of any size


def padded(picture: np.ndarray) -> np.ndarray:
    """``picture`` continued below and to the right, until its sides are multiples of `STRIDE`."""
    below, right = (-side % STRIDE for side in picture.shape[:2])
    return cv2.copyMakeBorder(picture, 0, below, 0, right, cv2.BORDER_REPLICATE)


class Network(threading.local):
    """An ONNX file of a package. A network holds its buffers, so each thread loads its own."""

    def __init__(self, package: str, name: str = "weights.onnx") -> None:
        self._package, self._name = package, name
        self._loaded: cv2.dnn.Net | None = None

    def __call__(self, planes: np.ndarray) -> np.ndarray:
        """The (K, h, w) output for (C, H, W) float32 ``planes``."""
        if self._loaded is None:
            weights = files(self._package).joinpath(self._name).read_bytes()
            self._loaded = cv2.dnn.readNetFromONNX(np.frombuffer(weights, np.uint8))
        self._loaded.setInput(planes[None])
        return self._loaded.forward()[0]
