"""Clips to and from disk, a frame at a time: videos, animations, folders of frames and TIFF stacks."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.source import Clip
from inpaint.media.contents import Kind, kind_of
from inpaint.media.kinds import SUFFIXES, Format, format_of

__all__ = ["Clip", "Destination", "destination_for", "open_clip"]


def open_clip(paths: Sequence[Path], max_pixels: int) -> Clip:
    """Open one file or folder, or several files that are the frames. Sizes are checked before decoding."""
    path = paths[0]
    if len(paths) > 1 or path.is_dir() or kind_of(path) is Kind.STILL:
        from inpaint.media.clip.folder import open_frames

        return open_frames(paths, max_pixels)
    status = path.stat()
    return _open_file(
        path, max_pixels, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    )


@lru_cache(maxsize=4)  # a file is opened to be checked and again to be filled, and may be very long
def _open_file(path: Path, max_pixels: int, version: tuple[int, ...]) -> Clip:
    format = format_of(path)
    if format is Format.VIDEO:
        from inpaint.media.clip.video.read import open_video

        return open_video(path, max_pixels)
    if format is Format.TIFF:
        from inpaint.media.clip.stack import open_stack

        return open_stack(path, max_pixels)
    if format in (Format.NPY, Format.NPZ):
        raise InputError(f"{path} is an array, not a clip. From Python, inpaint.fill_video takes arrays.")
    from inpaint.media.clip.animation.read import open_animation

    return open_animation(path, format, max_pixels)


def destination_for(clip: Clip, name: Path, options: Options, *, own_format: bool = False) -> Destination:
    """How to write ``clip`` as the kind of file that ``name`` asks for, or an error if that cannot be done.

    With ``own_format`` the name was made from the input's, whose suffix may be wrong or absent.
    """
    from inpaint.media.clip.animation.avif import AnimatedAvif
    from inpaint.media.clip.animation.gif import AnimatedGif
    from inpaint.media.clip.animation.write import AnimatedPng, AnimatedWebp
    from inpaint.media.clip.folder import Folder, FrameFiles

    suffix, lossless = name.suffix.lower(), options.lossless
    if own_format and clip.suffixes and suffix not in clip.suffixes:
        suffix = clip.suffixes[0]
    format = SUFFIXES.get(suffix)
    if name.is_dir() or not suffix or (isinstance(clip, FrameFiles) and (own_format or format is None)):
        return Folder(clip, name, lossless)
    if format is Format.TIFF:
        from inpaint.media.clip.stack import TiffPages

        return TiffPages(clip, name, lossless)
    animations: dict[Format, Callable[[Clip, Path, bool], Destination]] = {
        Format.GIF: AnimatedGif,
        Format.PNG: AnimatedPng,
        Format.WEBP: AnimatedWebp,
        Format.AVIF: AnimatedAvif,
    }
    if format in animations:
        return animations[format](clip, name, lossless)
    from inpaint.media.clip.video.muxers import MUXERS
    from inpaint.media.clip.video.write import VideoFile

    if suffix not in MUXERS:
        raise InputError(
            f"A clip cannot be written as {name.name}. "
            "Use -o with a suffix such as .mp4, .mkv, .mov, .ts, .gif, .apng or .tif, or a folder of frames."
        )
    return VideoFile(clip, name, options, MUXERS[suffix])
