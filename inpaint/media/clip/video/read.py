"""Reading a video file with PyAV."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.stream import Disposition

from inpaint.core.errors import InputError
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import UNTIMED_RATE, Clip
from inpaint.media.clip.video import xmp
from inpaint.media.clip.video.clock import Correction
from inpaint.media.clip.video.demux import (
    TrackLog,
    corrected,
    decoded,
    demuxer_of,
    from_key_before,
    log_packets,
    open_container,
    packets_of,
)
from inpaint.media.clip.video.inventory import inventory, side_data_of, tags_of
from inpaint.media.clip.video.muxers import suffixes_read_by
from inpaint.media.clip.video.planes import Layout, Orientation, PlanarFrame, is_full_range
from inpaint.media.clip.video.signal import Signal
from inpaint.media.clip.video.soundness import recording_warnings
from inpaint.media.clip.video.timing import Timing, first_key, timing_of
from inpaint.media.clip.video.truncation import is_cut_short
from inpaint.media.clip.video.viewing import Viewing
from inpaint.media.exif import clean_xmp, previews_in
from inpaint.media.kinds import Format, check_size, decoding

_UNSTAMPED = ("avi", "mpeg", "mpegvideo", "asf")  # their packets need not say when they are shown
_PAUSE = 0.02  # seconds; sound with a longer gap than this is not continuous


@dataclass(frozen=True)
class OtherTrack:
    index: int
    kind: str
    label: str  # words for it in a message
    tags: dict[str, str]  # as `inventory` gives them
    starts: np.ndarray  # of its packets, in seconds on the mended clock
    has_pauses: bool
    varies: bool  # in its rate or channels, which only a transport stream can say in mid-file


@dataclass(frozen=True, kw_only=True)
class Video(Clip):
    stream_index: int
    demuxer: str
    codec: str
    profile: str | None
    stored_format: str
    pixel_format: str  # the planar one that frames are given in
    rate: Fraction
    bitrate: int  # of the picture alone, in bits a second
    aspect: Fraction  # of a stored pixel
    display_matrix: tuple[int, ...] | None
    colour_tags: dict[str, int]  # by the names of the encoder's attributes
    signal: Signal  # of the first frame
    field_order: int
    is_interlaced: bool
    other_tracks: tuple[OtherTrack, ...]
    clock: dict[int, Correction]  # by track
    viewing: Viewing
    contents: dict[str, str]  # its `inventory`
    max_pixels: int

    @property
    def uses_full_scale(self) -> bool:
        return True

    @property
    def counts_frames(self) -> bool:
        return not self.is_interlaced

    @property
    def is_stamped(self) -> bool:
        """Whether each packet says when its frame is shown."""
        return self.demuxer not in _UNSTAMPED

    @property
    def suffixes(self) -> tuple[str, ...]:
        return suffixes_read_by(self.demuxer)

    @property
    def orientation(self) -> Orientation:
        return Orientation.of(self.display_matrix)

    def frames(self) -> Generator[PlanarFrame, None, None]:
        return self._frames(None)

    def frames_from(self, start: int) -> Generator[Frame, None, None]:
        """A packet that is marked as a key may only begin a gradual refresh, or be no key at all."""
        if not start or not self.is_stamped:
            yield from super().frames_from(start)
            return
        wanted = self.timeline.time(start)
        for near in (int(self.timeline.ticks[start]), None):
            with closing(self._frames(near)) as frames:
                first = next((frame for frame in frames if frame.is_key or frame.time >= wanted), None)
                if first and (near is None or (first.is_key and first.time <= wanted)):
                    yield from dropwhile(lambda frame: frame.time < wanted, chain([first], frames))
                    return

    def _frames(self, near: int | None) -> Generator[PlanarFrame, None, None]:
        """From the start, or from the last key frame at or before the timestamp ``near``."""
        with decoding(self.path, Format.VIDEO), open_container(self.path) as container:
            packets = corrected(packets_of(container, [self.stream_index]), self.clock)
            packets = packets if near is None else from_key_before(packets, near)
            yield from self.frames_of(container, packets)

    def frames_of(self, container: InputContainer, packets: Iterator[av.Packet]) -> Iterator[PlanarFrame]:
        """Decode ``packets`` of the picture, which are on the mended clock."""
        tick, held = self.timeline.tick, None
        decoder: Any = container.streams[self.stream_index].codec_context
        usual = max(tick, round(1 / self.rate / tick) * tick)
        for index, picture in enumerate(decoded(container, self.stream_index, packets, self.max_pixels)):
            stamp = picture.best_effort_timestamp
            if self.demuxer == "avi":  # it stores the order of frames; FFmpeg only guesses their times
                stamp = int(self.timeline.ticks[index]) if index < len(self) else None
            elif stamp is not None and stamp > self.timeline.ticks[-1]:
                stamp = None  # it is damaged, and would drag all later frames after it
            time = self.timeline.time(0) if stamp is None else stamp * tick
            if held is not None:
                time = time if time > held.time else held.time + (usual if stamp is None else tick)
                held.duration = time - held.time
                yield held
            held = PlanarFrame(
                time=time,
                duration=usual,
                picture=self._planar(picture),
                subsampled=Layout.of(self.pixel_format).block != (1, 1),
                orientation=self.orientation,
                extras=tuple(side_data_of(picture)),
                departures=self.signal.unlike(Signal.of(picture, decoder)),
                is_key=bool(picture.key_frame),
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
        return self.signal.converted(picture, self.pixel_format)


def open_video(path: Path, max_pixels: int) -> Video:
    """Check the whole file's packets, and decode its first frame."""
    with decoding(path, Format.VIDEO):
        if is_cut_short(path):
            raise InputError(f"{path} is truncated: it ends before its own header says. Fetch it again.")
        with open_container(path) as container:
            stream = _main_stream(container, path)
            if (decoder := stream.codec_context).width and decoder.height:
                check_size(path, decoder.width, decoder.height, max_pixels)
            logs = log_packets(path)
            first = _first_picture(container, stream.index, logs, max_pixels)
            if first is None:
                raise InputError(f"{path} has no frame that can be decoded. Try another copy.")
            check_size(path, first.width, first.height, max_pixels)
            return _describe(path, container, stream, first, logs, max_pixels)


def _main_stream(container: InputContainer, path: Path) -> av.VideoStream:
    streams = [each for each in container.streams.video if not each.disposition & Disposition.attached_pic]
    if not streams:
        raise InputError(f"{path} has no video in it. Name a picture or a clip.")
    decodable = [stream for stream in streams if stream.codec_context is not None]
    if not decodable:
        raise InputError(f"{path} is in a codec that cannot be decoded. Convert it to FFV1 or H.264.")
    # A broadcast lists the tracks of programmes that were not recorded, which have no size.
    return next((stream for stream in decodable if stream.codec_context.width), decodable[0])


def _first_picture(
    container: InputContainer, index: int, logs: dict[int, TrackLog], max_pixels: int
) -> av.VideoFrame | None:
    if index not in logs:
        return None
    packets = islice(packets_of(container, [index]), first_key(container, logs[index]), None)
    with closing(decoded(container, index, packets, max_pixels)) as pictures:
        return next(pictures, None)


def _describe(
    path: Path,
    container: InputContainer,
    stream: av.VideoStream,
    first: av.VideoFrame,
    logs: dict[int, TrackLog],
    max_pixels: int,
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
    timing = timing_of(container, logs, stream.index, first, rate)
    others = tuple(_other_tracks(container, stream.index, logs, timing))
    packet = xmp.read(path, demuxer_of(container))
    contents = inventory(path, container, stream, first) | dict.fromkeys(previews_in(None, packet), "")
    return Video(
        path=path,
        shape=(height, width, (1 if layout.family == "gray" else 3) + layout.alpha),
        dtype=np.dtype(np.uint8 if layout.bits == 8 else np.uint16),
        has_alpha=layout.alpha,
        is_timed=True,
        other_tracks=others,
        extras=(*(track.label for track in others), *contents),
        timeline=timing.timeline,
        clock=timing.clock,
        viewing=Viewing.of(first),
        contents=contents,
        notes={"xmp": cleaned} if (cleaned := clean_xmp(packet)) else {},
        warnings=tuple(recording_warnings(path, container, logs, stream.index, timing, max_pixels)),
        is_lossy=stream.codec_context.codec.lossy,
        stream_index=stream.index,
        demuxer=demuxer_of(container),
        codec=stream.codec_context.codec.canonical_name,
        profile=stream.profile,
        stored_format=name,
        pixel_format=pixel_format,
        rate=rate,
        bitrate=round(8 * logs[stream.index].size / timing.timeline.duration),
        aspect=Fraction(stream.sample_aspect_ratio or 1),
        display_matrix=matrix,
        colour_tags=tags,
        signal=Signal.of(first, stream.codec_context),
        field_order=stream.codec_context.field_order,
        is_interlaced=first.interlaced_frame,
        max_pixels=max_pixels,
    )


def _other_tracks(
    container: InputContainer, main: int, logs: dict[int, TrackLog], timing: Timing
) -> Iterator[OtherTrack]:
    words = {"audio": "sound", "video": "further picture"}
    for stream in container.streams:
        # QuickTime keeps chapters and the timecode as tracks, which a muxer writes anew from the metadata.
        is_rebuilt = stream.type == "data" and (
            "timecode" in stream.metadata or (stream.name == "bin_data" and container.chapters())
        )
        is_empty = stream.index not in logs and stream.type != "attachment"
        if stream.index == main or is_rebuilt or is_empty:
            continue
        codec = stream.codec_context.codec.canonical_name if stream.codec_context else None
        name = f"{words.get(stream.type, stream.type)} track {stream.index}"
        known_as = codec or ("unknown codec" if stream.type in (*words, "subtitle") else None)
        starts, has_pauses = _packet_starts(logs.get(stream.index), timing.clock.get(stream.index))
        label, tags = f"{name} ({known_as})" if known_as else name, tags_of(stream.metadata, f"{name}'s ")
        varies = codec == "aac" and len(logs[stream.index].headers) > 1
        yield OtherTrack(stream.index, stream.type, label, tags, starts, has_pauses, varies)


def _packet_starts(log: TrackLog | None, correction: Correction | None) -> tuple[np.ndarray, bool]:
    if log is None or correction is None:
        return np.empty(0), False
    starts = (log["pts"] * float(log.tick) + correction.shift)[correction.kept]
    steps = np.diff(starts)
    # An MP4 hides a pause in the length of the packet before it.
    is_uneven = len(steps) > 0 and (steps > 2 * np.median(steps) + _PAUSE).any()
    return starts, bool(is_uneven or np.ptp(correction.shift))
