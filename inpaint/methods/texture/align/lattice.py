"""Carrying a pattern that repeats all around a hole, such as tiles or a mesh, right across it.

A strip of such a pattern may be too narrow to hold one site's source, and too fine for the scale of the
sites. But it tells the shifts by which the pattern repeats, and they bring it to every pixel of the hole.
"""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.methods.kernels.smooth import local_mean, spread
from inpaint.methods.regions import depth_of
from inpaint.methods.texture.align.mosaic import NO_SOURCE, Mosaic, WarpedSource
from inpaint.methods.texture.align.settings import LATTICE
from inpaint.methods.texture.field import FEATURES
from inpaint.methods.texture.pyramid import Level
from inpaint.methods.texture.rim import rim_of

_SAMPLES = 2000  # of the hole's pixels, on which the shifts that cover the most are chosen
_MOST_SHIFTS = 400  # that are considered, for time


class Lattice(NamedTuple):
    """A mosaic of shifted copies over ``box``."""

    box: Box
    mosaic: Mosaic
    regular: np.ndarray  # the known pixels of the box that follow the pattern
    period: float  # in pixels


def find_lattice(level: Level) -> Lattice | None:
    """The pattern that repeats in two directions along nearly all of the hole's rim, if there is one."""
    width = max(int(LATTICE.band * depth_of(level.hole).max()), LATTICE.least_band)
    box = Box.around(level.hole).grown(width, level.hole.shape)
    hole, tainted = level.hole[box.slices], level.tainted[box.slices]
    band = ~tainted & (depth_of(~hole) <= width)
    pattern = _pattern(level.features[box.slices][..., 0], band, width / 6)
    basis = _basis(*_repeats(pattern, band, (width, width), LATTICE.basis_overlap))
    if basis is None:
        return None
    period = float(np.hypot(*basis.T).max())
    regular = _regular(pattern, band, basis, period)
    rim = rim_of(hole, tainted)
    if np.count_nonzero(regular & rim) <= LATTICE.least_rim * np.count_nonzero(rim):
        return None
    wanted = ~tainted | (hole & (spread(regular[..., None].astype(np.float32), rim)[..., 0] > 0.5))
    wanted &= depth_of(~hole) < 3
    shifts, likeness = _repeats(pattern * regular, regular, hole.shape, LATTICE.least_overlap)
    inner = cv2.erode(regular.view(np.uint8), np.ones((7, 7), np.uint8), borderValue=0).view(bool)
    chosen, labels = _cover(wanted, inner, shifts[:_MOST_SHIFTS], likeness[:_MOST_SHIFTS])
    sources = [
        WarpedSource(
            np.zeros(2, int), np.array([[1, 0, x], [0, 1, y], [0, 0, 1]]), np.zeros(FEATURES, np.float32)
        )
        for x, y in chosen
    ]
    return Lattice(box, Mosaic(sources, labels), regular, period)


def _pattern(light: np.ndarray, band: np.ndarray, sigma: float) -> np.ndarray:
    """The detail of ``light`` in the ``band``, at an even contrast so that no strong edge outweighs it."""
    detail = local_mean(light, band, 0.7) - local_mean(light, band, sigma)
    return detail / np.sqrt(local_mean(detail * detail, band, 2 * sigma) + LATTICE.noise**2) * band


def _repeats(
    pattern: np.ndarray, band: np.ndarray, reach: tuple[int, ...], least_overlap: float
) -> tuple[np.ndarray, np.ndarray]:
    """The (K, 2) shifts, across and down, at which ``pattern`` is like itself, and how alike, best first."""
    shape = [cv2.getOptimalDFTSize(side + extra + 1) for side, extra in zip(band.shape, reach, strict=True)]
    own, squares, counts = (
        np.fft.rfft2(each, shape) for each in (pattern, pattern * pattern, band.astype(np.float32))
    )
    lags = np.ix_(*(np.arange(-extra, extra + 1) for extra in reach))
    products, energies, overlaps = (
        np.fft.irfft2(first * second.conj(), shape)[lags]
        for first, second in ((own, own), (squares, counts), (counts, counts))
    )
    likeness = (products / np.sqrt(np.maximum(energies * energies[::-1, ::-1], 1))).astype(np.float32)
    square = np.ones((5, 5), np.uint8)
    peaks = (likeness == cv2.dilate(likeness, square)) & (likeness > LATTICE.likeness)
    peaks &= overlaps > least_overlap * np.count_nonzero(band)
    peaks[reach] = False
    rows, columns = np.nonzero(peaks[1:-1, 1:-1]) + np.ones((2, 1), int)
    top = likeness[rows, columns]
    across = columns - reach[1] + _vertex(likeness[rows, columns - 1], top, likeness[rows, columns + 1])
    down = rows - reach[0] + _vertex(likeness[rows - 1, columns], top, likeness[rows + 1, columns])
    order = np.argsort(-top, kind="stable")
    return np.column_stack([across, down])[order], top[order]


def _vertex(before: np.ndarray, top: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Where the parabola through three samples peaks, from the middle one."""
    return (after - before) / (2 * (2 * top - before - after) + 1e-6)


def _basis(shifts: np.ndarray, likeness: np.ndarray) -> np.ndarray | None:
    """The best of ``shifts`` and the best that crosses it, if both are good."""
    shifts = shifts[likeness > LATTICE.basis_likeness]
    if not len(shifts):
        return None
    x, y = (shifts / np.hypot(*shifts.T)[:, None]).T
    crossing = np.flatnonzero(abs(x[0] * y - y[0] * x) > 0.5)
    return shifts[[0, crossing[0]]] if len(crossing) else None


def _regular(pattern: np.ndarray, band: np.ndarray, basis: np.ndarray, period: float) -> np.ndarray:
    """The pixels of ``band`` around which ``pattern`` recurs at both shifts of the ``basis``, either way."""
    regular = band.copy()
    for shift in basis:
        either = np.zeros_like(band)
        for way in (shift, -shift):
            other, both = _shifted(pattern, way), band & _shifted(band, way)
            gaps, energies = (
                local_mean(each, both, period / 3)
                for each in (np.square(pattern - other), pattern**2 + other**2)
            )
            either |= gaps < (1 - LATTICE.likeness) * energies
        regular &= either
    return regular


def _cover(
    wanted: np.ndarray, regular: np.ndarray, shifts: np.ndarray, likeness: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """A few of the ``shifts`` that take ``wanted`` pixels to ``regular`` ones, and which each pixel takes."""
    labels, chosen = np.full(wanted.shape, NO_SOURCE), list[np.ndarray]()
    padded = np.pad(regular, 1)
    while len(shifts) and len(left := np.argwhere(wanted & (labels == NO_SOURCE))):
        places = left[:: len(left) // _SAMPLES + 1] + np.rint(shifts[:, None, ::-1]).astype(int) + 1
        reached = padded[*(places[..., axis].clip(0, padded.shape[axis] - 1) for axis in (0, 1))]
        gains = reached.sum(axis=1) * likeness**LATTICE.selectivity
        if not gains.any():
            break
        best = shifts[gains.argmax()]
        labels[wanted & (labels == NO_SOURCE) & _shifted(regular, best)] = len(chosen)
        chosen.append(best)
    return chosen, labels


def _shifted(plane: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """What lies ``shift`` across and down from each pixel of ``plane``, to the nearest pixel, or zero."""
    across, down = np.rint(shift).astype(int).tolist()
    whole = whole_box(plane.shape)
    source, shifted = overlap(whole.moved(down, across), whole), np.zeros_like(plane)
    if source.area:
        shifted[source.moved(-down, -across).slices] = plane[source.slices]
    return shifted
