"""Taking a translucent logo off the picture, which is still there behind it.

A pixel shows ``(1 − α)·scene + α·ink``. Over many frames, the scene behind a logo has much the same mean
and deviation as the scene around it, and that gives both unknowns. Undoing the blend also amplifies the
codec's noise, most of all along the logo's edges, so detail is kept only as far as it stands above that.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.methods.kernels.smooth import smooth_fill, spread
from inpaint.methods.scale import Scale

_LEAST_CLEARNESS = 0.22  # 1 − α; behind anything denser, the fill is better than the amplified noise
_LEAST_FOLLOWING = 0.25  # correlation over time with the scene around, for a pixel that shows the scene
_LEAST_DEVIATION = 5.0  # levels, of the scene over time: a steadier one does not tell α
_MOST_HIDDEN = 0.6  # share of a logo; beyond it, the rest is only its soft rim
_DENSEST = 0.65  # α; above it, the errors of the measured mean are amplified beyond those of a fill
_MARGIN = 12  # pixels of scene around the logo that the filters read
_BANDS = (0.8, 1.6, 3.2, 6.4)  # pixels, as Gaussian widths: the detail between each two is weighed apart
# More than least squares would choose, since a ghost is worse than a blur. A blur of colour is hardly seen.
_NOISE_WEIGHTS = np.array([2, 6, 6], np.float32)
_FEW = 40  # samples
_FLOOR = 0.05  # squared levels: the noise of rounding
_TO_OPPONENT = np.array([[0.299, 0.587, 0.114], [0.5, -0.419, -0.081], [-0.169, -0.331, 0.5]], np.float32)
_GREY = np.array([110, 0, 0], np.float32)  # a scene of the usual brightness
_TO_RGB = np.linalg.inv(_TO_OPPONENT)


@dataclass(frozen=True, eq=False)
class Matte:
    """A translucent logo. The arrays fill ``box``, and hold opponent colours on the ``scale`` of 0 to 255."""

    box: Box
    clear: np.ndarray  # (h, w): the logo's pixels that show the scene
    hidden: np.ndarray  # (h, w): those that must be filled
    opacity: float  # the α of its denser parts
    gain: np.ndarray  # (h, w, 1) and
    offset: np.ndarray  # (h, w, 3), which undo the blend
    noises: np.ndarray  # (bands, h, w, 3): the variance of what that amplifies
    scale: Scale

    @classmethod
    def of_blend(
        cls, box: Box, mark: np.ndarray, covered: np.ndarray, hidden: np.ndarray, error: float, scale: Scale
    ) -> "Matte":
        """From (h, w, 4) premultiplied RGB and α, whose detail may be off by the share ``error``."""
        gain = 1 / np.maximum(1 - mark[..., 3:], _LEAST_CLEARNESS)
        offset = -gain * cv2.transform(np.ascontiguousarray(mark[..., :3]), _TO_OPPONENT)
        noises = np.stack(
            [_blur(np.square(error * band), 1) for band in _bands(offset + gain * _GREY, hidden)[:-1]]
        )
        noises = np.maximum(noises, noises[..., :1] / 2)
        return cls(
            box,
            covered & ~hidden,
            hidden,
            float(np.percentile(mark[..., 3], 95)),
            gain,
            offset,
            noises,
            scale,
        )

    def take_off(self, frame: Frame, where: np.ndarray, missing: np.ndarray, *, exact: bool) -> None:
        """Un-blend the (h, w) pixels ``where``. Those that are ``missing`` are not read."""
        scene = self._lifted(levels_in(frame, self.box, self.scale), missing).clip(0, 255)
        values = frame.color_in(self.box).astype(np.float64)
        scene = scene if values.shape[2] > 1 else scene.mean(axis=2, keepdims=True)
        values[..., :3] = scene * self.scale.step + self.scale.low
        frame.paste(self.box, values, where, exact=exact)

    def _lifted(self, colors: np.ndarray, missing: np.ndarray) -> np.ndarray:
        unknown = missing | self.hidden
        seen = cv2.transform(np.where(unknown[..., None], np.float32(0), colors), _TO_OPPONENT)
        *bands, result = _bands(seen * self.gain + self.offset, unknown)
        for band, noise, width in zip(bands, self.noises, _BANDS, strict=True):
            # The scene's own detail is judged from the quiet pixels nearby.
            trust = 1 / (noise + 4 * _FLOOR)
            signal = _blur(trust * (band**2 - noise), 2 + width) / _blur(trust, 2 + width)
            signal = np.maximum(signal, _FLOOR / 4)
            result += band * signal / (signal + _NOISE_WEIGHTS * noise)
        return cv2.transform(result, _TO_RGB)


def levels_in(frame: Frame, box: Box, scale: Scale) -> np.ndarray:
    """The (h, w, 3) colours in ``box``, as float32 out of 255."""
    colors = frame.color_in(box).astype(np.float32, copy=False)
    if scale != Scale():
        colors = np.nan_to_num((colors - scale.low) / scale.step).clip(-255, 510)
    return np.ascontiguousarray(as_rgb(colors)[..., :3])


def measure_matte(
    samples: np.ndarray, logo: np.ndarray, hidden: np.ndarray, place: Box, scale: Scale
) -> Matte | None:
    """How the (h, w) ``logo`` blends, from (N, h, w, 3) ``samples`` of ``place``; None if it is best filled.

    ``hidden`` are pixels of it that are known to show no scene.
    """
    box = Box.around(logo).grown(_MARGIN, logo.shape)
    samples, logo, hidden = samples[:, *box.slices].copy(), logo[box.slices], hidden[box.slices]
    if logo.all():
        return None
    grey = np.stack([cv2.cvtColor(sample, cv2.COLOR_RGB2GRAY) for sample in samples]).astype(np.float32)
    deviation = grey.std(axis=0)
    scene_deviation = spread(deviation[..., None], ~logo)[..., 0]
    if np.median(scene_deviation[logo]) < _LEAST_DEVIATION:
        return None
    clearness = _clearness(deviation, scene_deviation, logo)
    hidden = hidden | _opaque(clearness, _following(thinned(grey), logo), logo)
    if hidden.sum() > _MOST_HIDDEN * logo.sum():
        return None
    opacity = 1 - float(np.percentile(clearness[logo & ~hidden], 15))
    if opacity > _DENSEST:
        return None
    blend = _blend(samples, logo, hidden)
    return Matte(box.moved(place.top, place.left), logo & ~hidden, hidden, opacity, *blend, scale)


def _blend(
    samples: np.ndarray, logo: np.ndarray, hidden: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gain and offset that undo it, and the variance of each band's noise."""
    seen = np.stack([cv2.transform(sample.astype(np.float32), _TO_OPPONENT) for sample in samples])
    mean, deviation = seen.mean(axis=0), seen[..., 0].std(axis=0)
    scene = smooth_fill(np.dstack([mean, deviation]), logo | hidden)
    clearness = np.maximum(_clearness(deviation, scene[..., 3], logo | hidden), _LEAST_CLEARNESS)
    gain = 1 / clearness[..., None]
    offset = scene[..., :3] - gain * mean
    return gain, offset, _noise(thinned(seen) * gain + offset, logo | hidden, hidden)


def thinned(samples: np.ndarray) -> np.ndarray:
    """Few enough of the ``samples`` for slow work on each."""
    return samples[:: -(-len(samples) // _FEW)]


def _clearness(deviation: np.ndarray, scene_deviation: np.ndarray, logo: np.ndarray) -> np.ndarray:
    """1 − α, which is how much of the scene's changes a pixel shows."""
    return np.where(logo, np.minimum(deviation / np.maximum(scene_deviation, 1), 1), np.float32(1))


def _following(grey: np.ndarray, logo: np.ndarray) -> np.ndarray:
    """The correlation over time of each pixel of (N, h, w) ``grey`` with a guess from around the logo."""
    guess = np.stack([spread(plane[..., None], ~logo)[..., 0] for plane in grey])
    seen, guess = grey - grey.mean(axis=0), guess - guess.mean(axis=0)
    return (seen * guess).sum(axis=0) / np.sqrt((seen**2).sum(axis=0) * (guess**2).sum(axis=0) + 1e-6)


def _opaque(clearness: np.ndarray, following: np.ndarray, logo: np.ndarray) -> np.ndarray:
    is_dense = (clearness < _LEAST_CLEARNESS) | (cv2.blur(following, (3, 3)) < _LEAST_FOLLOWING)
    return dilate(is_dense & logo, 2) & logo


def _noise(scenes: np.ndarray, logo: np.ndarray, hidden: np.ndarray) -> np.ndarray:
    """The detail that the un-blended ``scenes`` have under the logo, and do not have around it."""
    power = reduce(np.add, (np.square(_bands(scene, hidden)[:-1]) for scene in scenes)) / len(scenes)
    outside = ~dilate(logo, 2)
    usual = [spread(band, outside if outside.any() else ~logo) for band in power]
    return np.stack([_blur(np.maximum(band - rest, 0), 1) for band, rest in zip(power, usual, strict=True)])


def _bands(scene: np.ndarray, unknown: np.ndarray) -> list[np.ndarray]:
    """The detail of ``scene`` from fine to coarse, and then what is left."""
    levels = [spread(scene, ~unknown) if unknown.any() else scene]
    levels += [_blur(levels[0], width) for width in _BANDS]
    return [*(fine - coarse for fine, coarse in pairwise(levels)), levels[-1]]


def _blur(values: np.ndarray, width: float) -> np.ndarray:
    return cv2.GaussianBlur(values, (2 * round(2 * width) + 1,) * 2, width)
