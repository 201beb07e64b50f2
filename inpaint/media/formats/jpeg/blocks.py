"""Putting changed pixels into a JPEG's 8×8 blocks, and leaving every other block as it is."""

import numpy as np

from inpaint.media.formats.jpeg.coefficients import Component, read_coefficients, write_coefficients
from inpaint.media.formats.jpeg.segments import APP0, APP14, Segment

_BLOCKS_AT_ONCE = 2048
_LARGEST = 1023  # of a coefficient that 8-bit JPEG can code
_YCBCR = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])


def _dct_basis() -> np.ndarray:
    """(64, 64): the orthonormal cosine patterns, one to a row, in zigzag order."""
    waves = np.cos(np.outer(np.arange(8), np.arange(8) + 0.5) * np.pi / 8) / 2
    waves[0] /= np.sqrt(2)
    zigzag = sorted(np.ndindex(8, 8), key=lambda at: (sum(at), at[1 - sum(at) % 2]))
    return np.array([np.outer(waves[down], waves[across]).ravel() for down, across in zigzag])


_BASIS = _dct_basis()


def recode_changed(segments: list[Segment], pixels: np.ndarray, changed: np.ndarray) -> list[Segment]:
    """The tables, frame and scans of the file ``segments``, with its ``changed`` pixels replaced."""
    coefficients = read_coefficients(segments)
    mixes = _channel_mixes(segments, coefficients.components)
    for component, mix in zip(coefficients.components, mixes, strict=True):
        touched = np.argwhere(_any_in_blocks(changed, component.step))
        for start in range(0, len(touched), _BLOCKS_AT_ONCE):
            places = touched[start : start + _BLOCKS_AT_ONCE]
            _update(coefficients.blocks, component, places, np.atleast_3d(pixels), changed, mix)
    return write_coefficients(coefficients)


def _channel_mixes(segments: list[Segment], components: list[Component]) -> np.ndarray:
    """(components, channels + 1): the weights and the offset that make each centred component."""
    count = len(components)
    adobe = [
        each.content[11]
        for each in segments
        if each.marker == APP14 and each.content[:5] == b"Adobe" and len(each.content) > 11
    ]
    jfif = any(each.marker == APP0 and each.content[:5] == b"JFIF\0" for each in segments)
    if count == 4:  # inks are stored inverted
        mixes = np.column_stack([-np.eye(4), np.full(4, 127)])
        is_ycbcr = bool(adobe and adobe[-1])
    else:
        mixes = np.column_stack([np.eye(count), np.full(count, -128)])
        named_rgb = bytes(component.name for component in components) == b"RGB"
        is_ycbcr = count == 3 and (jfif or (bool(adobe[-1]) if adobe else not named_rgb))
    if is_ycbcr:
        mixes[:3, :3], mixes[:3, -1] = _YCBCR, (-128, 0, 0)
    return mixes


def _any_in_blocks(changed: np.ndarray, step: tuple[int, int]) -> np.ndarray:
    down, across = 8 * step[0], 8 * step[1]
    bands = np.array([changed[top : top + down].any(axis=0) for top in range(0, len(changed), down)])
    return np.logical_or.reduceat(bands, np.arange(0, changed.shape[1], across), axis=1)


def _update(
    blocks: np.ndarray,
    component: Component,
    places: np.ndarray,
    pixels: np.ndarray,
    changed: np.ndarray,
    mix: np.ndarray,
) -> None:
    """Recode the blocks at ``places`` (row, column). Samples under no change keep their value."""
    down, across = component.step
    rows = np.minimum(places[:, :1] * 8 * down + np.arange(8 * down), len(changed) - 1)
    columns = np.minimum(places[:, 1:] * 8 * across + np.arange(8 * across), changed.shape[1] - 1)
    window, by_sample = (rows[:, :, None], columns[:, None, :]), (-1, 8, down, 8, across)
    weights = changed[window].reshape(by_sample)
    covered = weights.sum(axis=(2, 4)).reshape(-1, 64)
    # The changed pixels alone set a shared sample: their neighbours are tinted by what it held before.
    totals = ((pixels[window] @ mix[:-1] + mix[-1]).reshape(by_sample) * weights).sum(axis=(2, 4))
    fresh = totals.reshape(-1, 64) / np.maximum(covered, 1)
    indices = component.grid[places[:, 0], places[:, 1]]
    stored = (blocks[indices] * component.table.astype(np.float64)) @ _BASIS
    spectrum = np.where(covered, fresh, stored) @ _BASIS.T
    blocks[indices] = np.clip(np.rint(spectrum / component.table), -_LARGEST, _LARGEST)
