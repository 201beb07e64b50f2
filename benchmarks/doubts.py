"""How many wrong and right results get a doubt, and what is borrowed from outside a mark's time.

    python -m benchmarks.doubts --data FOLDER [fills times]

FOLDER holds ``holes/``, ``photos/``, ``everyday/``, ``overlays/`` and ``text/``.
"""

from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

import inpaint
from benchmarks.overlay_cases import decode, encode
from benchmarks.parts import chosen_parts
from benchmarks.video import print_titled
from inpaint.core.boxes import Box, whole_box
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.masks.lingering import lingering
from inpaint.masks.planning import plan_for
from inpaint.media.clip import open_clip
from inpaint.media.subject import Subject
from inpaint.pipeline.misfits import picture_doubts

CLIPS = ("overlays/car/clean.mp4", "overlays/bag/clean.mp4", "text/walkers.mp4", "crowd/crossing.mp4")


def holes(data: Path) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for mask in sorted(data.glob("holes/[bs]*/masks/*.png")):
        yield cv2.imread(mask.parents[1] / mask.name), cv2.imread(mask, 0) > 127
    for mask in sorted(data.glob("everyday/b*/*.png")):
        yield cv2.imread(data / "photos" / mask.name), cv2.imread(mask, 0) > 127


def fills(data: Path) -> None:
    cases, counts = list(holes(data)), {}
    for number, (photo, missing) in enumerate(cases):
        other = cv2.resize(cases[(number + 7) % 20][0], photo.shape[1::-1])
        blur = cv2.inpaint(photo, missing.view(np.uint8), 3, cv2.INPAINT_NS)
        results = {
            "Right: the original": photo,
            "inpaint's fill": inpaint.fill(photo, missing).data,
            "Wrong: a blur": blur,
            "Wrong: a piece of another photo": other,
            "Wrong: another photo's detail": cv2.add(
                blur, other - cv2.GaussianBlur(other * 1.0, (0, 0), 6), dtype=cv2.CV_8U
            ),
        }
        for name, result in results.items():
            filled = np.where(missing[..., None], result, photo)
            counts[name] = counts.get(name, 0) + bool(
                picture_doubts(filled, missing, 0, whole_box(photo.shape))
            )
    rows = ([name, f"{count} of {len(cases)}"] for name, count in counts.items())
    print_titled("Fills with a doubt", ["In the hole", "Doubted"], rows)


def times(data: Path) -> None:
    """A box is given for frames 20 to 29 of 50. What it holds is drawn in the frames ``shown``."""
    kinds = {
        "Always there": range(50),
        "A changing clock": range(50),
        "Two frames longer": range(18, 32),
        "Only then": range(20, 30),
    }
    counts = {name: np.zeros(3, int) for name in kinds}
    random, total = np.random.default_rng(0), 0
    for clean in (decode(data / name, 50) for name in CLIPS):
        for opacity in (1, 1, 0.6, 0.4):
            x, y = (int(random.integers(10, side - 150)) for side in clean.shape[2:0:-1])
            ink, box = random.choice([0, 255], 3).tolist(), Box(y, x, y + 40, x + 130)
            total += 1
            for name, shown in kinds.items():
                frames = clean.copy()
                for index in shown:
                    text = f"12:{index * 7 // 10:02}" if "clock" in name else "News 24"
                    drawn = cv2.putText(frames[index].copy(), text, (x + 8, y + 29), 0, 0.9, ink, 2)
                    frames[index] = cv2.addWeighted(drawn, opacity, frames[index], 1 - opacity, 0)
                clip = open_clip([encode(Path(f"{total}{name}.mp4"), frames)], 10**8)
                options = Options.of(box=f"{box.left},{box.top},130,40@0.8-1.2")
                staying, doubts = lingering(plan_for(Subject.of_clip(clip), options, ignore)[0], clip, ignore)
                lends = {index for index in range(50) if not 20 <= index < 30 and not staying.used(index)}
                counts[name] += [bool(lends & set(shown)), bool(lends - set(shown)), bool(doubts)]
    rows = ([name, *(f"{each} of {total}" for each in row)] for name, row in counts.items())
    print_titled(
        "A box with a time", ["Lettering", "Borrowed from", "Clean frames borrowed from", "Doubted"], rows
    )


PARTS = {part.__name__: part for part in (fills, times)}


def main() -> None:
    for part, data in chosen_parts(PARTS, __doc__):
        part(data)


if __name__ == "__main__":
    main()
