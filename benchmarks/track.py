"""Tracking, beside a box that stays put, OpenCV's box trackers, and the best that any box could do.

    python -m benchmarks.track --data FOLDER [real made speed]

FOLDER holds ``track/NAME.{mp4,npz}`` and ``photos/``.
"""

import sys
import time
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np

from benchmarks.parts import chosen_parts
from benchmarks.tables import print_table
from benchmarks.track_cases import CASES, Case, takes
from benchmarks.video import measured, write_clip
from inpaint.core.boxes import Box
from inpaint.core.options import Options
from inpaint.core.progress import Callback, ignore
from inpaint.masks.planning import plan_for
from inpaint.media.clip import open_clip
from inpaint.media.subject import Subject
from inpaint.plan.plan import Plan

Numbers = tuple[int, int, int, int]  # x, y, width and height
REAL = {"bmx-trees": (363, 121, 192, 257), "tennis": (151, 53, 281, 134)}
PEERS = [each for each in ("MIL", "CSRT") if hasattr(cv2, f"Tracker{each}_create")]  # CSRT is in contrib
RATE = 25
NO_LOGO = (0, 0, 0, 0)


def followed_in(path: Path, callback: Callback = ignore, **options: object) -> tuple[np.ndarray, Plan]:
    clip = open_clip([path], 10**8)
    plan, _ = plan_for(Subject.of_clip(clip), Options.of(**options), callback)
    return np.stack([plan.missing(index, clip.shape) for index in range(len(clip))]), plan


def greyed(path: Path) -> Path:
    """A copy in the working folder."""
    with av.open(path) as container:
        greys = (frame.to_ndarray(format="gray") for frame in container.decode(video=0))
        return write_clip(Path(f"grey-{path.name}"), [np.dstack([each] * 3) for each in greys], NO_LOGO)


def opencv(path: Path, box: Numbers, name: str = "MIL") -> Iterator[Numbers]:
    tracker = getattr(cv2, f"Tracker{name}_create")()
    with av.open(path) as container:
        frames = (frame.to_ndarray(format="bgr24") for frame in container.decode(video=0))
        tracker.init(next(frames), box)
        yield box
        yield from (tracker.update(frame)[1] for frame in frames)


def drawn(boxes: Iterable[Numbers], shape: tuple[int, ...]) -> np.ndarray:
    missing = np.zeros(shape, bool)
    for marks, (x, y, width, height) in zip(missing, boxes, strict=True):
        marks[max(y, 0) : y + height, max(x, 0) : x + width] = True
    return missing


def scores(missing: np.ndarray, truth: np.ndarray) -> list[str]:
    count = np.count_nonzero
    return [f"{count(missing & truth) / count(truth):.1%}", f"{count(missing) / count(truth):.1f}×"]


def box_around(marks: np.ndarray, slack: float = 0) -> Numbers:
    box = Box.around(marks)
    down, across = (round(slack * side) for side in box.shape)
    return box.left - across, box.top - down, box.shape[1] + 2 * across, box.shape[0] + 2 * down


def real(data: Path, _: Path) -> None:
    def rows() -> Iterator[list[str]]:
        for name, box in REAL.items():
            path, truth = data / f"track/{name}.mp4", np.load(data / f"track/{name}.npz")["missing"]
            for label, clip in (("`--track`", path), ("`--track`, in grey", greyed(path))):
                missing, plan = followed_in(clip, track=box)
                yield [name, label, *scores(missing, truth), len(plan.doubts)]
            peers = {"The first box": [box] * len(truth), "A perfect box": map(box_around, truth)}
            peers |= {f"OpenCV {each}": opencv(path, box, each) for each in PEERS}
            for peer, boxes in peers.items():
                yield [name, peer, *scores(drawn(boxes, truth.shape), truth), ""]

    print_table(["Clip", "Mask", "Covered", "Area", "Doubts"], rows())


def filmed(case: Case, data: Path, path: Path) -> np.ndarray:
    """Write the clip, and return its true masks."""
    frames, truth = zip(*takes(case, data), strict=True)
    write_clip(path, frames, NO_LOGO)
    return np.stack(truth)


def made(data: Path, scratch: Path) -> None:
    def row(name: str, case: Case) -> list[object]:
        truth = filmed(case, data, path := scratch / "case.mp4")
        missing, plan = followed_in(
            path, track=box_around(truth[case.at], case.slack), track_at=case.at / RATE
        )
        strays = np.count_nonzero(missing.any(axis=(1, 2)) & ~truth.any(axis=(1, 2)))
        return [
            name,
            *scores(missing, truth),
            strays,
            ", ".join(plan.marks[0].facts["ends"]),
            len(plan.doubts),
        ]

    print_table(
        ["Case", "Covered", "Area", "Stray frames", "Ends", "Doubts"], (row(*each) for each in CASES.items())
    )


def speed(data: Path, scratch: Path) -> None:
    """The same 720p pan, to and fro. The box is drawn in the middle, so half is followed backwards."""
    frames, truth = zip(
        *islice(takes(Case(photo="23", xs=(150, 480), is_rider=True, pan=3, zoom=2), data), 25), strict=True
    )
    box = box_around(truth[0])

    def row(count: int) -> list[object]:
        order = (abs((index - count // 2 + 24) % 48 - 24) for index in range(count))
        path = write_clip(scratch / f"{count}.mp4", (frames[index] for index in order), NO_LOGO)
        line = [sys.executable, "-m", "inpaint", "mask", path, "--all-frames", "--overwrite", "-q"]
        seconds, _, peak = measured(
            [*line, "--track", ",".join(map(str, box)), "--track-at", count // 2 / RATE]
        )
        return [f"`inpaint mask --track`, {count} frames", f"{1000 * seconds / count:.0f}", f"{peak:.0f}"]

    followed_in(
        write_clip(short := scratch / "short.mp4", frames, NO_LOGO), track=box
    )  # which compiles the kernels
    started = time.perf_counter()
    count = len(list(opencv(short, box)))
    peer = [f"OpenCV MIL, {count} frames", f"{1000 * (time.perf_counter() - started) / count:.0f}", ""]
    print_table(["720p", "Milliseconds a frame", "Peak MB"], [row(40), row(400), peer])


PARTS = {part.__name__: part for part in (real, made, speed)}


def main() -> None:
    for part, data in chosen_parts(PARTS, __doc__):
        part(data, Path.cwd())


if __name__ == "__main__":
    main()
