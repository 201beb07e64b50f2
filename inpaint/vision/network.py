"""Running the finders' small networks, which ``training/`` makes."""

import threading
from importlib.resources import files

import cv2
import numpy as np

STRIDE = 16  # pixels; the coarsest step of the networks that take pictures of any size


class Network(threading.local):
    """An ONNX file of a package. A network holds its buffers, so each thread loads its own."""

    def __init__(self, package: str, name: str = "weights.onnx", *, stride: int = STRIDE) -> None:
        self._package, self._name, self._stride = package, name, stride
        self._loaded: cv2.dnn.Net | None = None

    def __call__(self, planes: np.ndarray) -> np.ndarray:
        """The (K, H, W) output for (C, H, W) float32 ``planes``, which it pads to its stride."""
        if self._loaded is None:
            weights = files(self._package).joinpath(self._name).read_bytes()
            self._loaded = cv2.dnn.readNetFromONNX(np.frombuffer(weights, np.uint8))
        height, width = planes.shape[1:]
        below, right = -height % self._stride, -width % self._stride
        if below or right:
            planes = np.pad(planes, ((0, 0), (0, below), (0, right)), "edge")
        self._loaded.setInput(planes[None])
        return self._loaded.forward()[0, :, :height, :width]
