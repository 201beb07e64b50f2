"""A clip's comparison: a contact sheet of a few frames, or a side-by-side clip."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from inpaint.core.errors import InputError
from inpaint.media.adapt import CAPACITIES
from inpaint.media.atomic import check_writable
from inpaint.media.clip import Clip, Destination, destination_for
from inpaint.media.clip.frame import ArrayFrame, Frame
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.media.picture import Still
from inpaint.media.still import write_still
from inpaint.pipeline.clip.review import View
from inpaint.review.compare import comparison

_SHEET_FRAMES = 6
_HEADING = 18  # pixels of type
_SHEET_WIDTH = 1600  # pixels of one frame's panels on the sheet, at most


@dataclass(frozen=True, kw_only=True)
class _Panels(Clip):
    """Describes a side-by-side clip to its writer."""

    def frames(self) -> Generator[Frame, None, None]:
        yield from ()


def check_comparison(path: Path, clip: Clip, overwrite: bool) -> None:
    check_writable(path, overwrite)
    if not _is_sheet(path):
        _destination(path, clip, (64, 64, 3))


def write_comparison(name: Path, path: Path, clip: Clip, views: Iterable[View], damaged: list[int]) -> None:
    """Write to ``path`` the kind of comparison that ``name`` asks for. All of ``views`` is used up."""
    if _is_sheet(name):
        among = damaged or list(range(len(clip)))
        chosen = {among[place] for place in np.linspace(0, len(among) - 1, _SHEET_FRAMES).round().astype(int)}
        rows = [_row(view, index) for index, view in enumerate(views) if index in chosen]
        write_still(path, Still(np.vstack(rows)))
        return
    frames = (
        ArrayFrame(time=view.frame.time, duration=view.frame.duration, values=_panels(view), has_alpha=False)
        for view in views
    )
    first = next(frames)
    _destination(name, clip, first.values.shape).write(chain([first], frames), path)


def _is_sheet(path: Path) -> bool:
    return (
        format_of_suffix(path) in CAPACITIES
        and format_of_suffix(path) is not Format.GIF
        and path.suffix.lower() != ".apng"
    )


def _destination(name: Path, clip: Clip, shape: tuple[int, ...]) -> Destination:
    panels = _Panels(
        path=clip.path,
        shape=(shape[0], shape[1], 3),
        dtype=np.dtype(np.uint8),
        has_alpha=False,
        timeline=clip.timeline,
    )
    destination = destination_for(panels, name, fast=True)
    if destination.is_folder:
        raise InputError(f"--compare {name} is not a picture or a clip. Use a suffix such as .png or .mp4.")
    return destination


def _panels(view: View) -> np.ndarray:
    before, after, reference = (
        None if colours is None else colours[..., : 3 if colours.shape[2] >= 3 else 1]
        for colours in (view.before, view.after, view.reference)
    )
    assert before is not None and after is not None
    picture = comparison(before, view.missing, after, reference)
    return np.pad(picture, [(0, picture.shape[0] % 2), (0, picture.shape[1] % 2), (0, 0)], mode="edge")


def _row(view: View, index: int) -> np.ndarray:
    """One frame's panels under its number and time."""
    picture = _panels(view)
    if (scale := _SHEET_WIDTH / picture.shape[1]) < 1:
        picture = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    heading = Image.new("RGB", (picture.shape[1], 2 * _HEADING), tuple(picture[0, 0].tolist()))
    text = f"Frame {index + 1}, at {float(view.frame.time):.2f} s"
    ImageDraw.Draw(heading).text(
        (_HEADING // 2, _HEADING // 2), text, "white", ImageFont.load_default(_HEADING)
    )
    return np.vstack([np.asarray(heading), picture])
