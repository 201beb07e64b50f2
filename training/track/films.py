"""Short made-up clips of one figure, with all that misleads a tracker, and the truth about each frame."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.vision.warp import pulled, shift
from training.chance import Chance
from training.sources import Sources
from training.track.figures import SIDE, Drawing, Wave, cutout, figure, over, patch

HEIGHT, WIDTH = 208, 304
_MIDDLE = np.array([WIDTH / 2, HEIGHT / 2])
_SET = (400, 640)  # pixels of the background, which is mirrored beyond them


class Take(NamedTuple):
    picture: np.ndarray  # (H, W, 3) RGB
    mask: np.ndarray  # (H, W) bytes: how much of the figure shows
    shadow: np.ndarray  # (H, W) bytes: how much light its shadow takes
    camera: np.ndarray  # the motion from the set to the frame


class Actor:
    """A figure on a path over the set, which turns, grows or shrinks, and passes through changing light."""

    def __init__(
        self, drawing: Drawing, chance: Chance, path: np.ndarray, zoom: float, *, rests: bool = False
    ) -> None:
        pace = 0 if rests else chance.scale(0.03, 0.2)
        self.drawing, self.path, self.zoom = drawing, path, zoom
        self._growth = chance.gauss(0, 0.02) if chance.happens(0.5) and not rests else 0
        self._tilt = Wave.of(chance, 0, chance.choice([0.1, 0.2, 0.4, 2.5]), pace)
        self._width = Wave.of(chance, chance.choice([-0.9, 0.9]), 0.45, pace)
        self._light = Wave.of(chance, chance.uniform(0.7, 1.05), 0.35, pace)

    def placing(self, time: int) -> np.ndarray:
        """The motion from its canvas to the set."""
        turn = cv2.getRotationMatrix2D((0, 0), np.degrees(self._tilt(time)), self.size(time))
        own = np.vstack([turn, (0, 0, 1)]) @ np.diag([self._width(time), 1, 1])
        return shift(self.path[time]) @ own @ shift((-SIDE / 2, -SIDE / 2))

    def size(self, time: int) -> float:
        return self.zoom * float(np.exp(self._growth * time))

    def layer(self, time: int, camera: np.ndarray) -> np.ndarray:
        lit = cv2.multiply(self.drawing(time), (*[self._light(time)] * 3, 1))
        return _placed(lit, camera @ self.placing(time))


class Film:
    def __init__(self, sources: Sources, seed: int, count: int) -> None:
        self._chance = chance = Chance(seed)
        self._count, self._set = count, _set(sources, chance)
        rests, zoom = (
            chance.happens(0.1),
            chance.choice([chance.scale(0.75, 1.35)] * 7 + [chance.scale(0.25, 0.7)] * 2 + [2]),
        )
        path = np.zeros((count, 2)) if rests else _path(chance, count, zoom)
        drawing = figure(sources, chance, self._set, is_rigid=chance.happens(0.7 if rests else 0.15))
        self._star = Actor(drawing, chance, path, zoom, rests=rests)
        self._pans = _pans(chance, path)
        self._zoom = chance.gauss(0, 0.008) * (np.ptp(self._pans, axis=0).any() and chance.happens(0.5))
        self._roll = chance.gauss(0, 0.3) * (np.ptp(self._pans, axis=0).any() and chance.happens(0.3))
        self._ground = chance.uniform(0, 0.006) * chance.happens(0.5)  # extra motion for each row lower
        self._sway = chance.arrays.normal(size=(2, 12, 16, 2)).astype(np.float32) * chance.scale(0.3, 2)
        self._sways = chance.happens(0.2)
        self._others = [self._other(sources) for _ in range(chance.choice([0, 0, 0, 0, 1, 1, 2]))]
        self._screens = [self._screen(sources) for _ in range(chance.choice([0, 0, 0, 0, 1, 1, 1]))]
        self._shade = chance.uniform(0.15, 0.55) * chance.happens(0.55)
        bearing = chance.choice([-90, 90]) + chance.gauss(0, chance.choice([12, 50]))
        sun = np.vstack([cv2.getRotationMatrix2D((0, 0), bearing, 1), (0, 0, 1)])
        self._sun = np.diag([1, chance.scale(0.12, 0.5), 1]) @ sun @ np.diag([1, chance.uniform(0.3, 2.8), 1])
        self._softness, self._shutter = chance.scale(0.7, 2.5), chance.choice([0, 0.2, 0.5, 0.7])
        self._exposure = Wave.of(
            chance, chance.choice([1, 1, 1, 1.15, 0.7, 0.4]), 0.15 * chance.happens(0.3), 0.1
        )
        self._noise = chance.arrays.normal(0, chance.scale(0.3, 4), (HEIGHT + 64, WIDTH, 3)).astype(np.int16)
        self._quality = chance.randint(55, 97)

    def __iter__(self) -> Iterator[Take]:
        return map(self._take, range(self._count))

    def _take(self, time: int) -> Take:
        turn = np.vstack(
            [cv2.getRotationMatrix2D((0, 0), self._roll * time, np.exp(self._zoom * time)), (0, 0, 1)]
        )
        camera = shift(_MIDDLE) @ turn @ shift(-self._pans[time])
        last = max(time, 1)
        pan = self._pans[last] - self._pans[last - 1]
        picture = self._blurred(self._backdrop(time, camera), pan)
        star = self._star.layer(time, camera)
        star = self._blurred(star, self._star.path[last] - self._star.path[last - 1] - pan)
        shadow = self._shadow(star[..., 3])
        picture = cv2.multiply(picture, cv2.merge([255 - shadow] * 3), scale=1 / 255)
        fronts = []
        for actor, is_in_front in self._others:
            layer = actor.layer(time, camera)
            if is_in_front:
                fronts.append(layer)
            else:
                picture, shadow = over(layer, picture), _behind(shadow, layer)
        picture, mask, shadow = over(star, picture), star[..., 3], _behind(shadow, star)
        for canvas, place, moment, nearness in self._screens:
            away = place - nearness * (self._pans[time] - self._pans[moment])
            fronts.append(self._blurred(_placed(canvas, shift(away)), nearness * pan))
        for layer in fronts:
            picture, mask, shadow = over(layer, picture), _behind(mask, layer), _behind(shadow, layer)
        return Take(self._recorded(picture, time), mask, shadow, camera)

    def _backdrop(self, time: int, camera: np.ndarray) -> np.ndarray:
        motion = camera @ shift((-_SET[1] / 2, -_SET[0] / 2))
        picture = cv2.warpAffine(self._set, motion[:2], (WIDTH, HEIGHT), borderMode=cv2.BORDER_REFLECT)
        if self._ground:  # the ground is nearer than the rest, and so slides past faster
            row = HEIGHT * 5 // 8
            slant = np.array([[1, -self._ground * self._pans[time, 0], 0], [0, 1, 0], [0, 0, 1]])
            lower = (slant @ shift((0, -row)) @ motion)[:2]
            picture[row:] = cv2.warpAffine(
                self._set, lower, (WIDTH, HEIGHT - row), borderMode=cv2.BORDER_REFLECT
            )
        if self._sways:
            sway = self._sway[0] * float(np.sin(0.5 * time)) + self._sway[1] * float(np.cos(0.3 * time))
            picture = pulled(picture, cv2.resize(sway, (WIDTH, HEIGHT)))
        return picture

    def _shadow(self, alpha: np.ndarray) -> np.ndarray:
        box = Box.around(alpha > 127)
        if not self._shade or not box.area:
            return np.zeros_like(alpha)
        foot = np.array([(box.left + box.right) / 2, box.bottom - 0.04 * box.shape[0]])
        flat = _placed(cv2.blur(alpha, (7, 3)), shift(foot) @ self._sun @ shift(-foot))
        return cv2.multiply(cv2.GaussianBlur(flat, (0, 0), self._softness), self._shade)

    def _blurred(self, layer: np.ndarray, motion: np.ndarray) -> np.ndarray:
        return cv2.blur(layer, [1 + 2 * round(abs(each) * self._shutter / 2) for each in motion])

    def _recorded(self, picture: np.ndarray, time: int) -> np.ndarray:
        noise = self._noise[time * 23 % 64 :][:HEIGHT]
        picture = cv2.addWeighted(picture, self._exposure(time), noise, 1, 0, dtype=cv2.CV_8U)
        return cv2.imdecode(cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, self._quality))[1], 1)

    def _other(self, sources: Sources) -> tuple[Actor, bool]:
        """Another figure, or a twin, which comes close. Also whether it passes in front."""
        chance, star = self._chance, self._star
        drawing = star.drawing if chance.happens(0.1) else figure(sources, chance, self._set)
        path, moment = _path(chance, self._count, star.zoom), chance.randrange(self._count)
        aside = chance.arrays.normal(size=2) * (45, 20) * star.zoom
        path += star.path[moment] - path[moment] + aside
        apart = (path[0] - star.path[0]) / star.zoom
        if abs(apart[0]) < 65 and abs(apart[1]) < 80:  # it must not start inside the box
            path[:, 0] += (np.copysign(65, apart[0]) - apart[0]) * star.zoom
        return Actor(drawing, chance, path, star.zoom * chance.scale(0.6, 1.3)), chance.happens(0.5)

    def _screen(self, sources: Sources) -> tuple[np.ndarray, np.ndarray, int, float]:
        """A post or a bush, where and when it hides the figure, and its nearness."""
        chance, star = self._chance, self._star
        alpha = np.zeros((2 * HEIGHT, 160), np.uint8)
        if chance.happens(0.65):
            ends = (80 + chance.randint(-25, 25), -50), (80, 2 * HEIGHT + 50)
            cv2.line(alpha, *ends, 255, round(chance.scale(7, 75) * min(star.zoom, 1)), cv2.LINE_AA)
        else:
            for _ in range(chance.randint(8, 50)):
                start = np.array([chance.randint(30, 130), HEIGHT + chance.randint(-70, 70)])
                end = start + chance.arrays.integers(-30, 31, 2)
                cv2.line(
                    alpha, start.tolist(), end.tolist(), 255, chance.choice([1, 1, 2, 2, 3, 7]), cv2.LINE_AA
                )
        paint = cv2.multiply(patch(sources, chance, *alpha.shape), (chance.uniform(0.3, 1),) * 3)
        canvas = cv2.cvtColor(np.dstack([paint, alpha]), cv2.COLOR_RGBA2mRGBA)
        moment, nearness = chance.randrange(self._count // 3, self._count), chance.choice([1, 1, 1.2, 1.6])
        place = _MIDDLE + star.path[moment] - self._pans[moment]
        apart = (
            place[0] + nearness * (self._pans[moment, 0] - self._pans[0, 0]) - _MIDDLE[0] + self._pans[0, 0]
        )
        place[0] += np.copysign(max(65 * star.zoom - abs(apart), 0), apart)
        return canvas, place - (80, HEIGHT), moment, nearness


def _placed(canvas: np.ndarray, motion: np.ndarray) -> np.ndarray:
    return cv2.warpAffine(canvas, motion[:2], (WIDTH, HEIGHT))


def _behind(values: np.ndarray, layer: np.ndarray) -> np.ndarray:
    return cv2.multiply(values, 255 - layer[..., 3], scale=1 / 255)


def _set(sources: Sources, chance: Chance) -> np.ndarray:
    """A photo, perhaps with things standing in it, a wall, a plain floor, and shadows that do not move."""
    height, width = _SET
    picture = patch(sources, chance, height, width).copy()
    for _ in range(chance.choice([0, 0, 4, 12, 40])):
        top, left = chance.randint(0, height - SIDE), chance.randint(0, width - SIDE)
        part = picture[top : top + SIDE, left : left + SIDE]
        part[:] = over(cutout(sources, chance, chance.scale(25, 110)), np.ascontiguousarray(part))
    for top in sorted(chance.randint(160, 240) for _ in range(chance.choice([0, 0, 1, 1, 2]))):
        band = patch(sources, chance, height - top, width).astype(np.float32)
        level = 255 * chance.colour(chance.uniform(0.2, 0.85), chance.choice([0.03, 0.15]))
        picture[top:] = (level + (band - band.mean(axis=(0, 1))) * chance.scale(0.08, 1)).clip(0, 255)
    shade = np.zeros(_SET, np.uint8)
    for _ in range(chance.choice([0, 0, 3, 10])):
        centre, axes = (
            (chance.randrange(width), chance.randint(180, 320)),
            (chance.randint(15, 120), chance.randint(2, 12)),
        )
        cv2.ellipse(shade, centre, axes, chance.gauss(0, 8), 0, 360, chance.randint(30, 130), -1)
    return cv2.multiply(picture, cv2.merge([255 - cv2.blur(shade, (5, 5))] * 3), scale=1 / 255)


def _path(chance: Chance, count: int, zoom: float) -> np.ndarray:
    """(count, 2) places, at a speed that may turn round or stop for a while."""
    speed = chance.scale(1, 18) * min(max(zoom, 0.8), 1.3)
    heading = Wave.of(
        chance, chance.choice([0, np.pi]) + chance.gauss(0, 0.4), chance.choice([0.3, 1, 3]), 0.1
    )
    effort = Wave.of(chance, 1, chance.choice([0.2, 0.5, 1.5]), 0.2)
    times = np.arange(count)
    start = chance.randint(-5, count)
    goes = (times < start) | (times > start + chance.randint(5, 20)) | chance.happens(0.75)
    steps = (
        np.stack([np.cos(heading(times)), 0.6 * np.sin(heading(times))], axis=1)
        * (speed * effort(times) * goes)[:, None]
    )
    return np.cumsum(steps, axis=0) - steps[0]


def _pans(chance: Chance, path: np.ndarray) -> np.ndarray:
    """The point of the set that is in the middle of each frame."""
    span = np.abs(path).max(axis=0)
    if chance.happens(0.35) and (span < (230, 110)).all():
        return np.zeros_like(path) + path.mean(axis=0) * 0.7
    shake = np.cumsum(chance.arrays.normal(0, chance.scale(0.1, 2), path.shape), axis=0)
    own = np.arange(len(path))[:, None] * chance.arrays.normal(0, (1.6, 0.6))
    return (
        path * max(chance.uniform(0.5, 1.05), 1 - 130 / (span.max() + 1)) + shake + own - own[len(own) // 2]
    )
