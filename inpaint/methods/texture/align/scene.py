"""The picture around a hole while it is being aligned."""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.methods.kernels.smooth import spread
from inpaint.methods.regions import depth_of
from inpaint.methods.texture.align.search import SourceSearch
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.weave import lines_of, weave_of
from inpaint.methods.texture.pyramid import GRAIN, Level
from inpaint.methods.texture.settings import Searching

_MARGIN = 4  # pixels around the hole that the fill covers too, so that it can be compared with the rim
_INTERPOLATED = 1.5  # pixels: a sample that is nearer to a tainted pixel takes something from it


class Scene:
    """One scale of the picture, with a guess at every tainted pixel, and the ``effort`` to spend on it.

    Attributes
    ----------
    features : (H, W, 4) array
        The known pixels, and the fill so far.
    trust : (H, W) array
        How much each pixel counts as evidence.
    clearance : (H, W) array
        The distance to the nearest tainted pixel, or to the picture's border.
    weave, lines : (H, W, 4) and (3, H, W) arrays
        See ``weave.py``. Only known pixels have lines.
    usable : (H, W) array
        1 where a source may be read, and else 0.
    is_open : bool
        Whether the hole reaches the picture's border, so that its evidence lies on one side.
    likely : (H, W, 4) array
        In the hole, the mean colour of the rim near each pixel, and the rim's deviation from it.
    box : Box
        The hole with a margin.
    """

    def __init__(self, level: Level, start: np.ndarray, effort: Searching) -> None:
        self.effort = effort
        self.hole, self.tainted = level.hole, level.tainted
        self.features = np.where(level.tainted[..., None], start, level.features)
        self.trust = (~level.tainted + ALIGN.start_trust * level.hole).astype(np.float32)
        self.clearance = depth_of(np.pad(~level.tainted, 1))[1:-1, 1:-1]
        self.usable = (self.clearance > _INTERPOLATED).astype(np.float32)
        self.weave = weave_of(self.features[..., 0].copy(), self.clearance > 2 * ALIGN.weave_blur)
        self.lines = lines_of(self.weave)
        self.lines[0] *= ~level.tainted
        self.box = Box.around(level.hole).grown(_MARGIN, level.hole.shape)
        self.is_open = bool(level.hole[[0, -1]].any() or level.hole[:, [0, -1]].any())
        self.likely = np.zeros_like(self.features)
        self.likely[self.box.slices] = _likely(
            self.features[self.box.slices], ~level.tainted[self.box.slices], level.hole[self.box.slices]
        )
        self.depths = depth_of(level.hole)
        self.depth = max(float(self.depths.max()), ALIGN.depths[0])

    def follow(self, mix: np.ndarray, variance: np.ndarray, done: float) -> None:
        """Take the ``mix`` over the box as the fill so far, and trust it where its sources agree.

        The trust grows with the share ``done`` of the work. The mix gets back the contrast that their
        ``variance`` cost it, or it would draw ever blander sources.
        """
        part = self.box.slices
        detail = mix - cv2.GaussianBlur(mix, (0, 0), ALIGN.boost_blur)
        detail[..., GRAIN] = 0
        energy = cv2.GaussianBlur(np.einsum("hwf,hwf->hw", detail, detail), (0, 0), 3)
        gain = np.minimum(np.sqrt(1 + variance / (energy + 1)) - 1, ALIGN.boost) * self.hole[part]
        self.features[part] = mix + gain[..., None] * detail
        first, last = ALIGN.trusts
        trust = first + done * (min(last * self.effort.boldness, 1) - first)
        trusts = trust * np.exp(-self.depths[part] / self.depth) / (1 + variance / ALIGN.trust_variance)
        np.copyto(self.trust[part], trusts, where=self.hole[part])


def _likely(features: np.ndarray, known: np.ndarray, hole: np.ndarray) -> np.ndarray:
    colours = features[..., :GRAIN]
    means = spread(np.dstack([colours, np.square(colours).sum(axis=2)]), known & dilate(hole, ALIGN.rim))
    means[..., GRAIN] = np.sqrt(np.abs(means[..., GRAIN] - np.square(means[..., :GRAIN]).sum(axis=2)))
    return means


class Views:
    """What the sites read of a ``scene`` during one round, which is the share ``done`` through the work."""

    def __init__(self, scene: Scene, done: float) -> None:
        self.scene = scene
        self.core = float(np.interp(done, (0, 1), ALIGN.cores))
        allowed = scene.clearance > ALIGN.clearance
        self.search = SourceSearch(scene.features, scene.weave, allowed, scene.depth, scene.effort.cells)
        self.features = cv2.GaussianBlur(scene.features, (5, 5), ALIGN.blurs[-1])
        light = np.ascontiguousarray(scene.features[..., 0])
        self.lights = [cv2.GaussianBlur(light, (0, 0), blur) for blur in ALIGN.blurs]
