"""The small networks that tell dust, and cracks, from the scene. ``training/dust/`` makes their weights."""

import cv2
import numpy as np

from inpaint.core.threads import Tick
from inpaint.vision.network import STRIDE, Network

_OPPONENTS = np.array([[0.299, 0.587, 0.114, -127.5], [1, -1, 0, 0], [0, -1, 1, 0]], np.float32) / 96
_DETAIL_GAIN = 10  # brings faint marks up to the size of the other features
_TILE = 1024  # pixels; bounds the memory
_MARGIN = 32  # pixels of context around a tile; what lies further off hardly counts
DUST, CRACKS = Network(__package__), Network(__package__, "cracks.onnx")


def features(picture: np.ndarray) -> np.ndarray:
    """The network's (H, W, 4) input for 8-bit RGB: brightness, two colour differences, and fine detail."""
    luma, red, blue = cv2.split(cv2.transform(picture.astype(np.float32), _OPPONENTS))
    detail = (luma - cv2.blur(luma, (5, 5))) * _DETAIL_GAIN
    return cv2.merge([luma, red, blue, detail / np.sqrt(1 + np.abs(detail))])


def log_odds(picture: np.ndarray, tick: Tick = lambda share: None, network: Network = DUST) -> np.ndarray:
    """For (H, W, 3) 8-bit RGB, the (2, H, W) log-odds that a pixel lies under a light mark, or a dark one."""
    height, width = picture.shape[:2]
    odds = np.empty((2, height, width), np.float32)
    tiles = [(rows, columns) for rows in _spans(height) for columns in _spans(width)]
    for done, (rows, columns) in enumerate(tiles, 1):
        top, left = max(rows.start - _MARGIN, 0), max(columns.start - _MARGIN, 0)
        tile = picture[top : rows.stop + _MARGIN, left : columns.stop + _MARGIN]
        seen = network(np.stack(cv2.split(features(tile))))
        odds[:, rows, columns] = seen[
            :, rows.start - top : rows.stop - top, columns.start - left : columns.stop - left
        ]
        tick(done / len(tiles))
    return odds


def _spans(length: int) -> list[slice]:
    """Near-equal pieces that start on the network's grid, so that it sees a pixel alike in any tile."""
    count = -(-length // _TILE)
    step = -(-length // (count * STRIDE)) * STRIDE
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]
