"""The openly licensed pictures and fonts that scenes are made of. docs/dust.md lists their licences."""

import string
import subprocess
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from training.chance import Chance

# Debian 12 package → the files that are taken from it, under usr/share.
PHOTOS = {
    "lomiri-wallpapers-16.04": [
        f"backgrounds/{name}_by_*.jpg"
        for name in [
            "Bridge",
            "Dragonfly",
            "Picture_0B",
            "Picture_1A",
            "Wine",
            "aitzgorri",
            "free",
            "friends",
            "greentock",
            "life",
            "picosdeeuropa",
            "seeding",
            "sunset",
        ]
    ],
    "mate-backgrounds": ["backgrounds/mate/nature/*.jpg"],
    "palapeli-data": ["palapeli/collection/*.jpg"],
    "plasma-workspace-wallpapers": [
        f"wallpapers/{name}/contents/images/2560x1600.jpg"
        for name in [
            "BytheWater",
            "ColdRipple",
            "ColorfulCups",
            "DarkestHour",
            "EveningGlow",
            "FallenLeaf",
            "Grey",
            "Kite",
            "OneStandsOut",
            "Path",
            "summer_1am",
        ]
    ],
    "tuxpaint-data": ["tuxpaint/templates/*.jpg"],
}
CUTOUTS = {
    "tuxpaint-stamps-default": [
        f"tuxpaint/stamps/{name}/**/*.png"
        for name in [
            "animals",
            "clothes",
            "hobbies",
            "household",
            "military",
            "people",
            "symbols/money",
            "town",
            "vehicles",
        ]
    ]
}
PORTRAITS = {
    "flare-game": ["games/flare/mods/fantasycore/images/portraits/*male*.png"],
    "python-matplotlib-data": ["matplotlib/mpl-data/sample_data/grace_hopper.jpg"],
    "wesnoth-1.16-data": ["games/wesnoth/1.16/data/core/images/portraits/humans/[d-m]*.png"],
}
FONTS = {
    "fonts-dancingscript": ["fonts/opentype/dancingscript/*.otf"],
    "fonts-dejavu-core": ["fonts/truetype/dejavu/*.ttf"],
    "fonts-freefont-ttf": ["fonts/truetype/freefont/*.ttf"],
}
SKIMAGE_PHOTOS = ["astronaut.png", "brick.png", "camera.png", "chelsea.png", "gravel.png", "rocket.jpg"]

# Most wallpapers show nature. People, buildings and machines are rarer, and hold more that looks like dust.
_FAVOURED = [
    "astronaut",
    "camera",
    "castle",
    "cincinnati",
    "Bridge",
    "EveningGlow",
    "friends",
    "lighthouse",
    "rocket",
    "Wine",
    "wool",
]
# The point between the eyes, as shares of the width and the height. The painted portraits are all alike.
_PHOTOGRAPHED, _PAINTED = {"astronaut": (0.44, 0.2), "grace_hopper": (0.52, 0.32)}, (0.52, 0.42)
_FAVOUR = 4  # how many times as often they are drawn
_LONG_SIDES = (1400, 900, 560, 360)  # pixels; the sizes at which each photo is kept
_PORTRAIT_SIDES = (400, 260, 170)  # the same for portraits
_SHEET_SIDE = 320  # pixels
_SHEETS = 240


@dataclass(frozen=True)
class Sources:
    photos: list[np.ndarray]  # (H, W, 3) uint8
    cutouts: list[np.ndarray]  # (H, W, 4) uint8, objects on nothing
    sheets: list[np.ndarray]  # (H, W) uint8, the ink of lettering
    portraits: list[np.ndarray]  # (H, W, 4) uint8, people on nothing; only the network for cracks sees them


def load(folder: Path) -> Sources:
    """Read the sources from ``folder``, downloading the packages that it lacks."""
    for package in (*PHOTOS, *CUTOUTS, *PORTRAITS, *FONTS):
        fetch(package, folder)
    samples = [Path(str(files("skimage") / "data" / name)) for name in SKIMAGE_PHOTOS]
    photos = []
    for path in _matching(PHOTOS, folder) + samples:
        favoured = any(part.startswith(tuple(_FAVOURED)) for part in path.parts[-4:])
        photos += _at_each_size(path) * (_FAVOUR if favoured else 1)
    cutouts = [_cutout(path) for path in _matching(CUTOUTS, folder)]
    fonts = _matching(FONTS, folder)
    people = _matching(PORTRAITS, folder)
    people += [path for path in (*people, *samples) if path.stem in _PHOTOGRAPHED] * 2 * _FAVOUR
    portraits = [_cutout(path, side) for path in people for side in _PORTRAIT_SIDES]
    portraits += [
        _face(_cutout(path, side), path)
        for path in people
        if "wesnoth" not in path.parts
        for side in _PORTRAIT_SIDES
    ]
    return Sources(photos, cutouts, [_sheet(fonts, Chance(seed)) for seed in range(_SHEETS)], portraits)


def fetch(package: str, folder: Path) -> None:
    """Unpack a Debian package into ``folder``, without installing it."""
    if (folder / "usr/share/doc" / package).exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["apt-get", "download", package], cwd=folder, check=True)
    for archive in folder.glob(f"{package}_*.deb"):
        subprocess.run(["dpkg-deb", "--extract", archive, folder], check=True)
        archive.unlink()


def _matching(table: dict[str, list[str]], folder: Path) -> list[Path]:
    share = folder / "usr/share"
    return [
        path for patterns in table.values() for pattern in patterns for path in sorted(share.glob(pattern))
    ]


def _at_each_size(path: Path) -> list[np.ndarray]:
    with Image.open(path) as file:
        file.draft("RGB", (_LONG_SIDES[0], _LONG_SIDES[0] // 2))
        photo = np.asarray(file.convert("RGB"))
    factors = [min(side / max(photo.shape), 1) for side in _LONG_SIDES]
    return [cv2.resize(photo, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA) for factor in factors]


def _cutout(path: Path, side: int = 400) -> np.ndarray:
    with Image.open(path) as file:
        cutout = file.convert("RGBA")
    cutout.thumbnail((side, side))
    return np.asarray(cutout)


def _face(portrait: np.ndarray, path: Path) -> np.ndarray:
    """The part around the eyes, whose whites and lids are the likest to cracks."""
    across, down = _PHOTOGRAPHED.get(path.stem, _PAINTED)
    height, width, _ = portrait.shape
    top, left = round((down - 0.18) * height), round((across - 0.2) * width)
    return portrait[top : top + round(0.42 * height), left : left + round(0.4 * width)].copy()


def _sheet(fonts: list[Path], chance: Chance) -> np.ndarray:
    """Lines of made-up words, rich in the full stops and dashes that look most like dust."""
    size = round(chance.scale(8, chance.choice([20, 56])))
    font = ImageFont.truetype(chance.choice(fonts), size, layout_engine=ImageFont.Layout.BASIC)
    letters = chance.choice(
        [string.ascii_lowercase + "eeiiijtl"] * 2 + [string.ascii_uppercase, string.digits]
    )
    sheet = Image.new("L", (_SHEET_SIDE, _SHEET_SIDE))
    for top in range(0, _SHEET_SIDE, round(size * chance.choice([1.1, 1.3, 1.6, 3, 5]))):
        words = [
            "".join(chance.choices(letters, k=chance.randint(1, 8))) + chance.choice("       .,.,:;'-/!)\"")
            for _ in range(chance.randint(40, 120) // size + 1)
        ]
        ImageDraw.Draw(sheet).text((chance.randint(-9, 40), top), " ".join(words), 255, font)
    return np.asarray(sheet)
