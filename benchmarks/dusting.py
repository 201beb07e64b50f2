"""Seeded dust for pictures and clips. It shares no code with what the network was trained on."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

_FINE = 4  # marks are drawn this many times larger, and averaged down
_PROSE = (
    "It was 5:15 p.m., i.e. nearly dark; \"Is it in Fiji, J.J.?\" she said. It isn't - it's in Rijeka (pop. "
    "107,964)... Items: lilies, 3.50; jam, 1.25; oil, 4.10! See vol. ii, pp. 17-19, fig. 4. "
)


def as_film(photo: np.ndarray, random: np.random.Generator, grain: float = 3) -> np.ndarray:
    """An 8-bit RGB photo, made soft and grainy."""
    soft = cv2.GaussianBlur(photo.astype(np.float32), (0, 0), 0.8)
    return _in_8_bits(soft + random.normal(0, grain, (*photo.shape[:2], 1)))


def dust(shape: tuple[int, ...], random: np.random.Generator, specks: int, hairs: int) -> np.ndarray:
    """How much of each pixel is hidden, from 0 to 1."""
    marks = np.zeros((shape[0] * _FINE, shape[1] * _FINE), np.uint8)
    for _ in range(specks):
        angles = np.linspace(0, 2 * np.pi, 9)[1:] + random.uniform(0, 1)
        radii = _FINE * min(0.8 + random.exponential(0.9), 5) * random.uniform(0.6, 1.3, (8, 1))
        outline = random.random(2) * marks.shape[::-1] + radii * _headings(angles)
        cv2.fillPoly(marks, [outline.astype(np.int32)], int(random.integers(170, 256)))
    for _ in range(hairs):
        bends = np.cumsum(random.normal(0, 0.06, random.integers(10, 40)))
        steps = 2 * _FINE * _headings(random.uniform(0, 2 * np.pi) + np.cumsum(bends))
        path = random.random(2) * marks.shape[::-1] + np.cumsum(steps, axis=0)
        cv2.polylines(marks, [path.astype(np.int32)], False, 230, int(random.integers(3, 7)))
    return cv2.resize(marks, shape[1::-1], interpolation=cv2.INTER_AREA) / np.float32(255)


def under(picture: np.ndarray, hidden: np.ndarray, level: float) -> np.ndarray:
    """An 8-bit RGB picture under dust of one grey ``level``."""
    return _in_8_bits(picture + (np.float32(level) - picture) * hidden[..., None])


def dusted_scan(clean: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Under light dust, and a seventh as much dark."""
    dark = under(clean, dust(clean.shape, random, 18, 1), 10)
    return under(dark, dust(clean.shape, random, 130, 7), 248)


def dusted_film(frames: np.ndarray, random: np.random.Generator, specks: int = 12) -> np.ndarray:
    """(T, H, W, 3) frames, with new light and dark dust in each."""
    dark = (under(frame, dust(frame.shape, random, specks, 1), 10) for frame in frames)
    return np.stack([under(frame, dust(frame.shape, random, specks, 1), 245) for frame in dark])


def page_of_text(height: int, width: int, size: int) -> np.ndarray:
    """A clean page, rich in the dots and dashes that look like dust. ``size`` is the type's, in pixels."""
    page = Image.new("RGB", (width, height), (250, 248, 242))
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(size)
    for line, top in enumerate(range(size, height - 2 * size, size * 3 // 2)):
        draw.text((size, top), (_PROSE * 9)[line * 37 % len(_PROSE) :][: 2 * width // size], (20,) * 3, font)
    return np.array(page)


def _headings(angles: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def _in_8_bits(values: np.ndarray) -> np.ndarray:
    return np.rint(np.clip(values, 0, 255)).astype(np.uint8)
