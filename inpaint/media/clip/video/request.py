"""What ``--codec``, ``--crf``, ``--bitrate`` and ``--encoder-option`` make of an encoding."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import av

from inpaint.core.errors import InputError
from inpaint.core.options import Options, check_apart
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
_SETS_RATE = re.compile(r"(^|[=:])(crf|qp|b|bitrate|lossless)=")  # also in a list such as x264-params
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


def what_fits(name: str, muxer: Muxer) -> str:
    """Advice for an encoder that has not worked in the container."""
    usual = muxer.encoders.split()
    others = (each for other, each in ENCODERS.items() if other in usual or muxer.name in each.muxers.split())
    codecs = ", ".join(dict.fromkeys(each.codec for each in others))
    if name not in ENCODERS:
        return (
            f"That encoder may need another container, or a graphics card. This one takes --codec {codecs}."
        )
    homes = ENCODERS[name].muxers.split() or ["avi"]
    if muxer.name in homes:
        return "The encoder turns them down. Give another --codec."
    suffixes = [next(suffix for suffix, each in MUXERS.items() if each.name == home) for home in homes]
    return f"That codec goes in {', '.join(suffixes)}, and this container takes --codec {codecs}."


def bitrate_for(clip: Clip, options: Options) -> int | None:
    if not isinstance(options.bitrate, str):
        return options.bitrate
    if not isinstance(clip, Video):
        raise InputError(f"--bitrate source needs a video, which {clip.path} is not. Give a rate, as in 4M.")
    return clip.bitrate


def in_pixel_format(candidates: list[Encoding], options: Options) -> list[Encoding]:
    if (wanted := given_options(options).get(_PIXEL_FORMAT)) is None or not candidates:
        return candidates
    if chosen := [each for each in candidates if each.pixel_format == wanted]:
        return chosen
    formats = ", ".join(dict.fromkeys(each.pixel_format for each in candidates))
    raise InputError(f"No encoder here writes the pix_fmt {wanted}. Give one of {formats}.")


def as_requested(encoding: Encoding, options: Options, bitrate: int | None) -> Encoding:
    given = {key: value for key, value in given_options(options).items() if key != _PIXEL_FORMAT}
    rate = _rate_options(encoding, options.crf, bitrate)
    if rate and (twice := sorted({"crf", "b", "qp"} & given.keys())):
        check_apart(options.flags_among("crf", "bitrate")[0], True, f"--encoder-option {twice[0]}", True)
    for pair in options.encoder_option:
        check_apart("--lossless", options.lossless, f"--encoder-option {pair}", bool(_SETS_RATE.search(pair)))
    replaced = _RATE_OPTIONS if rate or _RATE_OPTIONS & given.keys() else ()
    kept = {key: value for key, value in encoding.options.items() if key not in replaced}
    return replace(encoding, options=kept | rate).with_options(given)


def _rate_options(encoding: Encoding, crf: float | None, bitrate: int | None) -> dict[str, str]:
    encoder, others = encoder_named(encoding.encoder), "--codec h264, hevc, av1 or vp9"
    if bitrate and not encoder.takes_bitrate:
        raise InputError(f"{encoder.codec} has no --bitrate. Give {others}.")
    if crf is None:
        return dict.fromkeys(("b", "bt"), str(bitrate)) if bitrate else {}
    if encoder.crfs is None:
        other_way = "--bitrate, or " if encoder.takes_bitrate else ""
        raise InputError(f"{encoding.encoder} has no --crf. Give {other_way}{others}.")
    if not encoder.crfs[0] <= crf <= encoder.crfs[1]:
        raise InputError(
            f"--crf is {crf:g}. For {encoder.codec}, give {encoder.crfs[0]} to {encoder.crfs[1]}."
        )
    # libvpx takes its bit rate for a ceiling.
    return {"crf": f"{crf:g}"} | {key: value for key, value in encoding.options.items() if key == "b"}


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


def given_options(options: Options) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in options.encoder_option)
