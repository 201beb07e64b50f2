"""The picture's track in an output: its size and clock, its encoder's settings, and trials of them."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import av
from av.codec.context import Flags, ThreadType
from av.container import OutputContainer

from inpaint.media.clip.source import Clip
from inpaint.media.clip.video.conversion import colour_tags
from inpaint.media.clip.video.demux import decoded, packets_of
from inpaint.media.clip.video.encoders import Encoding
from inpaint.media.clip.video.muxers import Muxer
from inpaint.media.clip.video.packet_file import av1_header, header_of
from inpaint.media.clip.video.planes import Layout, Orientation
from inpaint.media.clip.video.read import Video

FINEST_AVI_TICK = Fraction(1, 1000)  # seconds; every tick costs an entry in the file
_FINEST_OLD_TICK = Fraction(1, 60_000)  # seconds; MPEG-4 and its like count ticks in 16 bits
_ROWS_PER_THREAD = 128  # the encoder's threads follow the picture, not the machine: they change the pixels
_MOST_THREADS = 8
_INTERLACING = ("h264", "mpeg2video", "mpeg4", "prores", "dnxhd")
_STEADY_ONLY = ("mpeg1video", "mpeg2video")  # their encoders take the tick for the length of a frame


class PictureTrack:
    def __init__(self, clip: Clip, muxer: Muxer, *, may_round: bool) -> None:
        """It ``may_round`` the times to whole frames for a codec that needs that, if the user named it."""
        self.clip, self.muxer, self._may_round = clip, muxer, may_round
        self._video = clip if isinstance(clip, Video) else None
        orientation = self._video.orientation if self._video else Orientation()
        self.turns = not muxer.rotates and orientation != Orientation()  # the frames upright
        self.size = clip.shape[:2] if orientation.transposed and not self.turns else clip.shape[1::-1]
        aspect = self._video.aspect if self._video else Fraction(1)
        self.aspect = 1 / aspect if orientation.transposed and self.turns else aspect
        self.times_frames = muxer.times_frames  # otherwise the encoder is given their numbers

    def add_stream(self, output: OutputContainer, encoding: Encoding) -> av.VideoStream:
        timeline, tick = self.clip.timeline, self.tick(encoding)
        stream: Any = output.add_stream(encoding.encoder, self.rate, dict(encoding.options), time_base=tick)
        encoder = stream.codec_context
        encoder.width, encoder.height = self.size
        encoder.pix_fmt, encoder.sample_aspect_ratio = encoding.pixel_format, self.aspect
        encoder.thread_type = ThreadType.AUTO
        encoder.thread_count = min(max(1, self.size[1] // _ROWS_PER_THREAD), _MOST_THREADS)
        if self.muxer.name in ("avi", "asf") or not timeline.is_steady:
            encoder.max_b_frames = 0  # reordered frames would take each other's durations
        for tag, value in colour_tags(self.clip, Layout.of(encoding.pixel_format)).items():
            setattr(encoder, tag, value)
        if encoding.codec == "hevc" and self.muxer.demuxer == "mov":
            encoder.codec_tag = "hvc1"  # Apple's players take no other
        if self._video and not self.turns:
            stream.set_display_matrix(self._video.display_matrix)
            encoder.field_order = self._video.field_order
            if self._video.is_interlaced and encoding.codec in _INTERLACING:
                encoder.flags |= Flags.interlaced_dct | Flags.interlaced_me
        return stream

    @property
    def rate(self) -> Fraction:
        return self._video.rate if self._video else self.clip.timeline.rate.limit_denominator(1001)

    def tick(self, encoding: Encoding) -> Fraction:
        """The time base. AVI stores one frame, or a gap, for every tick, and old codecs count few ticks."""
        timeline, step = self.clip.timeline, 1 / self.rate
        if not self.times_frames:
            return step
        is_steady = timeline.is_steady and abs(len(timeline) * step - timeline.duration) < step / 2
        if encoding.codec in _STEADY_ONLY and is_steady and self._may_round:
            return step
        if self.muxer.name not in ("avi", "ogg"):
            return (
                max(timeline.coarsest_tick, _FINEST_OLD_TICK) if "qmin" in encoding.options else timeline.tick
            )
        return step if self._video and is_steady else max(timeline.coarsest_tick, FINEST_AVI_TICK)

    @contextmanager
    def opened(self, encoding: Encoding) -> Iterator[av.VideoStream]:
        # The container is never written. It only makes the encoder choose as it does for the whole file.
        with av.open(io.BytesIO(), "w", format=self.muxer.name) as unwritten:
            stream = self.add_stream(unwritten, encoding)
            stream.codec_context.open()
            yield stream

    def trial(self, encoding: Encoding, with_frame: bool) -> tuple[io.BytesIO, bytes]:
        """A file in memory, and the encoder's header. MXF writes its own, or objects, on seeing a frame."""
        file = io.BytesIO()
        with av.open(file, "w", format=self.muxer.name, container_options=self.muxer.options) as trial:
            stream = self.add_stream(trial, encoding)
            trial.start_encoding()
            header = header_of(stream)
            if with_frame:
                blank = av.VideoFrame(self.size[0], self.size[1], encoding.pixel_format)
                for plane in blank.planes:
                    plane.update(bytes(plane.buffer_size))
                blank.pts = 0
                for packet in stream.encode(blank) + stream.encode(None):
                    packet.dts = packet.pts  # x265 leaves it unset
                    header = av1_header(bytes(packet)) if encoding.codec == "av1" else header
                    trial.mux(packet)
            return file, header

    def round_trip(self, encoding: Encoding) -> tuple[bytes, av.VideoFrame, str | None]:
        """The encoder's header, and one frame and its profile as they are read back."""
        file, header = self.trial(encoding, with_frame=True)
        file.seek(0)
        with av.open(file, "r", self.muxer.demuxer) as trial:
            for stream in trial.streams.video:
                if stream.codec_context and stream.codec_context.codec.canonical_name == encoding.codec:
                    packets = packets_of(trial, [stream.index])
                    for picture in decoded(trial, stream.index, packets, math.prod(self.size)):
                        return header, picture, stream.profile
        raise ValueError("it cannot be read back")
