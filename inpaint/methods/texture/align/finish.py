"""Joining the mosaic, which is sharp, with the mix, which errs less and has no seams."""

import numpy as np

from inpaint.methods.kernels.smooth import blurred
from inpaint.methods.texture.align.mix import Mix
from inpaint.methods.texture.align.scene import Scene
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.pyramid import GRAIN

_AREA = 3  # pixels, beyond a band's own blur, over which its contrast is measured


def correction_of(
    scene: Scene, mix: Mix, structure: np.ndarray, mosaic: np.ndarray, covered: np.ndarray
) -> np.ndarray:
    """What to add to the features of the ``mosaic``, which is defined where ``covered``, in the scene's box.

    Each band of detail is a blend of the two, raised to the mosaic's contrast. The more the sources
    disagree, the more of it comes from the mosaic, and the more the broad shapes from the ``structure``.
    Those may differ only a little from a smooth part of the mosaic, where they would show as a smudge.
    """
    mosaic = np.where(covered[..., None], mosaic, mix.features)
    bands = ALIGN.open_bands if scene.is_open else ALIGN.bands
    structure_share = ALIGN.open_structure_share if scene.is_open else ALIGN.structure_share
    broadest, variance = bands[-1][0], mix.variance[..., None]
    detail = _energy(mix.features - blurred(mix.features, broadest), _AREA)
    doubt = variance / (variance + ALIGN.agreement * detail + 1e-3)
    hedge = (structure - mix.features) * scene.hole[scene.box.slices][..., None]
    sharp, soft, correction = mosaic, mix.features, np.zeros_like(mosaic)
    for blur, share in bands:
        rests = blurred(mosaic, blur), blurred(mix.features, blur)
        own, mixed = sharp - rests[0], soft - rests[1]
        band = mixed + min(share * scene.effort.boldness**0.5, 1) * doubt * (own - mixed)
        lost = (_energy(own, _AREA + blur) + 1) / (_energy(band, _AREA + blur) + 1)
        correction += band * np.sqrt(lost).clip(*ALIGN.gains) - own
        sharp, soft = rests
    broad = soft - sharp + structure_share * doubt * blurred(hedge, broadest)
    hidden = ALIGN.smudge**2 + ALIGN.masking * _energy(mosaic - sharp, _AREA + broadest)
    return correction + broad / np.sqrt(1 + _energy(broad, _AREA) / hidden)


def _energy(detail: np.ndarray, sigma: float) -> np.ndarray:
    """The (H, W, 1) mean square of the colours of ``detail`` around each pixel."""
    return blurred(np.square(detail[..., :GRAIN]).sum(axis=2), sigma)[..., None]
