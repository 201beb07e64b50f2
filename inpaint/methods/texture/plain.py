"""Filling the parts of a hole that have only a plain surface around them, such as a label, paper or a sky.

Copying fails there when the plain margin is too narrow to hold a source, for it then brings in whatever lies
beyond. So a smooth surface is tried first on the known pixels of the rim, and kept where it explains them.
"""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.methods.kernels.smooth import local_mean, spread
from inpaint.methods.regions import depth_of, separate
from inpaint.methods.texture.pyramid import GRAIN, colour_mixing, colours_of
from inpaint.methods.texture.settings import PLAIN
from inpaint.vision.resample import reduced


def fill_plain(values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, seed: int) -> np.ndarray:
    """Fill the plain parts of the (H, W) ``hole`` of (H, W, C) ``values`` in place, and return them."""
    filled = np.zeros_like(hole)
    around = Box.around(hole).grown(PLAIN.band, hole.shape).slices
    values, hole, known = values[around], hole[around], ~tainted[around]
    rim = dilate(hole, PLAIN.rim) & known
    if not rim.any():
        return filled
    plain, calm = _plain_part(colours_of(values, colour_mixing(values, ~rim))[..., :GRAIN], hole, known, rim)
    random = np.random.default_rng(seed)
    for part in separate(plain):
        box = part.box.grown(PLAIN.band, hole.shape)
        own, near = part.within(box), box.slices
        is_whole = not (dilate(own, 1) & hole[near] & ~own).any()
        border = dilate(own, PLAIN.rim) & calm[near]
        if border.any() and (is_whole or depth_of(own).max() > PLAIN.least_depth):
            filled[around][near] |= _fill_part(values[near], own, border, known[near], random)
    return filled


def _plain_part(
    colours: np.ndarray, hole: np.ndarray, known: np.ndarray, rim: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pixels of ``hole`` near which most of the ``rim`` is calm, and the calm pixels of that rim."""
    depth = float(depth_of(hole).max())
    cell = max(PLAIN.least_cell, int(depth / PLAIN.cells))
    shares = reduced(rim.astype(np.float32), cell)
    powers = np.dstack([colours, np.square(colours).sum(axis=2)]) * rim[..., None]
    means = reduced(powers, cell) / np.maximum(shares, 1e-6)[..., None]
    means, variance = means[..., :-1], np.maximum(means[..., -1] - np.square(means[..., :-1]).sum(axis=2), 0)
    misfit = np.square(means - local_mean(means, shares, PLAIN.smoothing)).sum(axis=2)
    roughness = np.sqrt(local_mean(misfit + PLAIN.noise_share * variance, shares, 1))
    is_rough = (roughness > PLAIN.rough) & (shares > 0)
    nearby = spread(np.minimum(roughness, PLAIN.roughest)[..., None], shares > 0)[..., 0]
    is_plain = nearby < PLAIN.calm
    if is_plain.any() and is_rough.any():
        is_plain &= ~_lines_from(is_rough, colours[..., 0], known, cell, depth / cell)
    plain, rough = (
        each.repeat(cell, 0).repeat(cell, 1)[: hole.shape[0], : hole.shape[1]]
        for each in (is_plain, is_rough)
    )
    return hole & plain, rim & ~rough


def _lines_from(
    starts: np.ndarray, light: np.ndarray, known: np.ndarray, cell: int, depth: float
) -> np.ndarray:
    """The cells that a straight edge of ``light`` would cross, if it went on from one of the ``starts``."""
    sound = cv2.erode(known.view(np.uint8), None)
    across, down = (cv2.Scharr(light, -1, *order) * sound for order in ((1, 0), (0, 1)))
    tensor = np.dstack([across * across - down * down, 2 * across * down, across * across + down * down])
    cosine, sine, energy = cv2.GaussianBlur(reduced(tensor, cell), (0, 0), PLAIN.line_area)[starts].T
    straight = np.hypot(cosine, sine) > PLAIN.straightness * energy
    angles = np.arctan2(sine, cosine)[straight] / 2
    places = np.argwhere(starts)[straight, ::-1]
    ways = PLAIN.line_length * depth * np.column_stack([-np.sin(angles), np.cos(angles)])
    lines = np.rint(np.stack([places - ways, places + ways], axis=1)).astype(np.int32)
    crossed = np.zeros(starts.shape, np.uint8)
    cv2.polylines(crossed, list(lines), False, 1, PLAIN.line_width)
    return crossed.view(bool)


def _fill_part(
    values: np.ndarray, part: np.ndarray, border: np.ndarray, known: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Carry the surface at the ``border`` across ``part`` with its grain, where it is one surface."""
    plane = _plane(values, border)
    rest = values - plane
    surface = spread(local_mean(rest, border, PLAIN.grain_size), border)
    misfit = np.square(rest - surface).mean(axis=2)
    energy = np.square(surface).mean(axis=2, keepdims=True)
    part = part & ((spread(energy, border) - energy)[..., 0] < PLAIN.disagreement**2)
    alike = misfit <= np.square(PLAIN.outlier) * np.median(misfit[border]) + 1
    sample = alike & (border | (known & dilate(border, PLAIN.band - PLAIN.rim)))
    grain = _noise_like(
        (rest - local_mean(rest, sample, PLAIN.grain_size)) * sample[..., None], sample, random
    )
    np.copyto(values, plane + surface + grain, where=part[..., None])
    return part


def _plane(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """The plane that fits the ``counted`` pixels. It is level where they say little of its slope."""
    places = np.argwhere(counted)
    middle, mean = places.mean(axis=0), values[counted].mean(axis=0, dtype=np.float64)
    offsets = places - middle
    normal = np.einsum("ni,nj->ij", offsets, offsets) + PLAIN.levelling * len(places) * np.eye(2)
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
