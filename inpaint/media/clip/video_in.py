"""Reading a video file with PyAV."""

from array import array
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.stream import Discard, Disposition

from inpaint.core.errors import InputError
from inpaint.core.threads import thread_count
from inpaint.media.clip.containers import is_cut_short
from inpaint.media.clip.planes import Layout, Orientation, PlanarFrame, is_full_range
from inpaint.media.clip.source import UNTIMED_RATE, Clip, Timeline
from inpaint.media.kinds import Format, check_size, decoding

# Only demuxers that read the one file they are given: no playlists, patterns or devices.
_DEMUXERS = "mov,matroska,avi,mpeg,mpegts,mpegvideo,ogg,flv,asf,yuv4mpegpipe,nut,ivf,mxf,apng"
_SUFFIXES = {"mov": (".mp4", ".m4v", ".mov"), "matroska": (".mkv", ".webm"), "avi": (".avi",)}
_MOST_DECODER_THREADS = 4  # each holds frames, and decoding is seldom what takes the time
_PROBE_PIXELS = 40_000_000  # FFmpeg decodes while it opens a file; a larger frame waits for the size check
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own leave a WebM's alpha out
# PyAV 18 refuses a title that is not UTF-8 unless told otherwise. From 19 it takes any, and no such argument.
_LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}


def location(path: Path) -> str:
    """The name under which FFmpeg takes ``path`` for a plain file, whatever characters are in it."""
    return f"file:{path.absolute()}"


def open_container(path: Path) -> InputContainer:
    try:
        return av.open(
            location(path),
            "r",
            options={"max_pixels": str(_PROBE_PIXELS)},
            container_options={"format_whitelist": _DEMUXERS, "protocol_whitelist": "file"},
            **_LENIENT_TAGS,
        )
    except av.error.MemoryError:  # how FFmpeg turns down a table of absurd size
        raise InputError(f"{path} is damaged: its header cannot be right. Try another copy.") from None


@dataclass(frozen=True)
class OtherTrack:
    index: int
    kind: str
    label: str  # words for it in a message


@dataclass(frozen=True, kw_only=True)
class Video(Clip):
    stream_index: int
    container: str  # FFmpeg's names for the format, joined by commas
    codec: str
    profile: str | None
    stored_format: str
    pixel_format: str  # the planar one that frames are given in
    rate: Fraction
    aspect: Fraction  # of a stored pixel
    display_matrix: tuple[int, ...] | None
    colour_tags: dict[str, int]  # by the names of the encoder's attributes
    field_order: int
    is_interlaced: bool
    other_tracks: tuple[OtherTrack, ...]
    max_pixels: int

    @property
    def uses_full_scale(self) -> bool:
        return True

    @property
    def suffixes(self) -> tuple[str, ...]:
        return _SUFFIXES.get(self.container.split(",")[0], ())

    @property
    def extras(self) -> list[str]:
        return [track.label for track in self.other_tracks]

    @property
    def orientation(self) -> Orientation:
        return Orientation.of(self.display_matrix)

    def frames(self) -> Generator[PlanarFrame, None, None]:
        tick, held = self.timeline.tick, None
        usual = max(tick, round(1 / self.rate / tick) * tick)
        with decoding(self.path, Format.VIDEO), open_container(self.path) as container:
            for index, picture in enumerate(_decode(container, self.stream_index, self.max_pixels)):
                stamp = picture.best_effort_timestamp
                if (
                    self.container == "avi"
                ):  # it stores the order of frames, and FFmpeg only guesses their times
                    stamp = int(self.timeline.ticks[index]) if index < len(self) else None
                time = self.timeline.time(0) if stamp is None else stamp * tick
                if held is not None:
                    time = time if time > held.time else held.time + (usual if stamp is None else tick)
                    held.duration = time - held.time
                    yield held
                held = PlanarFrame(
                    time=time, duration=usual, picture=self._planar(picture), orientation=self.orientation
                )
        if held is not None:
            held.duration = left if (left := self.timeline.time(-1) - held.time) > 0 else usual
            yield held

    def _planar(self, picture: av.VideoFrame) -> av.VideoFrame:
        size = self.shape[:2] if self.orientation.transposed else self.shape[1::-1]
        if (picture.width, picture.height) != size:
            raise InputError(
                f"{self.path} changes size from {size[0]}×{size[1]} to {picture.width}×{picture.height}. "
                "Split it where it does."
            )
        levels = picture.color_range
        return picture.reformat(format=self.pixel_format, src_color_range=levels, dst_color_range=levels)


def open_video(path: Path, max_pixels: int) -> Video:
    """Check the whole file's packets, and decode its first frame."""
    with decoding(path, Format.VIDEO):
        if is_cut_short(path):
            raise InputError(f"{path} is truncated: it ends before its own header says. Fetch it again.")
        with open_container(path) as container:
            stream = _main_stream(container, path)
            if (decoder := stream.codec_context).width and decoder.height:
                check_size(path, decoder.width, decoder.height, max_pixels)
            with closing(_decode(container, stream.index, max_pixels)) as pictures:
                first = next(pictures, None)
            if first is None:
                raise InputError(f"{path} has no frame that can be decoded. Try another copy.")
            return _describe(path, container, stream, first, max_pixels)


def _main_stream(container: InputContainer, path: Path) -> av.VideoStream:
    for stream in container.streams.video:
        if not stream.disposition & Disposition.attached_pic:
            if stream.codec_context is None:
                raise InputError(f"{path} is in a codec that cannot be decoded. Convert it to H.264.")
            return stream
    raise InputError(f"{path} has no video in it. Name a picture or a clip.")


def _describe(
    path: Path, container: InputContainer, stream: av.VideoStream, first: av.VideoFrame, max_pixels: int
) -> Video:
    side_data = first.side_data.get("DISPLAYMATRIX")
    matrix = None if side_data is None else tuple(np.frombuffer(bytes(side_data), np.int32).tolist())
    height, width = (
        (first.width, first.height) if Orientation.of(matrix).transposed else (first.height, first.width)
    )
    name = first.format.name
    pixel_format = name if name.startswith("yuvj") else Layout.of(name).planar_name
    layout = Layout.of(pixel_format)
    rate = Fraction(stream.average_rate or stream.guessed_rate or UNTIMED_RATE)
    tags = {
        tag: int(getattr(first, tag)) for tag in ("colorspace", "color_range", "color_primaries", "color_trc")
    }
    if layout.family == "yuv" and is_full_range(first):
        tags["color_range"] = av.video.reformatter.ColorRange.JPEG
    return Video(
        path=path,
        shape=(height, width, (1 if layout.family == "gray" else 3) + layout.alpha),
        dtype=np.dtype(np.uint8 if layout.bits == 8 else np.uint16),
        has_alpha=layout.alpha,
        is_timed=True,
        other_tracks=tuple(_other_tracks(container, stream.index)),
        timeline=_timeline(path, stream.index, rate),
        is_lossy=stream.codec_context.codec.lossy,
        stream_index=stream.index,
        container=container.format.name,
        codec=stream.codec_context.codec.canonical_name,
        profile=stream.profile,
        stored_format=name,
        pixel_format=pixel_format,
        rate=rate,
        aspect=Fraction(stream.sample_aspect_ratio or 1),
        display_matrix=matrix,
        colour_tags=tags,
        field_order=stream.codec_context.field_order,
        is_interlaced=first.interlaced_frame,
        max_pixels=max_pixels,
    )


def _other_tracks(container: InputContainer, main: int) -> Iterator[OtherTrack]:
    words = {"audio": "sound", "video": "further picture"}
    for stream in container.streams:
        # QuickTime keeps chapters and the timecode as tracks, which a muxer writes anew from the metadata.
        is_rebuilt = stream.type == "data" and (
            "timecode" in stream.metadata or (stream.name == "bin_data" and container.chapters())
        )
        if stream.index != main and not is_rebuilt:
            codec = f" ({stream.codec_context.codec.canonical_name})" if stream.codec_context else ""
            label = f"{words.get(stream.type, stream.type)} track {stream.index}{codec}"
            yield OtherTrack(stream.index, stream.type, label)


def _timeline(path: Path, index: int, rate: Fraction) -> Timeline:
    """From the packets alone, which is far quicker than decoding them."""
    with open_container(path) as container:
        stream = _only(container, index)
        tick = Fraction(stream.time_base or 1 / rate)
        usual = max(1, round(1 / rate / tick))
        starts, latest = array("q"), (-(2**63), usual)
        for packet in container.demux(stream):
            if packet.size and not packet.is_discard:
                stamp = packet.dts if packet.pts is None or container.format.name == "avi" else packet.pts
                starts.append(len(starts) * usual if stamp is None else stamp)
                latest = max(latest, (starts[-1], packet.duration or usual))
        end = sum(latest)
        # With reordered frames, an MP4's packets carry each other's durations. Its header has the true end.
        if "mov" in container.format.name and stream.duration and stream.start_time is not None:
            end = max(stream.start_time + stream.duration, latest[0] + 1)
    return Timeline(np.append(np.sort(starts), end), tick)


def _only(container: InputContainer, index: int) -> av.VideoStream:
    """The video stream ``index``, with the demuxer told to skip the others."""
    for stream in container.streams:
        stream.discard = Discard.default if stream.index == index else Discard.all
    return next(stream for stream in container.streams.video if stream.index == index)


def _decode(container: InputContainer, index: int, max_pixels: int) -> Generator[av.VideoFrame, None, None]:
    stream = _only(container, index)
    decoder = stream.codec_context
    has_alpha = any(key.lower() == "alpha_mode" and value == "1" for key, value in stream.metadata.items())
    if has_alpha and decoder.name in _ALPHA_DECODERS:
        decoder = av.CodecContext.create(_ALPHA_DECODERS[decoder.name], "r")  # type: ignore[assignment]
    decoder.thread_type = av.codec.context.ThreadType.AUTO
    decoder.thread_count = min(thread_count(), _MOST_DECODER_THREADS)
    # FFmpeg counts the padding of a row too. This only guards against a stream that outgrows its header.
    decoder.options = {"max_pixels": str(min(2 * max_pixels + 1_000_000, 2**31 - 1))}
    for packet in container.demux(stream):
        if packet.size:
            yield from decoder.decode(packet)
    yield from decoder.decode(None)
