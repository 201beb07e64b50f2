"""What ``--codec``, ``--crf``, ``--bitrate`` and ``--encoder-option`` make of an encoding."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import av

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.media.clip.source import Clip
from inpaint.media.clip.video.encoders import ENCODERS, Encoding, encoder_named
from inpaint.media.clip.video.muxers import MUXERS, Muxer
from inpaint.media.clip.video.read import Video

_ALIASES = {
    **dict.fromkeys(("avc", "x264", "h.264"), "h264"),
    **dict.fromkeys(("h265", "x265", "h.265"), "hevc"),
    "mpeg2": "mpeg2video",
    "mpeg1": "mpeg1video",
    "dnxhr": "dnxhd",
}
_RATE_OPTIONS = {"crf", "b", "bt", "qmax", "qp"}  # a rate that the user gives replaces all of these
_PIXEL_FORMAT = "pix_fmt"  # FFmpeg's command takes it, though it is no option of an encoder


def encoders_for(codec: str) -> list[str]:
    """The encoders that a codec's name, or an encoder's, stands for."""
    codec = _ALIASES.get(codec, codec)
    if names := [name for name, encoder in ENCODERS.items() if encoder.codec == codec]:
        return names
    with suppress(ValueError):
        if (found := av.Codec(codec, "w")).type == "video":
            return [found.name]
    raise InputError(
        f"--codec {codec} is no video encoder. "
        "Give h264, hevc, av1, vp9, prores, ffv1 or FFmpeg's name for one."
    )


def what_fits(encoder: str, muxer: Muxer) -> str:
    """Advice for an encoder that the container has turned down."""
    usual = muxer.encoders.split()
    codecs = [
        each.codec for name, each in ENCODERS.items() if name in usual or muxer.name in each.muxers.split()
    ]
    homes = [name for name in encoder_named(encoder).muxers.split() or ["matroska"] if name != muxer.name]
    suffixes = [next(suffix for suffix, each in MUXERS.items() if each.name == name) for name in homes]
    others = [codec for codec in dict.fromkeys(codecs) if codec != encoder_named(encoder).codec]
    ways = {"a file that ends in": suffixes, "--codec": others}
    return "Choose " + "; or ".join(f"{way} {', '.join(names)}" for way, names in ways.items() if names) + "."


def bitrate_for(clip: Clip, options: Options) -> int | None:
    if not isinstance(options.bitrate, str):
        return options.bitrate
    if not isinstance(clip, Video):
        raise InputError(f"--bitrate source needs a video, which {clip.path} is not. Give a rate, as in 4M.")
    return clip.bitrate


def in_pixel_format(candidates: list[Encoding], options: Options) -> list[Encoding]:
    if (wanted := _pairs(options).get(_PIXEL_FORMAT)) is None or not candidates:
        return candidates
    if chosen := [each for each in candidates if each.pixel_format == wanted]:
        return chosen
    formats = ", ".join(dict.fromkeys(each.pixel_format for each in candidates))
    raise InputError(f"{candidates[0].encoder} cannot write {wanted} here. Give one of {formats}.")


def as_requested(encoding: Encoding, options: Options, bitrate: int | None) -> Encoding:
    encoder, given = encoder_named(encoding.encoder), _pairs(options)
    given.pop(_PIXEL_FORMAT, None)
    rate = {}
    if options.crf is not None:
        if options.crf > encoder.highest_crf > 0:
            raise InputError(
                f"--crf is {options.crf:g}. For {encoder.codec}, give 0 to {encoder.highest_crf}."
            )
        if not encoder.highest_crf and encoding.encoder in ENCODERS:
            other = "--bitrate, or " if encoder.takes_bitrate else ""
            raise InputError(f"{encoder.codec} has no --crf. Give {other}--codec h264, hevc, av1 or vp9.")
        rate = {"crf": f"{options.crf:g}"} | {
            key: value for key, value in encoding.options.items() if key == "b"
        }
    elif bitrate:
        if not encoder.takes_bitrate:
            raise InputError(f"{encoder.codec} has no --bitrate. Give --codec h264, hevc, av1 or vp9.")
        rate = dict.fromkeys(("b", "bt"), str(bitrate))
    replaced = _RATE_OPTIONS if rate or _RATE_OPTIONS & given.keys() else ()
    kept = {key: value for key, value in encoding.options.items() if key not in replaced}
    return replace(encoding, options=kept | rate).with_options(given)


@contextmanager
def options_checked(encoder: str) -> Iterator[None]:
    """Around the opening of an encoder. Of a wrong key in ``x264-params``, FFmpeg only logs a warning."""
    level = av.logging.get_level()
    av.logging.set_level(av.logging.WARNING)
    av.logging.set_skip_repeated(False)
    try:
        with av.logging.Capture() as logs:
            yield
    except (av.FFmpegError, ValueError) as error:
        cause = logs[0][2] if logs else getattr(error, "strerror", str(error))
    else:
        marks = ("Error parsing option", "Unknown option", "Invalid value")
        cause = next((text for _, _, text in logs if text.startswith(marks)), None)
    finally:
        av.logging.set_level(level)
    if cause:
        raise InputError(
            f"{encoder} does not take these options: {' '.join(cause.split()).rstrip('.')}. "
            f"`ffmpeg -h encoder={encoder}` lists those that it has."
        )


def _pairs(options: Options) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in options.encoder_option)
