"""Reading animated GIF, PNG, WebP and AVIF files with Pillow."""

import struct
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from PIL import AvifImagePlugin, GifImagePlugin, Image, PngImagePlugin, WebPImagePlugin

from inpaint.core.errors import InputError
from inpaint.media.adapt import metadata_words
from inpaint.media.clip.frame import ArrayFrame
from inpaint.media.clip.source import Clip, Timeline
from inpaint.media.exif import clean_exif, clean_xmp
from inpaint.media.formats import gif, png_chunks
from inpaint.media.formats.avif import layout_of, other_items
from inpaint.media.formats.webp import has_chunk, other_chunks
from inpaint.media.kinds import Format, check_size, decoding, read_head

_READERS: dict[Format, Callable[[Path], Image.Image]] = {
    Format.GIF: GifImagePlugin.GifImageFile,
    Format.PNG: PngImagePlugin.PngImageFile,
    Format.WEBP: WebPImagePlugin.WebPImageFile,
    Format.AVIF: AvifImagePlugin.AvifImageFile,
}
_MODES = {1: "L", 2: "LA", 3: "RGB", 4: "RGBA"}
_NOTES = ("comment", "xmp", "exif")
TOO_BRIEF = Fraction(1, 100)  # seconds; browsers slow down a frame that lasts no longer
_PNG_DEPTH = 24  # the byte of a PNG file that holds it


@dataclass(frozen=True, kw_only=True)
class Animation(Clip):
    format: Format
    durations: tuple[Fraction, ...]
    skipped: int  # an animated PNG may start with a picture for viewers that cannot play it
    subsampled: bool

    @property
    def suffixes(self) -> tuple[str, ...]:
        return (f".{self.format.lower()}",)

    def shown_for(self, duration: Fraction) -> Fraction:
        return _shown_for(duration, self.format)

    def frames(self) -> Generator[ArrayFrame, None, None]:
        with closing(self._shallow() if self.dtype == np.uint8 else self._deep()) as pictures:
            for index, (values, duration) in enumerate(zip(pictures, self.durations, strict=False)):
                time, values = self.timeline.time(index), np.atleast_3d(values)
                yield ArrayFrame(
                    time=time,
                    duration=duration,
                    values=values,
                    has_alpha=self.has_alpha,
                    subsampled=self.subsampled,
                )

    def _shallow(self) -> Generator[np.ndarray, None, None]:
        with _opened(self.path, self.format) as image:
            for _ in _each_frame(image, self.skipped):
                # Pillow enlarges a GIF for a frame that overhangs it, where players cut the frame.
                yield np.array(image.convert(_MODES[self.shape[2]]))[: self.shape[0], : self.shape[1]]

    def _deep(self) -> Generator[np.ndarray, None, None]:
        """Pillow would cut 16 bits to 8."""
        from inpaint.media.clip.video.demux import open_container

        with decoding(self.path, self.format), open_container(self.path) as container:
            for picture in container.decode(video=0):
                channels = {1: [0], 2: [0, 3], 3: [0, 1, 2], 4: [0, 1, 2, 3]}[self.shape[2]]
                yield picture.to_ndarray(format="rgba64le")[..., channels]


def open_animation(path: Path, format: Format, max_pixels: int) -> Animation:
    """Decode the whole file once: only that gives every delay, and shows a truncated one."""
    with decoding(path, format):
        for size in _stated_sizes(path, format):
            check_size(path, *size, max_pixels)
    with _opened(path, format) as image:
        width, height = image.size
        check_size(path, width, height, max_pixels)
        about, is_grey = dict(image.info), format is Format.PNG and image.mode in ("1", "L", "LA", "I;16")
        skipped = int(about.get("default_image", False))
        has_channel, shows_through = format is not Format.GIF and image.has_transparency_data, False
        durations = []
        for _ in _each_frame(image, skipped):
            check_size(path, *image.size, max_pixels)
            image.load()
            durations.append(Fraction(image.info.get("duration", 0) / 1000).limit_denominator(65535))
            shows_through = shows_through or _shows_through(image)
        has_alpha = has_channel or shows_through
        shape = height, width, (1 if is_grey else 3) + has_alpha
    if format is Format.GIF and not _ends_as_gif(path):
        raise InputError(f"{path} is truncated: it ends in mid-animation. Fetch it again.")
    loop = about.get("loop")
    is_lossy_webp = format is Format.WEBP and has_chunk(path, b"VP8 ", in_frames=True)
    return Animation(
        path=path,
        shape=shape,
        dtype=np.dtype(
            np.uint16 if format is Format.PNG and read_head(path, 32)[_PNG_DEPTH] == 16 else np.uint8
        ),
        has_alpha=has_alpha,
        alpha_is_unused=not shows_through,
        is_timed=True,
        timeline=Timeline.of_durations([_shown_for(duration, format) for duration in durations]),
        is_lossy=format is Format.AVIF or is_lossy_webp,
        subsampled=is_lossy_webp or (format is Format.AVIF and layout_of(path).subsampled),
        plays=(1 if loop is None else loop and loop + 1)
        if format is Format.GIF
        else loop or 0,  # GIF counts repeats
        icc_profile=about.get("icc_profile"),
        notes=_notes(about),
        warnings=(f"The still picture that stands in for {path} is left out.",) * skipped,
        format=format,
        extras=_other_parts(path, format),
        durations=tuple(durations),
        skipped=skipped,
    )


def _notes(about: dict[Any, Any]) -> dict[str, bytes]:
    notes = {key: about[key] for key in _NOTES if isinstance(about.get(key), bytes)}
    cleaned = notes | {"xmp": clean_xmp(notes.get("xmp")), "exif": clean_exif(notes.get("exif"))}
    return {key: value for key, value in cleaned.items() if value}


def _other_parts(path: Path, format: Format) -> tuple[str, ...]:
    """Words for what the file holds besides its frames, its ICC profile and its notes."""
    with decoding(path, format):
        if format is Format.PNG:
            data = path.read_bytes()
            chunks = png_chunks.lasting_chunks(data)
            words = [
                word for word in metadata_words(png_chunks.metadata_of(chunks)) if word in ("DPI", "text")
            ]
            return *words, *png_chunks.extra_words(chunks), *png_chunks.dropped_words(data)
        readers = {Format.GIF: gif.other_extensions, Format.WEBP: other_chunks, Format.AVIF: other_items}
        return tuple(readers[format](path))


def _shown_for(duration: Fraction, format: Format) -> Fraction:
    """Players take no delay, and in a GIF one of a hundredth of a second too, for a tenth."""
    return duration if duration > (TOO_BRIEF if format is Format.GIF else 0) else Fraction(1, 10)


@contextmanager
def _opened(path: Path, format: Format) -> Iterator[Image.Image]:
    with decoding(path, format), _READERS[format](path) as image:
        yield image


def _each_frame(image: Image.Image, first: int) -> Iterator[None]:
    for index in count(first):
        try:
            image.seek(index)
        except EOFError:
            if index < getattr(image, "n_frames", 0):
                raise
            return
        yield


def _shows_through(image: Image.Image) -> bool:
    return image.has_transparency_data and bool(np.asarray(image.convert("RGBA"))[..., 3].min() < 255)


def _stated_sizes(path: Path, format: Format) -> Iterable[tuple[int, int]]:
    """Merely opening these, or turning to a GIF's next frame, allocates a whole canvas."""
    head = read_head(path, 32).ljust(32, b"\0")
    if format is Format.WEBP and head[12:16] == b"VP8X":
        return [(int.from_bytes(head[24:27], "little") + 1, int.from_bytes(head[27:30], "little") + 1)]
    if format is Format.PNG:
        return [struct.unpack(">II", head[16:24])]
    return gif.frame_sizes(path) if format is Format.GIF else []


def _ends_as_gif(path: Path) -> bool:
    """Whether the blocks lead to the trailer. Pillow takes the end of the file for one."""
    return any(mark not in b",!" for mark, _ in gif.blocks(path))
