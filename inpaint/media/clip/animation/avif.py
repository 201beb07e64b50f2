"""Writing an animated AVIF."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from inpaint.core.errors import InputError
from inpaint.media.clip.animation.write import check_sides
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.clip.source import Clip
from inpaint.media.exif import PREFIX
from inpaint.media.formats.avif import LOSSY
from inpaint.media.formats.pillow import encoded
from inpaint.media.kinds import Format
from inpaint.media.picture import rescale

_LARGEST_SIDE = 32768


class _Reel(Image.Image):
    """An image that fetches each frame when Pillow's writer turns to it, so that they are not all held."""

    is_animated = True

    def __init__(self, pictures: Iterator[Image.Image], count: int) -> None:
        super().__init__()
        self._pictures, self.n_frames, self._number = pictures, count, -1
        self.seek(0)

    def tell(self) -> int:
        return self._number

    def seek(self, frame: int) -> None:
        if frame > self._number:
            if (picture := next(self._pictures, None)) is None:
                raise EOFError
            self._number, self.im, self._mode, self._size = frame, picture.im, picture.mode, picture.size


class AnimatedAvif(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        if lossless:
            raise InputError(f"{name} cannot be written --lossless. Write an .apng or a .webp instead.")
        self.picture_type(np.uint8)
        check_sides(self, _LARGEST_SIDE)
        self.note_unkept(kept=("icc", "xmp", "exif"))
        self.note_lost(["loop count"] if clip.plays > 0 else [])

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        clip, timeline = self.clip, self.clip.timeline
        milliseconds = np.rint((timeline.ticks - timeline.ticks[0]) * float(timeline.tick * 1000))
        delays = np.maximum(np.diff(milliseconds), 1).astype(int).tolist()
        exif = clip.notes.get("exif")
        notes = {
            "icc_profile": clip.icc_profile,
            "xmp": clip.notes.get("xmp"),
            "exif": exif and PREFIX + exif,
        }
        pictures = (Image.fromarray(as_rgb(rescale(frame.pixels(), np.uint8))) for frame in frames)
        content = encoded(
            _Reel(pictures, len(clip)),
            Format.AVIF,
            save_all=True,
            duration=delays + delays[-1:] * len(clip),  # a video's packet can hold a second frame
            **LOSSY,
            **{name: value for name, value in notes.items() if value},
        )
        path.write_bytes(content)
