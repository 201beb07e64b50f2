"""Running the finders' small networks, which ``training/`` makes."""

import threading
from importlib.resources import files

import cv2
import numpy as np


class Network(threading.local):
    """The ``weights.onnx`` of a package. A network holds its buffers, so each thread loads its own."""

    def __init__(self, package: str) -> None:
        self._package = package
        self._loaded: cv2.dnn.Net | None = None

    def __call__(self, planes: np.ndarray) -> np.ndarray:
        """The (K, h, w) output for (C, H, W) float32 ``planes``."""
        if self._loaded is None:
            weights = files(self._package).joinpath("weights.onnx").read_bytes()
            self._loaded = cv2.dnn.readNetFromONNX(np.frombuffer(weights, np.uint8))
        self._loaded.setInput(planes[None])
        return self._loaded.forward()[0]
