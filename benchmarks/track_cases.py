"""Clips for the tracker whose truth is known: a real rider, or a bending patch of fur, put over photos."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np
from skimage import data as samples

from inpaint.core.boxes import Box

COUNT = 50
WIDTH, HEIGHT = 640, 360  # in which places are given, whatever the clip's size
Sprite = Callable[[int], np.ndarray]  # a frame's number → (h, w, 4) bytes


@dataclass(frozen=True, kw_only=True)
class Case:
    photo: str
    xs: tuple[float, ...]  # the object's place at even steps through the clip
    is_rider: bool = False
    sizes: tuple[float, ...] = (1, 1)
    pan: float = 0  # pixels a frame
    post: tuple[int, int] | None = None  # the left and right of something in front
    has_passer_by: bool = False
    cut: int = COUNT
    slack: float = 0.03  # of the box's sides, on each side
    at: int = 0  # the frame on which the box is drawn
    zoom: int = 1


CASES = {
    "Still camera": Case(photo="01", xs=(100, 520), is_rider=True),
    "Pan, shrinking": Case(photo="05", xs=(250, 380, 300), is_rider=True, pan=6, sizes=(1.3, 0.6)),
    "Growing": Case(photo="23", xs=(150, 400), pan=-2, sizes=(0.5, 2)),
    "Stands still for a while": Case(photo="05", xs=(100, 250, 250, 250, 250, 400)),
    "Starts after a while": Case(photo="01", xs=(150, 150, 150, 300, 450), is_rider=True),
    "Never moves, pan": Case(photo="19", xs=(520, 520 - 7 * (COUNT - 1)), pan=7),
    "Behind a post": Case(photo="23", xs=(100, 540), is_rider=True, post=(300, 345)),
    "Behind a wall": Case(photo="01", xs=(80, 580), post=(220, 430)),
    "Turns round behind a wall": Case(photo="19", xs=(100, 370, 370, 100), post=(280, 480)),
    "Crossed by another": Case(photo="15", xs=(150, 480), is_rider=True, has_passer_by=True),
    "Leaves": Case(photo="05", xs=(380, 950), is_rider=True),
    "Leaves and returns": Case(photo="23", xs=(450, 760, 760, 420)),
    "Enters, box at 1.6 s": Case(photo="01", xs=(-220, 450), at=40),
    "Cut": Case(photo="19", xs=(150, 500), pan=2, cut=30),
    "Loose box": Case(photo="05", xs=(200, 480), slack=0.5),
    "Tight box": Case(photo="15", xs=(200, 480), is_rider=True, slack=-0.12),
    "Small and fast": Case(photo="01", xs=(60, 580, 60), sizes=(0.25, 0.25)),
    "1080p": Case(photo="23", xs=(150, 480), is_rider=True, pan=3, zoom=3),
}


def rider(data: Path) -> Sprite:
    """From the frames of ``bmx-trees`` in which nothing hides him, to and fro."""
    truth = np.load(data / "track/bmx-trees.npz")["missing"]
    with av.open(data / "track/bmx-trees.mp4") as container:
        frames = [frame.to_ndarray(format="rgb24") for frame in islice(container.decode(video=0), 12)]
    poses = [
        np.dstack([frame, 255 * marks.view(np.uint8)])[Box.around(marks).slices]
        for frame, marks in zip(frames, truth, strict=False)
    ]
    poses = [cv2.resize(each, None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA) for each in poses]
    return lambda index: poses[abs((index + 11) % 22 - 11)]


def blob(index: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, 60)
    radii = 42 + 9 * np.sin(3 * angles + 0.2 * index) + 6 * np.sin(5 * angles - 0.13 * index)
    points = 60 + radii[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    alpha = cv2.fillPoly(np.zeros((120, 120), np.uint8), [points.astype(np.int32)], 255, cv2.LINE_AA)
    return np.dstack([_FUR[10:130, 50:170], alpha])


_FUR = samples.chelsea()[::2, ::2]


def takes(case: Case, data: Path) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each frame, and where the object shows in it. After a cut, what looks like it is something else."""
    zoom, sprite = case.zoom, rider(data) if case.is_rider else blob
    photos = [
        cv2.imread(str(data / f"photos/kodim{name}.png"), cv2.IMREAD_COLOR_RGB) for name in (case.photo, "05")
    ]
    size = WIDTH * zoom, HEIGHT * zoom
    for index in range(COUNT):
        x, scale = (
            np.interp(index, np.linspace(0, COUNT - 1, len(each)), each) for each in (case.xs, case.sizes)
        )
        camera = zoom * np.array([[1, 0, -case.pan * index], [0, 1, -100]], float)
        frame = cv2.warpAffine(photos[index >= case.cut], camera, size, borderMode=cv2.BORDER_REFLECT)
        truth = _paste(frame, sprite(index), zoom * x, zoom * (170 + x / 20), zoom * scale) & (
            index < case.cut
        )
        if case.has_passer_by:
            truth &= ~_paste(frame, blob(index), zoom * (WIDTH - x), zoom * 200, zoom)
        if case.post:
            columns = slice(*(zoom * each for each in case.post))
            frame[:, columns], truth[:, columns] = cv2.resize(samples.brick(), size)[:, columns, None], False
        yield frame, truth


def _paste(frame: np.ndarray, sprite: np.ndarray, x: float, y: float, scale: float) -> np.ndarray:
    place = np.array([[scale, 0, x - scale * sprite.shape[1] / 2], [0, scale, y - scale * len(sprite) / 2]])
    layer = cv2.warpAffine(sprite, place, frame.shape[1::-1])
    alpha = layer[..., 3] / np.float32(255)
    frame[:] = cv2.blendLinear(np.ascontiguousarray(layer[..., :3]), frame, alpha, 1 - alpha)
    return alpha > 0.5
