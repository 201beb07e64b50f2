"""Things that move and change shape: cut-out photos that bend, and puppets with limbs and wheels."""

from collections.abc import Callable
from typing import Any, NamedTuple

import cv2
import numpy as np

from inpaint.vision.warp import pulled
from training.chance import Chance
from training.sources import Sources

SIDE = 144  # pixels of the canvas, in whose middle a figure is about half as large
Drawing = Callable[[int], np.ndarray]  # a frame's number → (SIDE, SIDE, 4) bytes, multiplied by their alpha
_MIDDLE = np.array([SIDE / 2, SIDE / 2])


class Wave(NamedTuple):
    middle: float
    swing: float
    pace: float  # radians a frame
    phase: float

    @classmethod
    def of(cls, chance: Chance, middle: float, swing: float, pace: float) -> "Wave":
        return cls(middle, swing * chance.random(), pace * chance.uniform(0.5, 1.5), chance.angle())

    def __call__(self, time: float | np.ndarray) -> Any:
        return self.middle + self.swing * np.sin(self.pace * time + self.phase)


def patch(sources: Sources, chance: Chance, height: int, width: int) -> np.ndarray:
    """Some part of some photo, in colours that may be changed."""
    photo = chance.choice(sources.photos)
    top, left = (
        chance.randint(0, max(have - need, 0))
        for have, need in zip(photo.shape, (height, width), strict=False)
    )
    part = photo[top : top + height, left : left + width]
    part = cv2.copyMakeBorder(part, 0, height - len(part), 0, width - part.shape[1], cv2.BORDER_REFLECT)
    return np.ascontiguousarray(part[..., chance.sample(range(3), 3)]) if chance.happens(0.3) else part


def cutout(sources: Sources, chance: Chance, side: float) -> np.ndarray:
    """A canvas with a photographed thing on it, about ``side`` pixels across."""
    thing = cv2.cvtColor(chance.choice(sources.cutouts), cv2.COLOR_RGBA2mRGBA)
    factor = min(side / np.sqrt(thing[..., 0].size), 0.85 * SIDE / max(thing.shape))
    height, width = (max(round(each * factor), 8) for each in thing.shape[:2])
    canvas, top, left = np.zeros((SIDE, SIDE, 4), np.uint8), (SIDE - height) // 2, (SIDE - width) // 2
    canvas[top : top + height, left : left + width] = cv2.resize(
        thing, (width, height), interpolation=cv2.INTER_AREA
    )
    return canvas


def over(front: np.ndarray, back: np.ndarray) -> np.ndarray:
    """``front`` has four channels and is multiplied by its alpha. ``back`` has any number up to four."""
    depth = back.shape[2]
    clear = cv2.merge([255 - front[..., 3]] * depth)
    return cv2.add(cv2.multiply(back, clear, scale=1 / 255), np.ascontiguousarray(front[..., :depth]))


def figure(sources: Sources, chance: Chance, scene: np.ndarray, *, is_rigid: bool = False) -> Drawing:
    """Some of its colours may be those of the ``scene``, to make it hard to see."""
    pace = 0 if is_rigid else chance.scale(0.04, 0.45)

    def color() -> tuple[int, ...]:
        if chance.happens(0.25):
            return (*scene[chance.randrange(len(scene)), chance.randrange(scene.shape[1])].tolist(), 255)
        return (
            *(255 * chance.colour(chance.random() ** 1.3, chance.choice([0.02, 0.1, 0.25]))).tolist(),
            255,
        )

    is_puppet = chance.happens(0.55)
    body = _trunk(sources, chance, color) if is_puppet else cutout(sources, chance, chance.uniform(60, 85))
    count = chance.randint(3, 6) if is_puppet else chance.choice([0, 0, 0, 2]) if chance.happens(0.8) else 4
    limbs = [_limb(chance, color, pace, is_leg=number < 2) for number in range(count)]
    wheels = [_wheel(chance, color(), side) for side in (-1, 1)] if is_puppet and chance.happens(0.3) else []
    bends = chance.arrays.normal(size=(2, 4, 4, 2)).astype(np.float32) * chance.scale(0.7, 7)
    grain = cv2.cvtColor(patch(sources, chance, SIDE, SIDE), cv2.COLOR_RGB2GRAY)
    shading = 200 + (grain - grain.mean()) / (grain.std() + 5) * chance.uniform(4, 35)
    shading = cv2.merge([shading.clip(0, 255).astype(np.uint8)] * 3 + [np.full_like(grain, 200)])
    in_front = chance.randint(0, count)

    def draw(time: int) -> np.ndarray:
        back, front = np.zeros_like(body), np.zeros_like(body)
        for number, part in enumerate(limbs + wheels):
            part(front if number < in_front else back, time)
        canvas = cv2.multiply(over(front, over(body, back)), shading, scale=1 / 200) if limbs else body
        bend = bends[0] * float(np.sin(0.7 * pace * time)) + bends[1] * float(np.cos(0.4 * pace * time))
        return pulled(canvas, cv2.resize(bend, (SIDE, SIDE)))

    return draw


def _trunk(sources: Sources, chance: Chance, color: Callable[[], tuple[int, ...]]) -> np.ndarray:
    """A body of two colours or a pattern, with a head."""
    canvas = np.zeros((SIDE, SIDE, 4), np.uint8)
    wide, tall = (chance.randint(8, 20), chance.randint(14, 26))[:: 1 if chance.happens(0.7) else -1]
    for down, axes in ((tall // 2, (wide, tall // 2 + 3)), (-tall // 4, (wide, 3 * tall // 4))):
        cv2.ellipse(canvas, (SIDE // 2, SIDE // 2 + down), axes, 0, 0, 360, color(), -1, cv2.LINE_AA)
    if chance.happens(0.5):
        pattern = cv2.cvtColor(patch(sources, chance, SIDE, SIDE), cv2.COLOR_RGB2RGBA)
        canvas = cv2.multiply(pattern, cv2.merge([canvas[..., 3]] * 4), scale=1 / 255)
    head, radius = (SIDE // 2 + chance.randint(-wide, wide) // 2, SIDE // 2 - tall - 5), chance.randint(5, 9)
    for rise in (2, 0):
        cv2.circle(canvas, (head[0], head[1] - rise), radius + rise // 2, color(), -1, cv2.LINE_AA)
    return canvas


def _limb(
    chance: Chance, color: Callable[[], tuple[int, ...]], pace: float, *, is_leg: bool
) -> Callable[[np.ndarray, int], None]:
    root = _MIDDLE + np.array([chance.uniform(-8, 8), 12 if is_leg else -10])
    angles = [Wave.of(chance, np.pi / 2 if is_leg else chance.angle(), 0.9 if is_leg else 2, pace)]
    angles += [Wave.of(chance, 0, 1.3, pace) for _ in range(2)]
    lengths = chance.uniform(12, 24), chance.uniform(12, 22), chance.uniform(3, 8 if is_leg else 24)
    widths = chance.randint(4, 10), chance.randint(3, 7), chance.randint(1, 7)
    colors, reach = [color() for _ in range(3)], Wave.of(chance, 0.85, 0.2 if is_leg else 0.5, pace / 2)

    def draw(canvas: np.ndarray, time: int) -> None:
        start, angle = root, 0.0
        for turn, length, width, paint in zip(angles, lengths, widths, colors, strict=True):
            angle += turn(time)
            end = start + min(reach(time), 1) * length * np.array([np.cos(angle), np.sin(angle)])
            cv2.line(
                canvas,
                *((16 * each).astype(int).tolist() for each in (start, end)),
                paint,
                width,
                cv2.LINE_AA,
                4,
            )
            start = end

    return draw


def _wheel(chance: Chance, color: tuple[int, ...], side: int) -> Callable[[np.ndarray, int], None]:
    """Thin, and with the background showing through."""
    hub, radius = (SIDE // 2 + side * chance.randint(18, 32), SIDE // 2 + 34), chance.randint(12, 19)
    width = chance.randint(1, 3)

    def draw(canvas: np.ndarray, time: int) -> None:
        cv2.circle(canvas, hub, radius, color, width, cv2.LINE_AA)
        for end in ((SIDE // 2, SIDE // 2 + 30), (SIDE // 2 + 12 * side, SIDE // 2 + 4)):
            cv2.line(canvas, hub, end, color, width, cv2.LINE_AA)

    return draw
