"""The cues that the tracker gathers as it follows a made-up clip, with the truth."""

from collections.abc import Iterator

import cv2
import numpy as np
import torch

from inpaint.core.boxes import Box
from inpaint.finders.track.follower import Follower
from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.network import as_cutout
from inpaint.finders.track.shot import Arrival, with_later
from inpaint.finders.track.window import Window, ZoomableFrame, corners, grown
from inpaint.vision.resample import halved
from inpaint.vision.warp import shift, warp
from training.chance import Chance
from training.sources import Sources
from training.track.films import Film, Take

STORED = 80  # examples are kept as bytes, of which this many make 1
_FAINTEST_SHADOW = 14  # levels of 255
_ASTRAY = 4  # frames without the figure, after which there is no more to learn from a film


def examples(material: Sources, seed: int, network: torch.nn.Module, help: float) -> Iterator[np.ndarray]:
    """Follow one film, and give each frame's (h, w, C + 2) cues and truth. ``help`` is the truth's share."""
    chance = Chance(seed)
    takes = list(Film(material, seed, chance.choice([8, 14, 22, 30, 36])))
    box = _drawn_box(takes[0], chance)
    if box is None:
        return
    frames = [ZoomableFrame(cv2.cvtColor(take.picture, cv2.COLOR_RGB2YCrCb)) for take in takes]
    steps = (
        Arrival(frame, shift(chance.arrays.normal(0, 0.4, 2)) @ take.camera @ np.linalg.inv(last.camera))
        for frame, last, take in zip(frames[1:], takes, takes[1:], strict=False)
    )
    follower, astray = Follower(frames[0], box), 0.0
    for take, (step, later) in zip(takes[1:], with_later(steps), strict=True):
        look = follower.look(step.frame, step.motion, later)
        cues, truth = look.cues.stacked(), _truth(take, look.window)
        stack = np.concatenate([cues, [halved(each) for each in truth]]).transpose(1, 2, 0)
        yield np.ascontiguousarray(np.rint(stack * STORED).clip(-127, 127), np.int8)
        with torch.no_grad():
            answer = as_cutout(network(torch.from_numpy(cues[None]))[0].numpy())
        follower.learn(look, Cutout(*(help * a + (1 - help) * b for a, b in zip(truth, answer, strict=True))))
        found = (follower.figure.mask * truth.mask).sum() / (truth.mask.sum() + 1)
        astray = astray + (1 if truth.mask.sum() > 100 else 0.3) if found < 0.1 else 0
        if astray >= _ASTRAY:
            return


def _drawn_box(take: Take, chance: Chance) -> np.ndarray | None:
    """As a person draws it: a little off, often loose, and sometimes around the shadow too."""
    marks = take.mask > 100
    if marks.sum() < 60:
        return None
    box = corners(Box.around(marks | (take.shadow > _FAINTEST_SHADOW) & chance.happens(0.4)))
    slack = chance.arrays.uniform(-0.04, chance.choice([0.04, 0.1, 0.15, 0.4]), (2, 2)) * np.ptp(box, axis=0)
    (left, top), (right, bottom) = box[0] - slack[0], box[2] + slack[1]
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)]).clip(
        0, np.array(marks.shape[::-1]) - 1
    )


def _truth(take: Take, window: Window) -> Cutout:
    """Thin parts are thickened, and thin gaps closed."""
    mask, shadow = (
        warp(marks.astype(np.float32), window.inward, window.shape)
        for marks in (take.mask > 60, take.shadow > _FAINTEST_SHADOW)
    )
    mask = cv2.erode(grown(mask, 3), None, iterations=2)
    return Cutout(mask, grown(shadow, 1) * (1 - mask))
