"""Make the damaged samples, and the manual's pictures of them, from scikit-image's free photos.

python -m benchmarks.gallery
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

from benchmarks import damage, dusting, overlay_cases, text_cases
from benchmarks.fillers import FILLERS, TITLES, measure
from inpaint import fill_file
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


def dusty_scan() -> np.ndarray:
    """The coffee photo, which the dust network was not trained on, as a scanned negative."""
    random = np.random.default_rng(3)
    film = dusting.as_film(data.coffee(), random)
    return dusting.under(film, dusting.dust(film.shape, random, specks=120, hairs=6), 250)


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


def broadcast(count: int, height: int, width: int) -> Iterator[np.ndarray]:
    """The RGBA layers of a translucent logo and two subtitles."""
    for index, logo in enumerate(overlay_cases.Logo("badge", 0.14, 0.55)(count, height, width)):
        layer, font = Image.fromarray(logo), ImageFont.load_default(20)
        text = "One espresso, please." if index < count // 2 else "It is on the house today."
        place = width / 2, height - 26
        ImageDraw.Draw(layer).text(place, text, "white", font, "mm", stroke_width=2, stroke_fill="black")
        yield np.asarray(layer)


def overlays() -> None:
    photo, source = (
        cv2.resize(data.coffee(), (900, 600), interpolation=cv2.INTER_CUBIC),
        SAMPLES / "coffee-tv.mp4",
    )
    corners = ((int(230 - 220 * np.cos(t / 12)), int(170 + 150 * np.sin(t / 9))) for t in range(75))
    overlay_cases.overlaid(np.stack([photo[y : y + 248, x : x + 440] for x, y in corners]), broadcast, source)
    with tempfile.TemporaryDirectory() as scratch:
        fill_file(source, output := Path(scratch, "after.mkv"), find=["logo", "subtitles"], lossless=True)
        pair = {"Before": source, "After --find logo --find subtitles": output}
        row = [(title, Image.fromarray(overlay_cases.decode(path)[26])) for title, path in pair.items()]
    sheet([row], IMAGES / "overlays.jpg")


def main() -> None:
    overlays()
    Image.fromarray(dusty_scan()).save(SAMPLES / "coffee-dusty.png", optimize=True)
    Image.fromarray(text_cases.dated(data.coffee(), 2)[0]).save(SAMPLES / "coffee-dated.jpg", quality=92)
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
