"""Lines of made-up words in many scripts and typefaces."""

import string
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from training.chance import Chance

SIZE = 56  # pixels to the em, at which every line is drawn
FONT_PACKAGES = (
    "fonts-comic-neue",
    "fonts-dejavu-core",
    "fonts-freefont-ttf",
    "fonts-liberation",
    "fonts-noto-cjk",
    "fonts-noto-core",
)


def _span(first: int, last: int) -> str:
    return "".join(map(chr, range(first, last + 1)))


_LATIN = string.ascii_lowercase + "eeeaattooiinnsshrl" * 2 + "éüñçåIATW"
_WESTERN = ["ComicNeue-*", "DejaVu*", "FreeS*", "FreeMono*", "Liberation*", "NotoSans-*", "NotoSerif-*"]
# Letters, the fonts that have them, and how often the script is drawn.
_SCRIPTS = [
    (_LATIN, _WESTERN, 9),
    (string.ascii_uppercase + string.digits, _WESTERN, 2),
    (_span(0x430, 0x44F) + "ВНПД", _WESTERN[1:], 1.5),
    (_span(0x3B1, 0x3C9), _WESTERN[1:], 0.5),
    (_span(0x4E00, 0x5FFF) + "一二三人了不的是我你，。？" * 200, ["Noto*CJK*"], 4),
    (_span(0x3041, 0x3093) + _span(0x30A1, 0x30F3) + _span(0x5B50, 0x5B90) + "ー、。", ["Noto*CJK*"], 1.5),
    (_span(0xAC00, 0xD7A3), ["Noto*CJK*"], 1.5),
    (_span(0x627, 0x63A) + _span(0x641, 0x64A) * 2, ["Noto*Arabic-*"], 2),
    (_span(0x5D0, 0x5EA), ["Noto*Hebrew-*"], 0.7),
    (_span(0x915, 0x939) + "ािीुेों", ["Noto*Devanagari-*"], 1),
    (_span(0xE01, 0xE2E) + "ะาิีุเแไ่้", ["Noto*Thai-*"], 1),
    (_span(0xB9E, 0xB9F) + "கஙசணதநபமயரலவளறனாிு", ["Noto*Tamil-*"], 0.4),
]


def draw_lines(fonts: Path, count: int) -> list[np.ndarray]:
    """``count`` (2·SIZE, w) bitmaps, with the baseline at 1.35·SIZE, in the fonts of the folder ``fonts``."""
    paths = [[sorted(fonts.rglob(name)) for name in names] for _, names, _ in _SCRIPTS]
    lines = []
    for chance in map(Chance, range(count)):
        (script,) = chance.choices(range(len(_SCRIPTS)), [weight for *_, weight in _SCRIPTS])
        font = ImageFont.truetype(chance.choice(chance.choice(paths[script])), SIZE)
        text = _sentence(_SCRIPTS[script][0], chance, has_stops=script < 7)
        line = Image.new("L", (int(font.getlength(text)) + SIZE // 2, 2 * SIZE))
        boldness = chance.choice([0, 0, 0, 0, 1, 2])
        ImageDraw.Draw(line).text((SIZE // 4, 1.35 * SIZE), text, 255, font, "ls", stroke_width=boldness)
        lines.append(np.asarray(line))
    return lines


def _sentence(letters: str, chance: Chance, *, has_stops: bool) -> str:
    stops = [""] * 8 + ([*".,?!'\":", "...", " -"] if has_stops else [])
    words = [
        "".join(chance.choices(letters, k=chance.randint(2, 7))) + chance.choice(stops)
        for _ in range(chance.choice([1, 2, 3, 3]))
    ]
    return "- " * (has_stops and chance.happens(0.1)) + " ".join(words)
