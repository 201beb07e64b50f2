"""What goes with an object: a margin, and its shadow."""

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.finders.select.settings import SETTINGS
from inpaint.finders.track.follower import Follower, NearFrame
from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.network import cut_out
from inpaint.finders.track.outline import Outline, outline_around
from inpaint.finders.track.shot import Arrival
from inpaint.finders.track.tidy import flung, tidied
from inpaint.finders.track.window import ZoomableFrame, corners, grown
from inpaint.vision.components import components, touching
from inpaint.vision.warp import warp


def outline_for(pixels: np.ndarray, shadow: np.ndarray | None, share: float) -> Outline:
    """Around an object's (H, W) ``pixels`` and ``shadow``, with a ``share`` of its box's side as a margin.

    One that is to be kept has no shadow, and gets no margin.
    """
    if shadow is None or not pixels.any():
        return outline_around(pixels, 0, np.eye(3))
    least = max(SETTINGS.least_margin, SETTINGS.coarseness * max(pixels.shape))
    return outline_around(pixels | shadow, max(share * np.sqrt(Box.around(pixels).area), least), np.eye(3))


class MovingShadow:
    """In a clip, a shadow is best told by its motion, which the network of ``--track`` knows how to do."""

    def __init__(self, frame: ZoomableFrame, box: np.ndarray) -> None:
        self._follower = Follower(frame.tinted, box)

    def beside(self, pixels: np.ndarray, step: Arrival, later: NearFrame | None) -> np.ndarray:
        """The (H, W) shadow, and any small thing swung, beside its ``pixels`` in the next frame."""
        follower = self._follower
        look = follower.look(
            step.frame.tinted, step.motion, later and later._replace(frame=later.frame.tinted)
        )
        window = look.window
        mask = warp(pixels * np.float32(1), window.inward, window.shape)
        if mask.sum() < pixels.sum() * window.zoom**2 / 2:  # it has turned up somewhere else
            self._follower = Follower(look.frame, corners(Box.around(pixels)))
            return np.zeros_like(pixels)
        size = follower.size * window.zoom
        shadow = tidied(cut_out(look.cues)._replace(mask=mask), look.cues, size).shadow
        follower.learn(look, Cutout(mask, shadow))
        shadow = np.maximum(shadow, flung(mask, look.cues, size))
        return warp(shadow, window.outward, pixels.shape) > SETTINGS.shadow_chance


def shadow_of(pixels: np.ndarray, picture: np.ndarray) -> np.ndarray:
    """In one RGB picture: flat patches at its foot, darker than the plain ground around and of its hue.

    One that reaches up or down out of the band at its foot is something else, such as a neighbour.
    """
    box, shadow = Box.around(pixels), np.zeros_like(pixels)
    size = float(np.sqrt(np.count_nonzero(pixels)))
    up, side = round(SETTINGS.foot * box.shape[0]) + 1, round(SETTINGS.longest_shadow * box.shape[0])
    band = overlap(
        Box(box.bottom - up, box.left - side, box.bottom + up, box.right + side), whole_box(pixels.shape)
    )
    own = grown(pixels[band.slices].view(np.uint8), 1) > 0
    colors = cv2.cvtColor(picture[band.slices], cv2.COLOR_RGB2YCrCb).astype(np.float32)
    grey, colors = colors[..., 0], cv2.GaussianBlur(colors, (0, 0), size / 20, sigmaY=size / 80)
    light = cv2.morphologyEx(
        colors[..., 0] * ~own, cv2.MORPH_OPEN, np.ones((3, 1), np.uint8)
    )  # without painted lines
    ground = cv2.morphologyEx(light, cv2.MORPH_CLOSE, np.ones((up | 1, 1), np.uint8))
    depth = (1 - colors[..., 0] / (ground + 1)) * ~own
    hues = (colors[..., 1:] - 128) / (colors[..., :1] + 40)
    hue_change = np.linalg.norm(hues - np.median(hues, axis=0), axis=2)
    dark = touching(
        (depth > SETTINGS.faint) & (hue_change < SETTINGS.same_hue),
        depth > SETTINGS.deep,
        SETTINGS.deep_share,
    )
    labels, boxes, areas = components(dark)
    near = grown(own.view(np.uint8), SETTINGS.shadow_gap * size) > 0
    for label in np.unique(labels[near & dark]):
        part = boxes[label]
        is_flat = part.shape[1] > 2 * part.shape[0] and part.top > 0 and part.bottom < band.shape[0]
        around = (grown((labels == label).view(np.uint8), up / 4) > 0) & ~dark & ~near
        is_plain = around.any() and np.quantile(np.abs(grey / (ground + 1) - 1)[around], 0.8) < SETTINGS.plain
        if (
            is_flat
            and is_plain
            and areas[label] < SETTINGS.largest_shadow * size**2
            and part.shape[1] < band.shape[1]
        ):
            shadow[band.slices] |= labels == label
    return shadow
