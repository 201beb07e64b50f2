"""Writing a video file with PyAV."""

import io
import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.codec.context import Flags, ThreadType
from av.container import InputContainer, OutputContainer
from av.video.frame import PictureType

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.threads import map_behind
from inpaint.media.clip.destination import Joinable
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Clip
from inpaint.media.clip.video import xmp
from inpaint.media.clip.video.carry import Carrier
from inpaint.media.clip.video.conversion import colour_tags, picture_for
from inpaint.media.clip.video.demux import location, open_container
from inpaint.media.clip.video.encoders import Encoding, encodings, layout_of
from inpaint.media.clip.video.muxers import Muxer
from inpaint.media.clip.video.packet_file import joined_packets, write_packets
from inpaint.media.clip.video.planes import Layout, Orientation, PlanarFrame
from inpaint.media.clip.video.quicktime import movie_timescale
from inpaint.media.clip.video.read import Video
from inpaint.media.clip.video.tracks import Track, Tracks, plan_tracks

_ROWS_PER_THREAD = 128  # the encoder's threads follow the picture, not the machine: they change the pixels
_MOST_THREADS = 8
# Repaired frames come in bursts. This many may wait for the encoder, so that it works between the bursts.
_WAITING_FRAMES, _WAITING_PIXELS = 32, 50_000_000
_FINEST_AVI_TICK = Fraction(1, 1000)  # seconds; every tick costs an entry in the file
_LONGEST_AVI_GAP = 60_000  # ticks; FFmpeg refuses more
_FINEST_OLD_TICK = Fraction(1, 60_000)  # seconds; MPEG-4 and its like count ticks in 16 bits
_PACKETS = "packets"  # the file in the folder of a piece
_INTERLACING = ("h264", "mpeg2video", "mpeg4", "prores", "dnxhd")

Packets = Generator[av.Packet, None, None]


class VideoFile(Joinable):
    def __init__(self, clip: Clip, name: Path, lossless: bool, *, muxer: Muxer, fast: bool) -> None:
        super().__init__(clip, name, lossless)
        os.environ.setdefault("SVT_LOG", "0")  # or the AV1 encoder prints a page of its own
        self._muxer = muxer
        self._video = clip if isinstance(clip, Video) else None
        self._dtype = self.picture_type(np.uint16)
        orientation = self._video.orientation if self._video else Orientation()
        self._turns = not muxer.rotates and orientation != Orientation()
        self._size = clip.shape[:2] if orientation.transposed and not self._turns else clip.shape[1::-1]
        aspect = self._video.aspect if self._video else Fraction(1)
        self._aspect = 1 / aspect if orientation.transposed and self._turns else aspect
        self._encoding = self._first_that_works(encodings(clip, self._muxer, lossless=lossless, fast=fast))
        self._tracks: list[Track] = []
        self._extras: dict[str, None] = {}  # words for what came with the frames, in order
        self._note_losses()
        if muxer.name == "avi":
            self._check_avi_timing()
        if self._video:
            self._tracks, warnings = plan_tracks(self._video, self._muxer, name)
            self.warnings += warnings
        self._carrier = Carrier(self._video, muxer, self._size, self._aspect) if self._video else None
        self.details = {"encoding": vars(self._encoding)}

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        self._mux(lambda stream: self._encoded(frames, stream), path)

    def write_piece(self, frames: Iterable[Frame], first: int, folder: Path) -> list[str]:
        # The container is never written. It only makes the encoder choose as it does for the whole file.
        with self._writing(), av.open(io.BytesIO(), "w", format=self._muxer.name) as unwritten:
            stream = self._add_stream(unwritten, self._encoding)
            stream.codec_context.open()
            with closing(self._encoded(frames, stream, first)) as packets:
                write_packets(folder / _PACKETS, packets, stream)
        return list(self._extras)

    def join(self, pieces: Iterable[tuple[Path, list[str]]], path: Path) -> None:
        def files() -> Iterator[Path]:
            self._extras = {}
            for folder, extras in pieces:
                self._extras |= dict.fromkeys(extras)
                yield folder / _PACKETS

        self._mux(lambda stream: joined_packets(files(), stream), path)

    def _mux(self, packets_for: Callable[[av.VideoStream], Packets], path: Path) -> None:
        with ExitStack() as stack:
            source = stack.enter_context(open_container(self._video.path)) if self._video else None
            output = stack.enter_context(self._output(path, source))
            stream = self._add_stream(output, self._encoding)
            tracks = None
            if self._video and self._carrier and source:
                self._carrier.begin(source, output, stream)
                tracks = Tracks(self._video, source, output, self._tracks, self._muxer)
            output.start_encoding()
            for packet in stack.enter_context(closing(packets_for(stream))):
                if tracks:
                    tracks.copy_until(packet.time_base * (packet.dts or 0))
                output.mux(packet)
            if tracks:
                tracks.copy_until(math.inf)
        if tracks and tracks.spoilt:
            self.warnings.append(
                f"Damaged packets of sound or data are left out of {self.name}: {tracks.spoilt}."
            )
        if self._carrier:
            self._carrier.finish(path)
            carried = [each.index for each in self._tracks]
            self.note_lost(self._carrier.lost(path, self._encoding.codec, carried, self._extras))

    def _first_that_works(self, candidates: list[Encoding]) -> Encoding:
        for encoding in candidates:
            with (
                suppress(av.FFmpegError, ValueError),
                av.open(
                    io.BytesIO(), "w", format=self._muxer.name, container_options=self._muxer.options
                ) as trial,
            ):
                stream = self._add_stream(trial, encoding)
                trial.start_encoding()
                if self._muxer.name == "mxf":  # it writes its header, or objects, when it sees a frame
                    blank = av.VideoFrame(self._size[0], self._size[1], encoding.pixel_format)
                    trial.mux(stream.encode(blank) + stream.encode(None))
                return encoding
        raise InputError(
            f"{self.name} cannot hold the {self._size[0]}×{self._size[1]} frames of {self.clip.path}"
            f"{' without loss' if self.lossless else ''}. Write a .mkv or a folder of frames instead."
        )

    def _check_avi_timing(self) -> None:
        timeline, tick = self.clip.timeline, self._tick(self._encoding)
        if int(np.diff(timeline.ticks, prepend=0).max()) * timeline.tick > _LONGEST_AVI_GAP * tick:
            raise InputError(
                f"{self.name} cannot hold the long pause in {self.clip.path}. Write a .mkv instead."
            )
        if tick == _FINEST_AVI_TICK > timeline.coarsest_tick:
            self.warnings.append(f"The timestamps in {self.name} are rounded to thousandths of a second.")

    def _note_losses(self) -> None:
        source, written = layout_of(self.clip), Layout.of(self._encoding.pixel_format)
        if source.alpha and not written.alpha:
            self.lose("the transparency")
        if source.bits > written.bits:
            self.lose(f"all {source.bits} bits")
        # A video's extras are looked for in the finished file.
        kept = ("extras", *["xmp"] * (self._muxer.demuxer in xmp.HOLDERS)) if self._video else ()
        self.note_unkept(kept=kept, timed=self._muxer.times_frames or self.clip.timeline.is_steady)
        if self._video and self._encoding.codec != self._video.codec:
            self.warnings.append(
                f"{self.name} is written in {self._encoding.codec}, not {self._video.codec}."
            )

    @contextmanager
    def _output(self, path: Path, source: InputContainer | None) -> Iterator[OutputContainer]:
        options = self._muxer.options | (self._carrier.options if self._carrier else {})
        if self._muxer.demuxer == "mov":
            has_own_keys = source is not None and any("." in key for key in source.metadata)
            options["movflags"] = "+faststart" + "+use_metadata_tags" * has_own_keys
            options["movie_timescale"] = str(self._movie_timescale())
        output = av.open(location(path), "w", format=self._muxer.name, container_options=options)
        try:
            with self._writing():
                yield output
                output.close()
        finally:
            with suppress(av.FFmpegError):  # a failure's cause matters more than what follows from it
                output.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except av.FFmpegError as error:
            raise InpaintError(
                f"Cannot write {self.name}: {error.strerror}. No partial file was left."
            ) from error

    def _movie_timescale(self) -> int:
        """Ticks a second in an MP4's edit list: the source's, unless that would round the start."""
        own = (self._video and movie_timescale(self._video.path)) or 1000
        own = own if own < 2**31 else 1000
        timeline = self.clip.timeline
        return own if (timeline.time(0) * own).denominator == 1 else timeline.tick.denominator

    def _add_stream(self, output: OutputContainer, encoding: Encoding) -> av.VideoStream:
        timeline, tick = self.clip.timeline, self._tick(encoding)
        stream: Any = output.add_stream(encoding.encoder, self._rate, dict(encoding.options), time_base=tick)
        encoder = stream.codec_context
        encoder.width, encoder.height = self._size
        encoder.pix_fmt, encoder.sample_aspect_ratio = encoding.pixel_format, self._aspect
        encoder.thread_type = ThreadType.AUTO
        encoder.thread_count = min(max(1, self._size[1] // _ROWS_PER_THREAD), _MOST_THREADS)
        if self._muxer.name in ("avi", "asf") or not timeline.is_steady:
            encoder.max_b_frames = 0  # reordered frames would take each other's durations
        for tag, value in colour_tags(self.clip, Layout.of(encoding.pixel_format)).items():
            setattr(encoder, tag, value)
        if encoding.codec == "hevc" and self._muxer.demuxer == "mov":
            encoder.codec_tag = "hvc1"  # Apple's players take no other
        if self._video and not self._turns:
            stream.set_display_matrix(self._video.display_matrix)
            encoder.field_order = self._video.field_order
            if self._video.is_interlaced and encoding.codec in _INTERLACING:
                encoder.flags |= Flags.interlaced_dct | Flags.interlaced_me
        return stream

    @property
    def _rate(self) -> Fraction:
        return self._video.rate if self._video else self.clip.timeline.rate.limit_denominator(1001)

    def _tick(self, encoding: Encoding) -> Fraction:
        """The time base. AVI stores one frame, or a gap, for every tick, and old codecs count few ticks."""
        timeline, step = self.clip.timeline, 1 / self._rate
        if not self._muxer.times_frames:
            return step
        if self._muxer.name not in ("avi", "ogg"):
            return (
                max(timeline.coarsest_tick, _FINEST_OLD_TICK) if "qmin" in encoding.options else timeline.tick
            )
        if self._video and timeline.is_steady and abs(len(timeline) * step - timeline.duration) < step / 2:
            return step
        return max(timeline.coarsest_tick, _FINEST_AVI_TICK)

    def _encoded(self, frames: Iterable[Frame], stream: av.VideoStream, first: int = 0) -> Packets:
        tick, count = stream.codec_context.time_base, 0
        durations: dict[int | None, int] = {}  # not every encoder hands them on to its packets

        def timed(packets: list[av.Packet]) -> Iterator[av.Packet]:
            for packet in packets:
                packet.duration = durations.pop(packet.pts, packet.duration)
                yield packet

        def pictures() -> Iterator[av.VideoFrame]:
            latest = None
            for number, frame in enumerate(frames, first):
                self._extras |= dict.fromkeys(frame.extras if isinstance(frame, PlanarFrame) else ())
                picture = picture_for(stream.codec_context, frame, self._dtype, upright=self._turns)
                stamp = round(frame.time / tick) if self._muxer.times_frames else number
                latest = stamp if latest is None else max(stamp, latest + 1)
                length = round(self.clip.shown_for(frame.duration) / tick) if self._muxer.times_frames else 1
                durations[latest] = max(1, length)
                picture.pts, picture.time_base, picture.duration = latest, tick, durations[latest]
                picture.pict_type = PictureType.NONE  # or the encoder would copy the source's choice
                yield picture

        depth = min(_WAITING_PIXELS // math.prod(self._size), _WAITING_FRAMES)
        with closing(map_behind(stream.encode, pictures(), depth)) as encoded:
            for packets in encoded:
                yield from timed(packets)
                count += 1
        for packet in timed(stream.encode(None)):
            if count <= 2:  # too few to be reordered; x265 then leaves their times of decoding unset
                packet.dts = packet.pts
            yield packet
