"""The containers that a video can be written in. A row says all that differs."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Muxer:
    name: str  # FFmpeg's
    demuxer: str  # the first of FFmpeg's names for what reads it
    suffixes: str  # the usual one first
    # Encoders to try after the source's own. A later one is taken only if it keeps what an earlier one loses.
    encoders: str
    exact_encoders: str = ""  # the same for --lossless
    sound: str | None = None  # what other sound is converted to; None where there is no sound
    text: str | None = None  # the same for subtitles
    copies: str | None = None  # the codecs that can be copied into it, where it would take any and spoil it
    options: dict[str, str] = field(default_factory=dict)
    rotates: bool = False  # it has a tag for the orientation
    times_frames: bool = True  # otherwise they follow each other at one rate
    times_sound: bool = True  # otherwise it plays from the start, without a pause


# Sound often starts just before zero, and would push every frame back by as much.
_FROM_ZERO = {"avoid_negative_ts": "disabled"}
# Microseconds by which data comes ahead of its time, for a receiver to buffer it. FFmpeg's command has this.
_BUFFERED = {"max_delay": "700000"}
_X26X, _EXACT_X26X = "libx264 libx265", "libx264 libx264rgb libx265"
_BROADCAST = "aac aac_latm mp2 mp3 ac3 eac3 dts truehd opus s302m dvb_subtitle"

_TRANSPORT = Muxer(
    "mpegts", "mpegts", ".ts .m2t .tp .trp", _X26X, _EXACT_X26X, "aac", None, _BROADCAST, _BUFFERED
)
_PROGRAM = Muxer(
    "mpeg",
    "mpeg",
    ".mpg .mpeg .m2p",
    "mpeg2video libx264",
    "libx264",
    "mp2",
    None,
    "mp2 mp3 ac3 dts",
    _BUFFERED,
)
_MP4 = Muxer(
    "mp4", "mov", ".mp4 .m4v .f4v", _X26X, f"{_EXACT_X26X} libvpx-vp9 ffv1", "aac", "mov_text", rotates=True
)
_MATROSKA = Muxer(
    "matroska", "matroska", ".mkv", "libx264 ffv1", "ffv1", "flac", "subrip", None, _FROM_ZERO, rotates=True
)
_ALL = (
    _MP4,
    replace(
        _MP4,
        name="mov",
        suffixes=".mov .qt",
        encoders=f"{_X26X} prores_ks",
        exact_encoders=f"{_EXACT_X26X} png",
    ),
    replace(_MP4, name="3gp", suffixes=".3gp .3g2", encoders="libx264", exact_encoders="libx264"),
    _MATROSKA,
    replace(
        _MATROSKA,
        name="webm",
        suffixes=".webm",
        encoders="libvpx-vp9 libsvtav1",
        exact_encoders="libvpx-vp9",
        sound="libopus",
        text="webvtt",
    ),
    Muxer(
        "avi", "avi", ".avi .divx", "libx264 ffv1", "ffv1", "pcm_s16le", options=_FROM_ZERO, times_sound=False
    ),
    _TRANSPORT,
    replace(
        _TRANSPORT,
        suffixes=".m2ts .mts .tod",
        sound="ac3",
        copies="ac3 eac3 dts truehd pcm_bluray hdmv_pgs_subtitle",
        options=_BUFFERED | {"mpegts_m2ts_mode": "1"},
    ),
    _PROGRAM,
    replace(_PROGRAM, name="vob", suffixes=".vob", sound="ac3", copies="mp2 ac3 dts pcm_dvd dvd_subtitle"),
    Muxer("flv", "flv", ".flv", "libx264", "libx264", "aac", copies="aac mp3"),
    Muxer("asf", "asf", ".wmv .asf", "wmv2 libx264", "ffv1", "wmav2", copies="wmav1 wmav2 wmapro mp3"),
    Muxer("ogg", "ogg", ".ogv", "libvpx", sound="libopus", copies="vorbis opus flac"),
    Muxer("nut", "nut", ".nut", "libx264 ffv1", "ffv1", "flac"),
    Muxer("ivf", "ivf", ".ivf", "libvpx-vp9", "libvpx-vp9"),
    Muxer(
        "mxf",
        "mxf",
        ".mxf",
        "mpeg2video libx264",
        "ffv1",
        "pcm_s24le",
        copies="",
        times_frames=False,
        times_sound=False,
    ),
    Muxer(
        "yuv4mpegpipe",
        "yuv4mpegpipe",
        ".y4m",
        "rawvideo",
        "rawvideo",
        options={"strict": "-1"},
        times_frames=False,
    ),
    Muxer("mpeg2video", "mpegvideo", ".m2v", "mpeg2video", times_frames=False),
    Muxer("mpeg1video", "mpegvideo", ".m1v", "mpeg1video", times_frames=False),
)
MUXERS = {suffix: muxer for muxer in _ALL for suffix in muxer.suffixes.split()}


def suffixes_read_by(demuxer: str) -> tuple[str, ...]:
    return tuple(suffix for suffix, muxer in MUXERS.items() if muxer.demuxer == demuxer)
