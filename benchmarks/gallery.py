"""Make the damaged samples, and the manual's pictures of them, from scikit-image's free photos.

python -m benchmarks.gallery
"""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

from benchmarks import damage
from benchmarks.fillers import FILLERS, TITLES, measure
from inpaint.core.metrics import psnr

SAMPLES, IMAGES = Path("sample_images"), Path("docs/images")
PEERS = ("telea", "biharmonic", "fsr-fast", "gmic")
DETAIL, ZOOM = 128, 1.5  # the side of a close-up in pixels, and its enlargement

Sample = tuple[np.ndarray, np.ndarray, tuple[int, int]]  # photo, missing, and the corner of its close-up


def samples() -> dict[str, Sample]:
    random = np.random.default_rng(3)
    astronaut, coffee, chelsea = data.astronaut(), data.coffee(), data.chelsea()
    hole = cv2.ellipse(np.zeros(chelsea.shape[:2], np.uint8), (105, 190), (48, 40), 20, 0, 360, 1, -1)
    return {
        "astronaut-scratched": (astronaut, damage.scratches(astronaut.shape, random, 14), (280, 110)),
        "coffee-text": (coffee, damage.text(coffee.shape, random), (210, 290)),
        "chelsea-hole": (chelsea, hole.view(bool), (126, 41)),
    }


def damaged(photo: np.ndarray, missing: np.ndarray) -> np.ndarray:
    return np.where(missing[..., None], np.uint8(255), photo)


def sheet(rows: list[list[tuple[str, Image.Image]]], path: Path) -> None:
    """Save rows of captioned pictures as one JPEG."""
    gap, caption = 4, 20
    width = max(sum(picture.width + gap for _, picture in row) for row in rows) - gap
    page = Image.new("RGB", (width, sum(row[0][1].height + caption for row in rows)), "white")
    draw, top = ImageDraw.Draw(page), 0
    for row in rows:
        left = 0
        for title, picture in row:
            draw.text((left + 2, top + 3), title, "black", ImageFont.load_default(12))
            page.paste(picture, (left, top + caption))
            left += picture.width + gap
        top += row[0][1].height + caption
    page.save(path, quality=92, subsampling=0)


def close_up(picture: np.ndarray, corner: tuple[int, int]) -> Image.Image:
    part = Image.fromarray(picture[corner[0] :, corner[1] :][:DETAIL, :DETAIL])
    return part.resize((int(DETAIL * ZOOM),) * 2, Image.Resampling.LANCZOS)


def main() -> None:
    made = samples()
    for name, (photo, missing, _) in made.items():
        Image.fromarray(damaged(photo, missing)).save(SAMPLES / f"{name}.png", optimize=True)
        Image.fromarray(missing).save(SAMPLES / "masks" / f"{name}.png", optimize=True)
    cases = [(photo, missing) for photo, missing, _ in made.values()]
    results = {name: measure(name, cases).results for name in (*PEERS, "balanced") if name in FILLERS}

    pair = [
        ("Before", Image.fromarray(damaged(*cases[0]))),
        ("After", Image.fromarray(results["balanced"][0])),
    ]
    sheet([[(title, picture.crop((0, 0, 440, 400))) for title, picture in pair]], IMAGES / "before-after.jpg")
    rows = []
    for index, (photo, missing, corner) in enumerate(made.values()):
        row = [("Damaged", close_up(damaged(photo, missing), corner))]
        for name, filled in results.items():
            title = f"{TITLES[name]}, {psnr(filled[index], photo, 255, missing):.1f} dB"
            row.append((title, close_up(filled[index], corner)))
        rows.append(row)
    sheet(rows, IMAGES / "peers.jpg")


if __name__ == "__main__":
    main()
