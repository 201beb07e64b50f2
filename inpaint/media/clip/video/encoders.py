"""Which encoders and pixel formats could store a clip, the best first."""

import math
from dataclasses import dataclass, replace
from itertools import product

import av
import numpy as np

from inpaint.media.clip.source import Clip
from inpaint.media.clip.video.muxers import MUXERS, Muxer
from inpaint.media.clip.video.planes import Layout
from inpaint.media.clip.video.read import Video

_FINEST_STEP = {
    "qmin": "2",
    "qmax": "2",
    "b": "1000M",
    "bt": "1000M",
}  # the quantiser, not the rate, is to limit
_VP9 = {"b": "0", "row-mt": "1", "cpu-used": "4"}
# Its note on itself names the processor, and would make the headers of two machines' pieces differ.
_QUIET_X265 = "log-level=none:frame-threads=2:info=0"


@dataclass(frozen=True)
class Encoder:
    codec: str
    muxers: str  # where players expect it
    lossy: dict[str, str] | None  # options for a visually lossless result; None where it is always exact
    exact: dict[str, str] | None = None  # options for a lossless one; None where there is none
    fast: dict[str, str] | None = None  # what `--quality fast` adds
    smallest_side: int = 1  # pixels
    crfs: tuple[int, int] | None = None  # the ends of its scale of quality, if it has one
    takes_bitrate: bool = True


_X264 = Encoder(
    "h264",
    "mp4 mov 3gp matroska avi mpegts flv nut",
    {"crf": "16", "preset": "medium"},
    {"qp": "0", "preset": "medium"},
    {"preset": "veryfast"},
    crfs=(0, 51),
)
ENCODERS = {
    "libx264": _X264,
    "libx264rgb": _X264,
    "libx265": Encoder(
        "hevc",
        "mp4 mov matroska mpegts",
        {"crf": "17", "preset": "fast", "a53cc": "1", "x265-params": _QUIET_X265},
        {"preset": "fast", "a53cc": "1", "x265-params": f"{_QUIET_X265}:lossless=1"},
        {"preset": "superfast"},
        crfs=(0, 51),
    ),
    "libvpx-vp9": Encoder(
        "vp9", "mp4 matroska webm", {"crf": "15", **_VP9}, {"lossless": "1", **_VP9}, crfs=(0, 63)
    ),
    "libvpx": Encoder(
        "vp8",
        "matroska webm ivf",
        {"crf": "4", "qmax": "12", "b": "200M", "auto-alt-ref": "0"},
        crfs=(0, 63),
    ),
    # It accepts frames of a few pixels, and then writes past its buffers.
    "libsvtav1": Encoder(
        "av1",
        "mp4 matroska webm",
        {"crf": "16", "preset": "8"},
        fast={"preset": "10"},
        smallest_side=32,
        crfs=(1, 63),
    ),
    "prores_ks": Encoder("prores", "mov matroska", {}, takes_bitrate=False),
    "dnxhd": Encoder("dnxhd", "mov", {"profile": "dnxhr_hq"}, takes_bitrate=False),
    "mpeg4": Encoder("mpeg4", "mp4 mov matroska avi", _FINEST_STEP),
    "mjpeg": Encoder("mjpeg", "mov matroska avi", _FINEST_STEP),
    "mpeg2video": Encoder("mpeg2video", "mpegts", _FINEST_STEP),
    **{name: Encoder(name, "", _FINEST_STEP) for name in ("mpeg1video", "h263", "msmpeg4v2", "wmv1", "wmv2")},
    "flv": Encoder("flv1", "", _FINEST_STEP),
    "msmpeg4": Encoder("msmpeg4v3", "", _FINEST_STEP),
    "ffv1": Encoder("ffv1", "matroska avi", None, {}, takes_bitrate=False),
    "png": Encoder("png", "mov", None, {}, takes_bitrate=False),
    **{
        name: Encoder(name, "", None, {}, takes_bitrate=False)
        for name in ("rawvideo", "qtrle", "huffyuv", "ffvhuff", "utvideo", "magicyuv")
    },
}

_PRORES_PROFILES = {"Proxy": "0", "LT": "1", "Standard": "2", "HQ": "3", "4444": "4", "XQ": "5"}


@dataclass(frozen=True)
class Encoding:
    encoder: str
    pixel_format: str
    options: dict[str, str]

    @property
    def codec(self) -> str:
        return encoder_named(self.encoder).codec

    def with_options(self, more: dict[str, str]) -> "Encoding":
        """A list of options such as ``x265-params`` is added to. Any other option is replaced."""
        lists = {
            key: f"{self.options[key]}:{value}"
            for key, value in more.items()
            if key.endswith("-params") and key in self.options
        }
        return replace(self, options=self.options | more | lists)


def encoder_named(name: str) -> Encoder:
    """One that is not in the table is left to its own defaults."""
    if name in ENCODERS:
        return ENCODERS[name]
    codec = av.Codec(name, "w")
    if codec.lossy:
        return Encoder(codec.canonical_name, "", {})
    return Encoder(codec.canonical_name, "", None, {}, takes_bitrate=False)


def layout_of(clip: Clip) -> Layout:
    if isinstance(clip, Video):
        return Layout.of(clip.pixel_format)
    bits = 8 if clip.dtype.itemsize == 1 else 16
    return Layout(
        "rgb" if clip.shape[2] > 2 else "gray", bits, clip.has_alpha and not clip.alpha_is_unused, (1, 1)
    )


def encodings(
    clip: Clip, muxer: Muxer, *, lossless: bool, fast: bool, only: list[str] | None = None
) -> list[Encoding]:
    """Every way worth trying to store ``clip``, or ``only`` those of some encoders.

    With ``lossless``, only those that keep every sample.
    """
    source, own = layout_of(clip), _own_encoders(clip, muxer)
    usual = (muxer.exact_encoders if lossless else muxer.encoders).split()
    names = [name for name in (*own, *usual) if name in av.codecs_available]
    if only is not None:
        own = [name for name in own if name in only] + [
            name for name in only if not av.Codec(name, "w").lossy
        ]
        names = [*own, *only]
    ranked = []
    for order, name in enumerate(names):
        # What players can be relied on to show is 4:2:0, unless the source itself was something else.
        common = (
            source
            if lossless or name in own or source.family == "yuv"
            else source._replace(family="yuv", block=(2, 2))
        )
        for format, options in product(_formats(name, clip), _options(name, clip, lossless, fast)):
            layout = Layout.of(format)
            lost = source.alpha > layout.alpha, source.bits > layout.bits
            changed = _changes(common, layout)
            if not (lossless and (any(lost) or changed[0] or changed[1])):
                other_name = isinstance(clip, Video) and format != clip.stored_format
                rank = (
                    *lost,
                    lossless and any(changed),
                    order,
                    *changed[:3],
                    # Of a codec that is named, 4:2:2 is expected where it has no 4:2:0.
                    abs(math.prod(common.block) - math.prod(layout.block)) if only else 0,
                    *changed[3:],
                    other_name,
                    format.startswith("yuvj"),
                )
                ranked.append((rank, Encoding(name, format, _with_viewing(clip, name, options))))
    return [encoding for _, encoding in sorted(ranked, key=lambda pair: pair[0])]


def _with_viewing(clip: Clip, name: str, options: dict[str, str]) -> dict[str, str]:
    return clip.viewing.encoder_options(name, options) if isinstance(clip, Video) else options


def _own_encoders(clip: Clip, muxer: Muxer) -> list[str]:
    if not isinstance(clip, Video):
        return []
    same_container = MUXERS.get(clip.path.suffix.lower()) == muxer and clip.demuxer == muxer.demuxer
    names = [
        name
        for name, encoder in ENCODERS.items()
        if encoder.codec == clip.codec and (same_container or muxer.name in encoder.muxers.split())
    ]
    return names[::-1] if layout_of(clip).family == "rgb" else names


def _formats(name: str, clip: Clip) -> list[str]:
    listed = av.Codec(name, "w").video_formats or ()
    formats = [format.name for format in listed if format.components]  # a graphics card's have none
    if not formats:  # raw video takes any
        formats = [clip.stored_format] if isinstance(clip, Video) else []
        formats += ["yuv420p", "yuv444p", "yuv444p16le"]
    # Left out: palettes, fewer than 8 bits, floats, interleaved chroma, and an alpha that few decoders read.
    odd = ("pal", "mono", "555", "f16", "f32", "nv", *(["yuva"] if name == "libx265" else []))
    return [format for format in formats if not any(mark in format for mark in odd)]


def _options(name: str, clip: Clip, lossless: bool, fast: bool) -> list[dict[str, str]]:
    """The encoder's options, in a list that is empty if it cannot do what is asked."""
    encoder = encoder_named(name)
    options = encoder.exact if lossless or encoder.lossy is None else encoder.lossy
    if options is None or min(clip.shape[:2]) < encoder.smallest_side:
        return []
    if name == "prores_ks" and isinstance(clip, Video) and clip.codec == "prores":
        options = {"profile": _PRORES_PROFILES.get(clip.profile or "", "auto")}
    if name == "dnxhd" and isinstance(clip, Video) and (clip.profile or "").startswith("DNXHR "):
        options = {"profile": str(clip.profile).lower().replace(" ", "_")}
    return [options | (encoder.fast or {} if fast else {})]


def _changes(source: Layout, target: Layout) -> tuple[bool, bool, bool, int, int]:
    """How far ``target`` is from ``source``, the gravest first. The first two lose something."""
    return (
        source.family != target.family and (source.family, target.family) != ("gray", "rgb"),
        bool(np.greater(target.block, source.block).any()),
        (source.family, source.alpha) != (target.family, target.alpha),
        int(np.prod(source.block) > np.prod(target.block)) + (target.block not in (source.block, (1, 1))),
        abs(target.bits - source.bits),
    )
