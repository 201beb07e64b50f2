"""Pictures whose pixels are drawn from a short list of colours, as are those of 1, 2 or 4 bits of grey."""

from dataclasses import dataclass

import numpy as np

_ALPHA_WEIGHT = 512  # one level of alpha outweighs any difference in colour, so transparency is kept
_COLORS_AT_ONCE = 8192


@dataclass(frozen=True)
class Palette:
    """``colors`` is (N,) or (N, C) like the pixels; ``indices`` is (H, W), as stored in the file."""

    colors: np.ndarray
    indices: np.ndarray

    @classmethod
    def of_greys(cls, indices: np.ndarray, bits: int) -> "Palette":
        return cls(np.linspace(0, 255, 2**bits).round().astype(np.uint8), indices)

    def pixels(self) -> np.ndarray:
        # Viewers show an index past the end of the list as some colour or other, and so do we.
        return self.colors.take(self.indices, axis=0, mode="clip")

    def updated(self, pixels: np.ndarray, changed: np.ndarray) -> "Palette":
        """Give each changed pixel the nearest colour, and leave every other index as it is.

        Only colours that the rest of the picture uses are offered: the paint that marked a hole is not.
        """
        colors = self.colors.reshape(len(self.colors), -1).astype(np.float64)
        wanted = pixels[changed].reshape(-1, colors.shape[1])
        offered = np.zeros(256, bool)
        offered[self.indices[~changed]] = True
        offered = offered[: len(colors)] if offered[: len(colors)].any() else np.ones(len(colors), bool)
        weights = np.ones(colors.shape[1])
        if colors.shape[1] in (2, 4):
            weights[-1] = _ALPHA_WEIGHT
            offered |= ~np.isin(colors[:, -1], colors[offered, -1])
        choices = np.flatnonzero(offered)
        indices = self.indices.copy()
        indices[changed] = choices[_nearest(wanted, colors[choices], weights)]
        return Palette(self.colors, indices)


def _nearest(wanted: np.ndarray, colors: np.ndarray, weights: np.ndarray) -> np.ndarray:
    weighted = colors * weights**2
    sizes = (weighted * colors).sum(axis=1)
    nearest = np.empty(len(wanted), np.uint8)
    for start in range(0, len(wanted), _COLORS_AT_ONCE):
        part = slice(start, start + _COLORS_AT_ONCE)
        nearest[part] = (sizes - 2 * (wanted[part] @ weighted.T)).argmin(axis=1)
    return nearest


def pack_rows(indices: np.ndarray, bits: int) -> np.ndarray:
    """(H, W) values of 1, 2, 4 or 8 bits as rows of bytes, leftmost pixel in the highest bits."""
    per_byte = 8 // bits
    padded = np.pad(indices, ((0, 0), (0, -indices.shape[1] % per_byte)))
    packed = np.zeros((len(indices), padded.shape[1] // per_byte), np.uint8)
    for place in range(per_byte):
        packed |= padded[:, place::per_byte] << (8 - bits * (place + 1))
    return packed
