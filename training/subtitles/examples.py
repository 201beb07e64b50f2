"""Grey scenes with and without a caption, and the pixels that the caption covers."""

import cv2
import numpy as np

from training.chance import Chance
from training.sources import Sources
from training.subtitles.lines import SIZE

HEIGHT, WIDTH = 64, 112  # pixels of an example
_FINE = 2  # captions are drawn at this many times the size, for outlines that are a fraction of a pixel wide


def example(sources: Sources, lines: list[np.ndarray], seed: int) -> tuple[np.ndarray, np.ndarray]:
    """A (HEIGHT, WIDTH) picture in bytes, and from 0 to 1 where its caption is."""
    chance = Chance(seed)
    picture, covered = _scene(sources, chance), np.zeros((HEIGHT, WIDTH), np.float32)
    if chance.happens(0.15):  # letters are cut out of the mean of their frames
        picture = cv2.blur(picture, (chance.randint(2, 30), chance.randint(1, 8)))
    if chance.happens(0.68):
        picture, covered = _captioned(picture, lines, chance)
    if chance.happens(0.35):
        picture = cv2.GaussianBlur(picture, (0, 0), chance.uniform(0.3, 0.9))
    if chance.happens(0.2):
        picture = picture + chance.uniform(0.01, 0.03) * chance.arrays.standard_normal(
            picture.shape, np.float32
        )
    black, white = chance.choice([(0, 255), (16, 235)])
    levels = (black + (white - black) * picture.clip(0, 1)).astype(np.uint8)
    if chance.happens(0.7):
        stored = cv2.imencode(".jpg", levels, [cv2.IMWRITE_JPEG_QUALITY, chance.randint(35, 95)])[1]
        levels = cv2.imdecode(stored, cv2.IMREAD_GRAYSCALE)
    return levels, covered


def _scene(sources: Sources, chance: Chance) -> np.ndarray:
    if chance.happens(0.12):
        picture = _smooth(chance)
    else:
        picture = cv2.cvtColor(
            _crop(chance.choice(sources.photos), chance, cv2.BORDER_REFLECT), cv2.COLOR_RGB2GRAY
        )
        picture = (picture - picture.mean()) * chance.scale(0.6, 2.2) + chance.gauss(picture.mean(), 0.15)
    for _ in range(chance.choice([0, 0, 0, 1, 3])):
        cutout = _crop(chance.choice(sources.cutouts), chance, cv2.BORDER_CONSTANT)
        picture = _over(picture, cutout[..., 1], cutout[..., 3])
    picture = picture.clip(0, 1)
    for probability, change in ((0.14, _cartoon), (0.1, _strokes), (0.08, _pattern), (0.12, _bar)):
        if chance.happens(probability):
            picture = change(picture, chance)
    return picture


def _crop(source: np.ndarray, chance: Chance, border: int) -> np.ndarray:
    centre = [chance.uniform(0.1, 0.9) * side for side in source.shape[1::-1]]
    warp = cv2.getRotationMatrix2D(
        centre, chance.choice([0, 0, 90, chance.uniform(0, 360)]), chance.scale(0.7, 1.4)
    )
    warp[:, 2] += np.array([WIDTH, HEIGHT]) / 2 - centre
    return cv2.warpAffine(source, warp, (WIDTH, HEIGHT), borderMode=border) * np.float32(1 / 255)


def _smooth(chance: Chance) -> np.ndarray:
    corners = chance.choice([0.05, 0.92, chance.random()]) + chance.arrays.normal(0, 0.05, (2, 3))
    return cv2.resize(corners.astype(np.float32), (WIDTH, HEIGHT))


def _over(picture: np.ndarray, ink: np.ndarray | float, opacity: np.ndarray) -> np.ndarray:
    return picture + (ink - picture) * opacity


def _coarse(drawing: np.ndarray) -> np.ndarray:
    return cv2.resize(drawing, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA) * np.float32(1 / 255)


def _blank() -> np.ndarray:
    return np.zeros((_FINE * HEIGHT, _FINE * WIDTH), np.uint8)


def _cartoon(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Flat tones with a line around each."""
    smooth = cv2.resize(cv2.GaussianBlur(picture, (0, 0), chance.scale(1, 4)), None, fx=_FINE, fy=_FINE)
    tones = cv2.normalize(smooth, None, 0, chance.randint(1, 4), cv2.NORM_MINMAX, cv2.CV_8U)
    edges = cv2.morphologyEx(tones, cv2.MORPH_GRADIENT, np.ones((chance.randint(2, 5),) * 2, np.uint8)) > 0
    palette = np.array([chance.choice([245, chance.randint(30, 255)]) for _ in range(5)], np.uint8)
    return _over(_coarse(palette[tones]), chance.uniform(0, 0.4), _coarse(edges * np.uint8(255)))


def _strokes(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Spokes, twigs, rings and lights."""
    drawing, thickness = _blank(), chance.randint(1, 7)
    for _ in range(chance.randint(2, 14)):
        centre = chance.randrange(_FINE * WIDTH), chance.randrange(_FINE * HEIGHT)
        axes = round(chance.scale(2, 200)), round(chance.scale(1, 50))
        cv2.ellipse(drawing, centre, axes, chance.uniform(0, 360), 0, chance.uniform(90, 500), 255, thickness)
    return _over(picture, chance.choice([0, 1, chance.random()]), _coarse(drawing))


def _pattern(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """A fence, or rows of windows."""
    drawing, top = _blank(), chance.randint(-30, 90)
    step, height, slant = (
        chance.randint(6, 36),
        chance.randint(8, 70),
        chance.choice([0, chance.gauss(0, 0.1)]),
    )
    width = chance.randint(2, step * 2 // 3)
    for row in range(chance.choice([1, 1, 2, 5])):
        for left in range(chance.randint(-60, 60), _FINE * WIDTH, step):
            y = round(top + row * height * 1.4 + slant * left)
            cv2.rectangle(drawing, (left, y), (left + width, y + height), chance.randint(170, 255), -1)
    return _over(picture, chance.choice([0, 1, chance.random()]), _coarse(drawing))


def _bar(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """A letterbox."""
    edge = chance.randrange(HEIGHT)
    picture[chance.choice([slice(edge), slice(edge, None)])] = 0
    return picture


def _captioned(picture: np.ndarray, lines: list[np.ndarray], chance: Chance) -> tuple[np.ndarray, np.ndarray]:
    size = _FINE * chance.choice([chance.scale(10, 64), chance.scale(14, 36)])
    letters = _letters(lines, size, chance)
    is_dark = chance.happens(0.12)
    ink = (
        chance.uniform(0, 0.45)
        if is_dark
        else chance.choice([1, 1, chance.uniform(0.7, 1), chance.uniform(0.3, 1)])
    )
    edge = chance.uniform(0.8, 1) if is_dark else chance.choice([0, 0, chance.uniform(0, max(ink - 0.45, 0))])
    has_outline, has_shadow = chance.happens(0.62), chance.happens(0.3)
    if chance.happens(0.16):
        picture = _over(
            picture, edge, _box(letters, size, chance) * chance.choice([1, chance.uniform(0.4, 1)])
        )
        has_outline = has_shadow = False
    body, face = letters, _coarse(letters)
    if has_outline:
        distance = cv2.distanceTransform((letters < 128).view(np.uint8), cv2.DIST_L2, 5)
        radius = max(1.2, size * chance.uniform(0.03, 0.13))
        body = np.maximum(letters, (255 * (radius + 1 - distance).clip(0, 1)).astype(np.uint8))
    behind = _coarse(body)
    if has_outline and chance.happens(0.2):
        behind = cv2.GaussianBlur(behind, (0, 0), chance.uniform(0.5, 1.5))
    backing = behind * has_outline
    if has_shadow:
        shift = max(1, round(size / _FINE * chance.uniform(0.03, 0.11)))
        shadow = np.pad(behind, ((shift, 0), (shift, 0)))[:HEIGHT, :WIDTH]
        backing = np.maximum(
            backing, cv2.GaussianBlur(shadow, (0, 0), chance.scale(0.2, 1.5)) * chance.uniform(0.5, 1)
        )
    if not has_outline and face.any():  # bare letters are put only where they can be read
        under = float((picture * face).sum() / face.sum())
        if abs(under - ink) < 0.3:
            picture, ink = (0.5 + picture / 2, 0.05) if is_dark else (picture * 0.6, max(ink, 0.85))
    captioned = _over(_over(picture, edge, backing), ink, face)
    opacity = chance.uniform(0.65, 1) if chance.happens(0.15) else 1
    return picture + opacity * (captioned - picture), (np.maximum(face, backing) * 6 - 0.2).clip(0, 1)


def _letters(lines: list[np.ndarray], size: float, chance: Chance) -> np.ndarray:
    drawing, scale = _blank(), size / SIZE
    top, spacing = chance.uniform(0.1, 0.8) * _FINE * HEIGHT - size, size * chance.uniform(1.05, 1.6)
    stretch = chance.choice([1, chance.scale(0.7, 1.25)])
    for row in chance.choice([[0], [0], [0, 1], [-1, 0]]):
        line = cv2.resize(
            chance.choice(lines), None, fx=scale * stretch, fy=scale, interpolation=cv2.INTER_AREA
        )
        spare = _FINE * WIDTH - line.shape[1]
        left = chance.uniform(min(spare, 0) - 70, max(spare, 0) + 70)
        shift = np.array([[1, 0, round(left)], [0, 1, round(top + row * spacing)]], np.float32)
        drawing = np.maximum(
            drawing, cv2.warpAffine(line, shift, drawing.shape[::-1], flags=cv2.INTER_NEAREST)
        )
    return drawing


def _box(letters: np.ndarray, size: float, chance: Chance) -> np.ndarray:
    left, top, width, height = cv2.boundingRect(letters)
    across, down = (round(size * chance.uniform(0.1, 0.5)) for _ in range(2))
    corners = (left - across, top - down), (left + width + across, top + height + down)
    return _coarse(cv2.rectangle(_blank(), *corners, 255, -1))
