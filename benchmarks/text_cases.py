"""Date stamps of several kinds, drawn over photos."""

import io
import random

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

STYLES = ("orange", "outlined", "yellow", "shadowed", "black", "slanted", "translucent")
_INKS = {"orange": (255, 120, 20), "yellow": (255, 230, 30), "black": (10, 10, 10), "slanted": (230, 30, 30)}
_FONTS = ("DejaVuSansMono-Bold.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf", "DejaVuSerif-Bold.ttf")


def dated(photo: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray, str]:
    """The RGB ``photo`` with a date, as a JPEG stores it; the date's opacity out of 255; and its style."""
    chance, style = random.Random(seed), STYLES[seed % len(STYLES)]
    height, width = photo.shape[:2]
    size = round(chance.uniform(0.05, 0.08) * min(height, width))
    font, ink = ImageFont.truetype(chance.choice(_FONTS), size), _INKS.get(style, (255, 255, 255))
    parts = chance.randint(1985, 2024), chance.randint(1, 12), chance.randint(1, 28)
    text = chance.choice(["{}/{:02}/{:02}", "{2:02}.{1:02}.{0}", "{} {} {}", "{}-{:02}-{:02} 14:37"]).format(
        *parts
    )
    place = width - size, height - size * (3 if style == "slanted" else 1)
    layer = Image.new("RGBA", (width, height), (*ink, 0))
    if style == "shadowed":
        layer = Image.new("RGBA", layer.size)
        ImageDraw.Draw(layer).text((place[0] + 2, place[1] + 2), text, "black", font, "rs")
        layer = layer.filter(ImageFilter.GaussianBlur(0.8))
    outline = {"stroke_width": 1 + size // 24, "stroke_fill": "black"} if style == "outlined" else {}
    ImageDraw.Draw(layer).text(
        place, text, (*ink, 140 if style == "translucent" else 255), font, "rs", **outline
    )
    if style == "slanted":
        layer = layer.rotate(-chance.uniform(15, 40), Image.Resampling.BICUBIC, center=place)
    stored = io.BytesIO()
    Image.alpha_composite(Image.fromarray(photo).convert("RGBA"), layer).convert("RGB").save(
        stored, "JPEG", quality=92
    )
    return np.array(Image.open(stored)), np.array(layer)[..., 3], style
