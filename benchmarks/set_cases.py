"""Seeded watermarks and sensor spots for sets of photos."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

Mark = Callable[[Image.Image], tuple[Image.Image, tuple[int, int]]]  # a photo's RGBA layer, and its corner


def lettering(text: str, size: int, ink: tuple[int, ...], outline: int = 0) -> Image.Image:
    font = ImageFont.load_default(size)
    layer = Image.new("RGBA", (round(font.getlength(text)) + size // 2, size * 3 // 2), (*ink[:3], 0))
    ImageDraw.Draw(layer).text(
        (size // 4, 0), text, ink, font, stroke_width=outline, stroke_fill=(0, 0, 0, ink[3])
    )
    return layer


def _corner(photo: Image.Image) -> tuple[Image.Image, tuple[int, int]]:
    layer = lettering("© Ada Reyes 2024", 24, (255, 255, 255, 150))
    return layer, (8, photo.height - layer.height - 4)


def _scaled(photo: Image.Image) -> tuple[Image.Image, tuple[int, int]]:
    width = photo.width * 2 // 5
    layer = lettering("studio nine", 120, (255, 240, 200, 130), 5)
    layer = layer.resize((width, width * layer.height // layer.width), Image.Resampling.LANCZOS)
    return layer, (photo.width * 39 // 40 - width, photo.width // 40)


def _diagonal(photo: Image.Image) -> tuple[Image.Image, tuple[int, int]]:
    layer = lettering("PROOF", 80, (255, 255, 255, 75)).rotate(25, Image.Resampling.BICUBIC, expand=True)
    return layer, ((photo.width - layer.width) // 2, (photo.height - layer.height) // 2)


def _badge(photo: Image.Image) -> tuple[Image.Image, tuple[int, int]]:
    layer = Image.new("RGBA", (90, 36), (200, 30, 40, 255))
    layer.alpha_composite(lettering("SOLD", 26, (255, 255, 255, 255)), (4, 2))
    return layer, (photo.width - 100, photo.height - 46)


def _shadowed(photo: Image.Image) -> tuple[Image.Image, tuple[int, int]]:
    layer = lettering("fieldnotes.example", 28, (0, 0, 0, 200)).filter(ImageFilter.GaussianBlur(2))
    layer.alpha_composite(lettering("fieldnotes.example", 28, (255, 255, 255, 170)), (-1, -1))
    return layer, ((photo.width - layer.width) // 2, photo.height - 60)


def _banner(photo: Image.Image) -> tuple[Image.Image, tuple[int, int]]:
    layer = Image.new("RGBA", (200, 44), (0, 0, 30, 120))
    layer.alpha_composite(lettering("Harbour Homes", 24, (255, 210, 60, 230)), (8, 6))
    return layer, (0, 20)


MARKS: dict[str, Mark] = {
    "Thin text in a corner": _corner,
    "Outlined, scaled with the width": _scaled,
    "Faint, large and diagonal": _diagonal,
    "An opaque badge": _badge,
    "Text with a soft shadow": _shadowed,
    "A dark banner at the edge": _banner,
}


def marked(photo: np.ndarray, mark: Mark) -> tuple[np.ndarray, np.ndarray]:
    """An 8-bit RGB photo under the mark, and where that is."""
    picture = Image.fromarray(photo).convert("RGBA")
    layer = Image.new("RGBA", picture.size)
    layer.paste(*mark(picture))
    return np.array(Image.alpha_composite(picture, layer).convert("RGB")), np.array(layer)[..., 3] > 8


def spotted(photo: np.ndarray, seed: int = 0, blur: float = 1, count: int = 14) -> np.ndarray:
    """Under the dust of the sensor ``seed``. A wider aperture has more ``blur``: larger and fainter spots."""
    random, side = np.random.default_rng(seed), max(photo.shape[:2])
    rows, columns = np.indices(photo.shape[:2])
    light = np.ones(photo.shape[:2])
    for _ in range(count):
        row, column = random.uniform(0.04, 0.96, 2) * photo.shape[:2]
        radius, depth = blur * side * random.uniform(0.008, 0.022), random.uniform(0.06, 0.25) / blur**2
        distance = np.hypot(rows - row, (columns - column) * random.uniform(0.9, 1.1)) / radius
        light *= 1 - depth * (1 - np.tanh((distance - 1) * random.uniform(2, 5))) / 2
    return np.rint(photo * light[..., None]).astype(np.uint8)
