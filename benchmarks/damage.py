"""Seeded masks of the common kinds of damage, for photos that come with none."""

import string

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

Shape = tuple[int, ...]


def scratches(shape: Shape, random: np.random.Generator, count: int = 3) -> np.ndarray:
    """Wandering lines, 2 to 7 pixels wide."""
    marks = np.zeros(shape[:2], np.uint8)
    for _ in range(count):
        headings = random.uniform(0, 2 * np.pi) + np.cumsum(random.normal(0, 0.2, 24))
        steps = min(shape[:2]) / 32 * np.stack([np.cos(headings), np.sin(headings)], axis=1)
        path = np.cumsum(steps, axis=0)
        path += random.uniform(0.15, 0.85, 2) * shape[1::-1] - path.mean(axis=0)
        cv2.polylines(marks, [path.astype(np.int32)], False, 1, int(random.integers(2, 7)))
    return marks.view(bool)


def text(shape: Shape, random: np.random.Generator) -> np.ndarray:
    """Lines of letters, 20 pixels high, all over the picture."""
    page = Image.new("L", shape[1::-1])
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(20)
    for top in range(4, shape[0], 34):
        letters = random.choice(list(string.ascii_letters + string.digits + " " * 10), shape[1] // 8)
        draw.text((4, top), "".join(letters), 255, font)
    return np.asarray(page) > 32


def blocks(shape: Shape, random: np.random.Generator) -> np.ndarray:
    """One lost 16×16 block in every 64×64."""
    marks = np.zeros(shape[:2], bool)
    for top in range(0, shape[0] - 48, 64):
        for left in range(0, shape[1] - 48, 64):
            down, across = random.integers(16, 32, 2)
            marks[top + down :, left + across :][:16, :16] = True
    return marks


def holes(shape: Shape, random: np.random.Generator) -> np.ndarray:
    """Two ellipses, each about a sixth of the picture's shorter side across."""
    marks = np.zeros(shape[:2], np.uint8)
    for across in (0.3, 0.7):
        centre = (np.array([across, 0.5]) + random.uniform(-1, 1, 2) * (0.1, 0.3)) * shape[1::-1]
        axes = random.uniform(0.06, 0.1, 2) * min(shape[:2])
        cv2.ellipse(marks, centre.astype(int).tolist(), axes.astype(int).tolist(), 0, 0, 360, 1, -1)
    return marks.view(bool)


KINDS = {
    "random50": lambda shape, random: random.random(shape[:2]) < 0.5,
    "random80": lambda shape, random: random.random(shape[:2]) < 0.8,
    "scratch": scratches,
    "text": text,
    "blocks": blocks,
    "hole": holes,
}
