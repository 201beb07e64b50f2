"""Writing a video from the source's own packets, and from pieces that hold only the stretches to encode."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

import av
import numpy as np

from inpaint.core.errors import InpaintError, InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.seeking import MiscountError, Reader, open_reader
from inpaint.media.clip.splice.codecs import SpliceError, splicing_for
from inpaint.media.clip.splice.spans import HIDDEN, Groups
from inpaint.media.clip.video.demux import corrected, open_container, packets_of
from inpaint.media.clip.video.encoders import ENCODERS, Encoding, encoder_named, encodings
from inpaint.media.clip.video.packet_file import add_side_data, packet_of
from inpaint.media.clip.video.planes import planes_of
from inpaint.media.clip.video.read import Video, open_video
from inpaint.media.clip.video.request import encoders_for
from inpaint.media.clip.video.write import Packets, VideoFile
from inpaint.media.kinds import Format, decoding

CONTAINERS = ("mov", "matroska", "mpegts")  # by their demuxers
_OWN_REORDERING = 2  # frames by which the encoders' B-frames delay the showing
_COMPARED = 20  # copied frames after a join: more than a decoder holds to predict from
_SAME_TIME = 0.001  # seconds; Matroska counts no finer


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


class SplicedVideo(VideoFile):
    """Call `plan`, write the pieces that cover its spans, `join` them, and then `verify`.

    Any step, and making one, may raise `SpliceError`.
    """

    clip: Video

    def _choose(self) -> Encoding:
        video = self.clip
        if self.muxer.demuxer not in CONTAINERS:
            raise SpliceError("only MP4, MOV, Matroska, WebM and MPEG-TS can be joined from parts")
        if self._turns or not video.is_stamped:
            raise SpliceError(
                "its frames must be turned upright" if self._turns else "its packets have no times"
            )
        self._survey()
        names = [name for name, each in ENCODERS.items() if each.codec == video.codec]
        candidates = encodings(video, self.muxer, lossless=self.lossless, fast=self._fast, only=names)
        keys = np.flatnonzero(self._groups.resumes)
        shape = {"g": str(np.diff(keys, prepend=0, append=len(self._groups.frames)).max())}
        shape |= {"bf": "0"} if self._delay < _OWN_REORDERING else {}
        for candidate in candidates[:1]:
            for settings in self._splicing.settings():
                with suppress(av.FFmpegError, ValueError):
                    if self._matches(encoding := candidate.with_options(shape | settings)):
                        return encoding
        hint = (
            " (an .mp4 could hold both)" if video.codec == "av1" and self.muxer.demuxer == "matroska" else ""
        )
        exactly = " without loss" if self.lossless else ""
        raise SpliceError(f"no encoder here matches its {video.codec}{exactly} in this container{hint}")

    def _survey(self) -> None:
        stamps, resumes, discarded = [], [], []
        with decoding(self.clip.path, Format.VIDEO), open_container(self.clip.path) as container:
            decoder: Any = container.streams[self.clip.stream_index].codec_context
            self._splicing, declared = splicing_for(decoder, self.muxer.demuxer), decoder.reorder_depth
            for packet in self._source_packets(container):
                if packet.pts is None or packet.has_sidedata("new_extradata"):
                    raise SpliceError(
                        "a packet has no time" if packet.pts is None else "it has several headers"
                    )
                stamps.append(packet.pts)
                resumes.append(self._splicing.survey(packet))
                discarded.append(packet.is_discard)
        ticks, pts, hidden = self.clip.timeline.ticks[:-1], np.array(stamps), np.array(discarded)
        frames = np.where(np.isin(pts, ticks) & ~hidden, np.searchsorted(ticks, pts), HIDDEN)
        if not np.array_equal(np.sort(frames[frames != HIDDEN]), np.arange(len(ticks))):
            raise SpliceError("its packets do not hold one frame each")
        # An edit list may hide the frames that lead up to the first. Another MP4 can hide them again.
        self._lead_in = hidden & (pts < min(0, ticks[0])) & (self.muxer.demuxer == "mov")
        self._groups, self._pts = Groups(frames, np.array(resumes), hidden & ~self._lead_in), pts
        ranks = np.argsort(np.argsort(pts))
        self._delay = max(declared, int((np.arange(len(pts)) - ranks).max()))

    def _source_packets(self, container: Any) -> Iterator[av.Packet]:
        return corrected(packets_of(container, [self.clip.stream_index]), self.clip.clock)

    def _matches(self, encoding: Encoding) -> bool:
        header, picture, profile = self._round_trip(encoding)
        same_profile = profile == self.clip.profile or not self._splicing.has_one_profile
        return (
            picture.format.name == self.clip.stored_format and same_profile and self._splicing.accepts(header)
        )

    def plan(self, reader: Reader, changes: np.ndarray) -> list[range]:
        """The stretches to encode, given for each of the ``reader``'s frames whether it ``changes``."""
        if not np.array_equal(reader.timeline.ticks[:-1], self.clip.timeline.ticks[:-1]):
            raise SpliceError("its packets do not decode to one frame each")
        self._spans = self._groups.spans(changes)
        if self._spans == [range(len(changes))]:
            raise SpliceError("something changes in every group of pictures")
        return self._spans

    def join(self, pieces: Iterable[tuple[Path, list[str]]], path: Path) -> None:
        try:
            super().join(pieces, path)
        except InpaintError as error:
            if not isinstance(error.__cause__, ValueError):  # as FFmpeg's objections to a packet are
                raise
            raise SpliceError("the container does not take its packets") from error
        encoded = sum(map(len, self._spans))
        self.details |= {"frames_encoded": encoded, "frames_copied": len(self.clip) - encoded}

    def _note_rate(self, reached: float) -> None:
        """A bit rate is that of the new frames, which are only a part of the file."""

    def _joined(self, stream: av.VideoStream, new: Packets) -> Packets:
        """Called before the header is written. The encoder is opened only to describe the stream."""
        encoder, splicing = stream.codec_context, self._splicing
        own_header = bytes(encoder.extradata or b"")
        encoder.extradata = splicing.joined_header(own_header) or None
        stream.time_base = self.clip.timeline.tick
        if splicing.tag and self.muxer.demuxer == "mov":
            encoder.codec_tag = splicing.tag
        return self._spliced(stream, new, own_header)

    def _spliced(self, stream: av.VideoStream, new: Packets, own_header: bytes) -> Packets:
        splicing, was_new = self._splicing, False
        times = self._decoding_times()
        with closing(new), closing(self._in_order(new)) as packets:
            for (packet, is_new), (_, next_is_new) in pairwise(chain(packets, [(None, None)])):
                assert packet is not None
                old = bytes(packet)
                data = splicing.encoded(old) if is_new else splicing.copied(old, was_new)
                data += splicing.ending if next_is_new not in (is_new, None) else b""
                result = packet if data == old else packet_of(data)
                result.pts, result.duration, result.is_keyframe = (
                    packet.pts,
                    packet.duration,
                    packet.is_keyframe,
                )
                result.dts, result.time_base, result.stream = next(times), self.clip.timeline.tick, stream
                if is_new != was_new and (header := splicing.header_at_join(own_header, bool(is_new))):
                    add_side_data(result, "new_extradata", header)
                was_new = bool(is_new)
                yield result

    def _in_order(self, new: Packets) -> Generator[tuple[av.Packet, bool], None, None]:
        """The output's packets, timed in the source's ticks, each with whether it is new."""
        timeline, spans = self.clip.timeline, iter(self._spans)
        ticks, lengths = timeline.ticks, np.diff(timeline.ticks).tolist()
        middles, span, is_copied = (ticks[:-2] + ticks[1:-1]) / 2, next(spans, None), self._is_copied()
        with decoding(self.clip.path, Format.VIDEO), open_container(self.clip.path) as container:
            for packet, frame, copied in zip(
                self._source_packets(container), self._groups.frames, is_copied, strict=True
            ):
                while span and frame >= span.start:
                    for each in islice(new, len(span)):
                        index = np.searchsorted(middles, float(each.pts * each.time_base / timeline.tick))
                        each.pts, each.duration = int(ticks[index]), lengths[index]
                        yield each, True
                    span = next(spans, None)
                if copied:
                    packet.duration = packet.duration if frame == HIDDEN else lengths[frame]
                    yield packet, False

    def _is_copied(self) -> np.ndarray:
        """For each of the source's packets."""
        stays, frames = np.ones(len(self.clip), bool), self._groups.frames
        for span in self._spans:
            stays[span.start : span.stop] = False
        return np.where(frames == HIDDEN, self._lead_in & stays[0], stays[frames])

    def _decoding_times(self) -> Iterator[int]:
        """The times of showing in their own order, held back by as many frames as are ever reordered."""
        hidden = self._pts[self._is_copied() & (self._groups.frames == HIDDEN)]
        shown = np.sort(np.append(hidden, self.clip.timeline.ticks)).tolist()
        step = shown[1] - shown[0]
        return chain(range(shown[0] - self._delay * step, shown[0], step), shown)

    def verify(self, path: Path, source: Reader, callback: Callback) -> None:
        """Decode the written file across every join, and compare what follows it with the ``source``."""
        try:
            written = open_video(path, self.clip.max_pixels)
            try:
                self._compare(open_reader(written, callback), source, callback)
            except MiscountError:  # as where key frames only begin a gradual refresh
                self._compare(open_reader(written, callback, counted=True), source, callback)
        except InpaintError as error:
            raise SpliceError("its frames did not decode as before across a join") from error

    def _compare(self, written: Reader, source: Reader, callback: Callback) -> None:
        old, new = (
            (each.timeline.ticks[:-1] - each.timeline.ticks[0]) * float(each.timeline.tick)
            for each in (source, written)
        )
        if len(old) != len(new) or np.abs(old - new).max() > _SAME_TIME:
            raise SpliceError("the times differ")
        for done, (span, following) in enumerate(pairwise([*self._spans, range(len(old), len(old))])):
            after = range(span.stop, min(span.stop + _COMPARED, following.start))
            part = range(max(span.start - 1, 0), after.stop)
            with closing(written.frames(part)) as frames, closing(source.frames(after)) as originals:
                for index, frame in enumerate(frames, part.start):
                    callback(Stage.WRITING.at(done, len(self._spans)))
                    if not _is_sound(frame, next(originals) if index in after else None):
                        raise SpliceError("a frame differs")


def _is_sound(frame: Any, original: Any) -> bool:
    if original is None:
        return not frame.picture.is_corrupt
    return all(map(np.array_equal, planes_of(frame.picture), planes_of(original.picture)))
