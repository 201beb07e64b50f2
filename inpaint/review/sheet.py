"""Showing a clip: a contact sheet of a few frames, or a clip of one picture for each frame."""

from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from inpaint.core.choices import Quality
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.media.adapt import CAPACITIES
from inpaint.media.clip import Clip, Destination, destination_for
from inpaint.media.clip.arrays import PlannedClip
from inpaint.media.clip.frame import ArrayFrame
from inpaint.media.clip.source import Timeline
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.media.picture import Still
from inpaint.media.still import write_still
from inpaint.review.compare import PAPER

Drawing = Callable[[], np.ndarray]  # gives one frame's (H, W, 3) uint8 picture, if that is needed

_SHEET_FRAMES = 6
_HEADING = 18  # pixels of type
_SHEET_WIDTH = 1600  # pixels of one frame's picture on the sheet, at most
_TRIAL_SHAPE = (64, 64)  # any that every encoder takes


def check_sheet_name(name: Path, clip: Clip) -> None:
    if not _is_picture(name):
        _destination(name, clip, _TRIAL_SHAPE)


def write_sheet(name: Path, path: Path, clip: Clip, drawings: Iterable[Drawing], shares: np.ndarray) -> None:
    """Write to ``path`` what ``name`` asks for, and use up ``drawings``. Damaged frames are preferred."""
    if _is_picture(name):
        among = np.flatnonzero(shares) if shares.any() else np.arange(len(shares))
        chosen = among[np.linspace(0, len(among) - 1, _SHEET_FRAMES).round().astype(int)]
        rows = [_row(draw(), index, clip.timeline) for index, draw in enumerate(drawings) if index in chosen]
        write_still(path, Still(np.vstack(rows)))
        return
    pictures = (_even(draw()) for draw in drawings)
    first = next(pictures)
    _destination(name, clip, first.shape).write(timed(chain([first], pictures), clip.timeline), path)


def timed(pictures: Iterable[np.ndarray], timeline: Timeline) -> Iterable[ArrayFrame]:
    for index, values in zip(range(len(timeline)), pictures, strict=False):
        start, end = timeline.time(index), timeline.time(index + 1)
        yield ArrayFrame(time=start, duration=end - start, values=values, has_alpha=False)


def _is_picture(name: Path) -> bool:
    format = format_of_suffix(name)
    return format in CAPACITIES and format is not Format.GIF and name.suffix.lower() != ".apng"


def _destination(name: Path, clip: Clip, shape: tuple[int, ...]) -> Destination:
    planned = PlannedClip.of(clip.path, (*shape[:2], 3), clip.timeline)
    destination = destination_for(planned, name, Options(quality=Quality.FAST))
    if destination.is_folder:
        raise InputError(f"{name} is not a picture or a clip. Use a suffix such as .png or .mp4.")
    return destination


def _even(picture: np.ndarray) -> np.ndarray:
    return np.pad(picture, [(0, picture.shape[0] % 2), (0, picture.shape[1] % 2), (0, 0)], mode="edge")


def _row(picture: np.ndarray, index: int, timeline: Timeline) -> np.ndarray:
    """One frame's picture under its number and time."""
    picture = _even(picture)
    if (scale := _SHEET_WIDTH / picture.shape[1]) < 1:
        picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    heading = Image.new("RGB", (picture.shape[1], 2 * _HEADING), PAPER)
    text = f"Frame {index + 1}, at {float(timeline.time(index) - timeline.time(0)):.2f} s"
    ImageDraw.Draw(heading).text(
        (_HEADING // 2, _HEADING // 2), text, "white", ImageFont.load_default(_HEADING)
    )
    return np.vstack([np.asarray(heading), picture])
