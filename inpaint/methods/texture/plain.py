"""Filling the parts of a hole that have one plain surface around them, such as a label, paper or a sky.

Copying fails there when the plain margin is too narrow to hold a source, for it then brings in whatever lies
beyond. So a smooth surface with the rim's grain competes with it. That wins at once where the rim is all but
smooth, and otherwise where the copy has turned out far rougher than the rim.
"""

import cv2
import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.morphology import dilate
from inpaint.methods.kernels.smooth import blurred, local_mean, spread
from inpaint.methods.regions import depth_of, separate
from inpaint.methods.texture.pyramid import GRAIN, colour_mixing, colours_of
from inpaint.methods.texture.rim import rim_of
from inpaint.methods.texture.settings import PLAIN
from inpaint.vision.components import is_on_border, touching
from inpaint.vision.resample import reduced

_MOST_LINES = 500  # that are followed, since every pair is compared


class PlainFill:
    """The (H, W) ``hole`` of (H, W, C) ``values``, with its rim judged in small squares, or cells."""

    def __init__(self, values: np.ndarray, hole: np.ndarray, tainted: np.ndarray) -> None:
        self.shape, self.around = hole.shape, Box.around(hole).grown(PLAIN.band, hole.shape).slices
        self.values, self.hole, self.known = values[self.around], hole[self.around], ~tainted[self.around]
        self.rim = rim_of(self.hole, ~self.known)
        if not self.rim.any():
            return
        self.depths = depth_of(self.hole)
        self.side = max(PLAIN.least_cell, int(self.depths.max() / PLAIN.cells))
        self.mixing = colour_mixing(self.values, ~self.rim)[:GRAIN]
        self.colours = colours_of(self.values, self.mixing)
        specks = _specks(self.colours, self.rim, PLAIN.smoothing * self.side)
        self.roughness, self.on_rim = self._roughness(self.colours, self.rim & ~specks)
        usual = min(float(np.median(self.roughness[self.on_rim])), PLAIN.over_clutter[0])
        rough = self.on_rim & (self.roughness > PLAIN.rough + PLAIN.scatter * usual)
        self.stand_out = rough | self._holding(specks)  # the cells where an edge may cross the rim
        self.sound = self.rim & ~specks & ~self._pixels(rough)  # the pixels that belong to the surface

    def fill(self, seed: int, *, is_copied: bool = False) -> np.ndarray:
        """Fill the plain parts in place, and return them. If the hole ``is_copied``, only clutter goes."""
        filled = np.zeros(self.shape, bool)
        if not self.rim.any() or not (cells := self._plain(is_copied)).any():
            return filled
        plain, random = self.hole & self._pixels(cells), np.random.default_rng(seed)
        is_most = touching(self.hole, plain, PLAIN.least_share)
        for part in separate(plain):
            box = part.box.grown(PLAIN.band, plain.shape)
            own, near = part.within(box), box.slices
            border = rim_of(own, ~self.sound[near])
            is_deep = depth_of(own).max() > PLAIN.least_depth * self.depths.max()
            # A small part of an inner hole has sources on all sides, and an edge may well end in it.
            is_wanted = is_most[near][own].any() or (is_deep and is_on_border(part.box, plain.shape))
            if is_wanted and border.any():
                is_filled = _fill_part(self.values[near], own, border, self.known[near], random)
                filled[self.around][near] |= own & is_filled
        return filled

    def _pixels(self, cells: np.ndarray) -> np.ndarray:
        return cells.repeat(self.side, 0).repeat(self.side, 1)[whole_box(self.hole.shape).slices]

    def _plain(self, is_copied: bool) -> np.ndarray:
        """The cells that the smooth surface wins."""
        limit, gap_limit, most = PLAIN.over_clutter if is_copied else PLAIN.at_once
        expected = spread(np.minimum(self.roughness, most)[..., None], self.on_rim)[..., 0]
        inside = self._holding(self.hole)
        calm = inside & (expected < limit)
        if not calm.any():
            return calm
        on_lines, through = self._on_lines()
        possible = inside & ~touching(inside & ~calm, expected > gap_limit)
        calm = touching(possible & ~(through if is_copied else on_lines), calm, 1 / 2)
        if not is_copied:
            return calm
        roughness = self._roughness(colours_of(self.values, self.mixing), self.hole)[0]
        clutter = inside & ~on_lines & (roughness > PLAIN.clutter * expected + PLAIN.at_once[0])
        rooted = touching((inside & (roughness > PLAIN.rough)) | self.stand_out, self.stand_out)
        return touching(calm, clutter & ~rooted, PLAIN.floating) | touching(calm, clutter, PLAIN.rooted)

    def _holding(self, pixels: np.ndarray) -> np.ndarray:
        return reduced(pixels.astype(np.float32), self.side) > 0

    def _roughness(self, colours: np.ndarray, counted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far the pixels ``counted`` lie from a smooth surface, and the cells that hold any."""
        shares = reduced(counted.astype(np.float32), self.side)
        powers = np.dstack([colours, np.square(colours).sum(axis=2)]) * counted[..., None]
        means = reduced(powers, self.side) / np.maximum(shares, 1e-6)[..., None]
        means, variance = means[..., :-1], means[..., -1] - np.square(means[..., :-1]).sum(axis=2)
        level = means - _plane(means, shares > 0, self.side)  # or a steep gradient is rough at the corners
        details = (_detail(each, shares, PLAIN.smoothing) for each in (means, level))
        misfit = np.minimum(*(np.square(each).sum(axis=2) for each in details))
        squares = local_mean(misfit + PLAIN.noise_share * np.maximum(variance, 0), shares, 1)
        return np.sqrt(squares), shares > 0

    def _on_lines(self) -> tuple[np.ndarray, np.ndarray]:
        """The cells ahead of the rim's straight edges, and those between two edges that form one line."""
        sound, light = cv2.erode(self.known.view(np.uint8), None), self.colours[..., 0]
        x, y = (cv2.Scharr(light, -1, *order) * sound for order in ((1, 0), (0, 1)))
        tensor = reduced(np.dstack([x * x - y * y, 2 * x * y, x * x + y * y]), self.side)
        cosine, sine, energy = blurred(tensor, PLAIN.line_area)[self.stand_out].T
        straight = np.flatnonzero(np.hypot(cosine, sine) > PLAIN.straightness * energy)
        straight = straight[:: len(straight) // _MOST_LINES + 1]
        # Places and ways are complex numbers: across, and down.
        starts = (np.argwhere(self.stand_out)[straight] * (1j, 1)).sum(axis=1)
        ways = 1j * np.exp(0.5j * np.arctan2(sine, cosine)[straight])
        aims, middles = (starts - starts[:, None]) / ways[:, None], (starts + starts[:, None]) / 2
        meets = abs(aims.imag) < PLAIN.line_miss[0] + PLAIN.line_miss[1] * abs(aims.real)
        depths = reduced(self.depths, self.side) / self.side
        meets &= depths[middles.imag.astype(int), middles.real.astype(int)] > PLAIN.line_width / 2
        is_through = (meets & meets.T).any(axis=1)
        ends = starts[:, None] + max(self.stand_out.shape) * ways[:, None] * (-1, 1)
        lines = np.rint(np.dstack([ends.real, ends.imag])).astype(np.int32)
        crossed, through = np.zeros((2, *self.stand_out.shape), np.uint8)
        cv2.polylines(crossed, list(lines), False, 1, PLAIN.line_width)
        # One that comes out on the other side needs room, or the plain surface beside it would outvote it.
        cv2.polylines(through, list(lines[is_through]), False, 1, int(depths.max()) + 1)
        return (crossed | through).view(bool), through.view(bool)


def _specks(colours: np.ndarray, rim: np.ndarray, size: float) -> np.ndarray:
    """The short stretches of the ``rim`` that are unlike most of it, such as clipped letters."""
    misfit = np.square(colours - np.median(colours[rim], axis=0)).sum(axis=2)
    misfit = np.square(colours - _plane(colours, rim & (misfit <= np.median(misfit[rim])))).sum(axis=2)
    unlike = rim & (misfit > PLAIN.outlier**2 * np.median(misfit[rim]) + PLAIN.rough**2)
    return unlike & (local_mean(unlike.astype(np.float32), rim, size) < PLAIN.speck_share)


def _fill_part(
    values: np.ndarray, part: np.ndarray, border: np.ndarray, known: np.ndarray, random: np.random.Generator
) -> bool:
    """Carry the surface at the ``border`` across ``part`` with its grain. False if it is not one surface."""
    plane = _plane(values, border)
    rest = values - plane
    surface = spread(local_mean(rest, border, PLAIN.grain_size), border)
    misfit = np.square(rest - surface).mean(axis=2)
    energy = np.square(surface).mean(axis=2, keepdims=True)
    variance = spread(energy, border) - energy
    # With no edge in the rim, its colours may differ by any amount: that is light and shade.
    is_broken = np.count_nonzero(border) < PLAIN.unbroken * np.count_nonzero(rim_of(part, ~known))
    if is_broken and np.quantile(variance[part], PLAIN.agreeing) > PLAIN.disagreement**2:
        return False
    alike = misfit <= np.square(PLAIN.outlier) * np.median(misfit[border]) + 1
    sample = alike & known & dilate(border, PLAIN.band)
    # Twice, since a mean that is taken from one side leaves some of a slope.
    grain = _detail(_detail(rest, sample, PLAIN.grain_size), sample, PLAIN.grain_size)
    np.copyto(values, plane + surface + _noise_like(grain, sample, random), where=part[..., None])
    return True


def _detail(values: np.ndarray, counted: np.ndarray, sigma: float) -> np.ndarray:
    """What is finer than ``sigma`` in the pixels ``counted``, and zero in all others."""
    return (values - local_mean(values, counted, sigma)) * (counted > 0)[..., None]


def _plane(values: np.ndarray, counted: np.ndarray, side: int = 1) -> np.ndarray:
    """The plane that fits the ``counted`` squares of that ``side``. It is level where they say too little."""
    places = np.argwhere(counted)
    middle, mean = places.mean(axis=0), values[counted].mean(axis=0, dtype=np.float64)
    offsets = places - middle
    normal = np.einsum("ni,nj->ij", offsets, offsets) + PLAIN.levelling / side**2 * len(places) * np.eye(2)
    slopes = np.einsum("ij,nj,nc->ic", np.linalg.inv(normal), offsets, values[counted] - mean)
    down, across = (np.outer(np.arange(counted.shape[axis]) - middle[axis], slopes[axis]) for axis in (0, 1))
    return (mean + down[:, None]).astype(np.float32) + across.astype(np.float32)


def _noise_like(grain: np.ndarray, sample: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Noise with the spectrum and colours of ``grain``, which is zero outside ``sample``: spot noise."""
    shape = [cv2.getOptimalDFTSize(side) for side in sample.shape]
    phases = np.exp(1j * np.angle(np.fft.rfft2(random.standard_normal(shape, np.float32))))
    gain = float(np.sqrt(np.prod(shape) / np.count_nonzero(sample)))
    noise = np.fft.irfft2(np.fft.rfft2(grain, shape, (0, 1)) * phases[..., None], shape, (0, 1))
    return gain * noise[: sample.shape[0], : sample.shape[1]]
