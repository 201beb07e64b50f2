"""Writing a video from the source's own packets, and from pieces that hold only the stretches to encode."""

from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from itertools import chain, islice, pairwise, product
from pathlib import Path
from typing import Any

import av
import numpy as np

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.options import ENCODER_OPTIONS, Options
from inpaint.core.progress import Callback
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.seeking import Reader
from inpaint.media.clip.splice.codecs import SpliceError
from inpaint.media.clip.splice.groups import HIDDEN, source_packets, survey
from inpaint.media.clip.splice.verify import check_joins
from inpaint.media.clip.video.encoders import ENCODERS, Encoding, encoder_named, encodings
from inpaint.media.clip.video.packet_file import add_side_data, header_of, packet_of, read_packets
from inpaint.media.clip.video.read import Video
from inpaint.media.clip.video.request import encoders_for, given_options, in_pixel_format
from inpaint.media.clip.video.write import Packets, VideoFile

_CONTAINERS = ("mov", "matroska", "mpegts")  # by their demuxers
# Where under this share of the frames is new, x264's quick preset halves the wait. It costs them about 1 dB
# at 47 dB, which is far less than the source's own encoding has lost.
_FEW = 0.25
_OWN_DELAY = 2  # frames by which the encoders' B-frames delay the showing


def spliced(plain: Destination, options: Options) -> "SplicedVideo":
    """The writer that makes the same file as the ``plain`` one would, from copied packets where it can."""
    video = plain.clip
    if not isinstance(video, Video) or not isinstance(plain, VideoFile):
        raise SpliceError("packets can only be copied from a video file to another")
    if options.codec and encoder_named(encoders_for(options.codec)[0]).codec != video.codec:
        raise InputError(
            f"--copy-unchanged keeps the {video.codec} of {video.path}, "
            f"so --codec cannot be {options.codec}. Leave one out."
        )
    return SplicedVideo(video, plain.name, options, plain.muxer)


def _like_the_first(frame: Frame) -> Frame:
    """Any other would be converted, and the copied frames around it would not."""
    if frame.departures:
        raise SpliceError(f"its {frame.departures[0]} changes in mid-stream")
    return frame


class SplicedVideo(VideoFile):
    """Call `plan`, write the pieces that cover its spans, `join` them, and then `verify`.

    Any step, and making one, may raise `SpliceError`.
    """

    clip: Video

    def _choose(self) -> Encoding:
        video, track = self.clip, self._track
        if self.muxer.demuxer not in _CONTAINERS:
            raise SpliceError("only MP4, MOV, Matroska, WebM and MPEG-TS can be joined from parts")
        if track.turns:
            raise SpliceError("its frames must be turned upright for this container")
        track.times_frames = False  # the join gives each new frame the time of the one that it replaces
        self._splicing, self._groups = survey(video, self.muxer.demuxer)
        try:
            names = encoders_for(video.codec)
        except InputError:
            raise SpliceError(f"there is no encoder for {video.codec}") from None
        candidates = encodings(video, self.muxer, lossless=self.lossless, fast=self._fast, only=names)
        if names[0] not in ENCODERS:  # its own default may be any quality
            candidates = [each.with_options({"b": str(video.bitrate)}) for each in candidates]
        shape = {"g": str(self._groups.longest)} | ({"bf": "0"} if self._groups.delay < _OWN_DELAY else {})
        for best, settings in product(
            in_pixel_format(candidates, self._options)[:1], self._splicing.settings()
        ):
            with suppress(av.FFmpegError, ValueError):
                header, picture, profile = track.round_trip(encoding := best.with_options(shape | settings))
                if picture.format.name == video.stored_format and self._splicing.accepts(header, profile):
                    return self._unless_overruled(encoding)
        exactly = " without loss" if self.lossless else ""
        raise SpliceError(
            self._splicing.mismatch or f"no encoder here matches its {video.codec}{exactly} in this container"
        )

    def _unless_overruled(self, encoding: Encoding) -> Encoding:
        """The container describes the whole stream by the source's profile and level."""
        for key, value in given_options(self._options).items():
            if key in ("profile", "level") and value != encoding.options.get(key):
                raise SpliceError(f"new frames among its own must keep its {key}")
        return encoding

    def plan(self, reader: Reader, changes: np.ndarray) -> list[range]:
        """The stretches to encode, given for each of the ``reader``'s frames whether it ``changes``."""
        if not np.array_equal(reader.timeline.ticks[:-1], self.clip.timeline.ticks[:-1]):
            raise SpliceError("its packets do not decode to one frame each")
        self._spans = self._groups.spans(changes)
        if self._spans == [range(len(changes))]:
            raise SpliceError("something changes in every group of pictures")
        is_default = not self._options.flags_among(*ENCODER_OPTIONS, "quality", "lossless")
        if is_default and self._encoding.codec == "h264" and sum(map(len, self._spans)) < _FEW * len(changes):
            self._encoding = self._encoding.with_options(encoder_named(self._encoding.encoder).fast or {})
            self.details = {"encoding": vars(self._encoding)}
        return self._spans

    def write_piece(self, frames: Iterable[Frame], first: int, folder: Path) -> list[str]:
        return super().write_piece(map(_like_the_first, frames), first, folder)

    def join(self, pieces: Iterable[tuple[Path, list[str]]], path: Path) -> None:
        try:
            super().join(pieces, path)
        except InpaintError as error:
            if not isinstance(error.__cause__, ValueError):  # as FFmpeg's objections to a packet are
                raise
            raise SpliceError("the container does not take its packets") from error
        encoded = sum(map(len, self._spans))
        self.details |= {"frames_encoded": encoded, "frames_copied": len(self.clip) - encoded}

    def verify(self, path: Path, source: Reader, callback: Callback) -> None:
        check_joins(path, source, self._spans, self.clip.max_pixels, callback)

    def _note_rate(self, reached: float) -> None:
        """A bit rate is that of the new frames, which are only a part of the file."""

    def _joined(self, files: Iterable[Path], stream: av.VideoStream) -> Packets:
        """The stream's encoder is open, but only to describe it."""
        encoder = stream.codec_context
        encoder.extradata = self._splicing.joined_header(header_of(stream)) or None
        stream.time_base = self.clip.timeline.tick
        if self._splicing.tag and self.muxer.demuxer == "mov":
            encoder.codec_tag = self._splicing.tag
        return self._spliced(self._in_order(files), stream)

    def _in_order(self, files: Iterable[Path]) -> Generator[tuple[av.Packet, int, bool], None, None]:
        """The output's packets, each with the index of its frame and whether it is new."""
        new, spans = (packet for file in files for packet in read_packets(file)), deque(self._spans)
        with closing(new), closing(source_packets(self.clip)) as packets:
            copies = self._groups.copied(self._spans)
            for packet, frame, is_copied in zip(packets, self._groups.frames.tolist(), copies, strict=True):
                while spans and frame >= spans[0].start:
                    yield from ((each, each.pts, True) for each in islice(new, len(spans.popleft())))
                if is_copied:
                    yield packet, frame, False

    def _spliced(self, packets: Generator[Any, None, None], stream: av.VideoStream) -> Packets:
        splicing, timeline, was_new = self._splicing, self.clip.timeline, False
        ticks, times = timeline.ticks.tolist(), self._groups.decoding_times(self._spans, timeline.ticks)
        end: Any = None, None, None
        with closing(packets):
            for (packet, frame, is_new), following in pairwise(chain(packets, [end])):
                old = bytes(packet)
                data = splicing.encoded(old) if is_new else splicing.copied(old, resumes=was_new)
                if following[2] not in (is_new, None):
                    data += splicing.ending
                result = packet if data == old else packet_of(data)
                result.pts = packet.pts if frame == HIDDEN else ticks[frame]
                result.duration = packet.duration if frame == HIDDEN else ticks[frame + 1] - ticks[frame]
                result.dts, result.time_base = next(times), timeline.tick
                result.stream, result.is_keyframe = stream, packet.is_keyframe
                if is_new != was_new and (description := splicing.header_at_join(data)):
                    add_side_data(result, "new_extradata", description)
                was_new = is_new
                yield result
