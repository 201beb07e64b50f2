"""Writing a video file with PyAV."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer, OutputContainer
from av.video.frame import PictureType

from inpaint.core.choices import Quality
from inpaint.core.errors import InpaintError, InputError
from inpaint.core.options import Options
from inpaint.core.threads import map_behind
from inpaint.media.clip.destination import Joinable
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Clip
from inpaint.media.clip.video import xmp
from inpaint.media.clip.video.carry import Carrier
from inpaint.media.clip.video.conversion import picture_for
from inpaint.media.clip.video.demux import location, open_container
from inpaint.media.clip.video.encoders import Encoding, encodings, layout_of
from inpaint.media.clip.video.muxers import Muxer
from inpaint.media.clip.video.packet_file import (
    av1_header,
    header_in,
    header_of,
    joined_packets,
    write_packets,
)
from inpaint.media.clip.video.picture_track import FINEST_AVI_TICK, PictureTrack
from inpaint.media.clip.video.planes import Layout, PlanarFrame
from inpaint.media.clip.video.quicktime import movie_timescale
from inpaint.media.clip.video.read import Video
from inpaint.media.clip.video.request import (
    as_requested,
    bitrate_for,
    encoders_for,
    in_pixel_format,
    options_checked,
    what_fits,
)
from inpaint.media.clip.video.tracks import Track, Tracks, plan_tracks

# Repaired frames come in bursts. This many may wait for the encoder, so that it works between the bursts.
_WAITING_FRAMES, _WAITING_PIXELS = 32, 50_000_000
_LONGEST_AVI_GAP = 60_000  # ticks; FFmpeg refuses more
_NEAR_RATE, _MISSED_RATE = 0.08, 0.15  # shares of a bit rate: near enough, and worth a warning
_MOST_AIMS, _MOST_AIMED_FRAMES = 4, 2000  # a longer clip is not worth writing again
_PACKETS = "packets"  # the file in the folder of a piece

Packets = Generator[av.Packet, None, None]


class VideoFile(Joinable):
    is_video = True

    def __init__(self, clip: Clip, name: Path, options: Options, muxer: Muxer) -> None:
        super().__init__(clip, name, options.lossless)
        os.environ.setdefault("SVT_LOG", "0")  # or the AV1 encoder prints a page of its own
        self.muxer, self._options, self._fast = muxer, options, options.quality is Quality.FAST
        self._video = clip if isinstance(clip, Video) else None
        self._dtype = self.picture_type(np.uint16)
        self._track = PictureTrack(clip, muxer, may_round=bool(options.codec))
        self._reached: list[float] = []  # the bit rate of each writing
        self._bitrate = bitrate_for(clip, options)
        self._encoding = self._as_requested(self._choose())
        self._tracks: list[Track] = []
        self._extras: dict[str, None] = {}  # words for what came with the frames, in order
        self._note_losses()
        if muxer.name == "avi":
            self._check_avi_timing()
        if self._video:
            self._tracks, warnings = plan_tracks(self._video, self.muxer, name)
            self.warnings += warnings
        self._carrier = (
            Carrier(self._video, muxer, self._track.size, self._track.aspect) if self._video else None
        )
        self.details = {"encoding": vars(self._encoding)}

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        self._mux(lambda stream: self._encoded(frames, stream), path)

    def aim_again(self) -> bool:
        """An encoder needs many seconds to settle on a rate, so a short clip can end far from it."""
        if not self._bitrate or len(self.clip) > _MOST_AIMED_FRAMES or len(self._reached) >= _MOST_AIMS:
            return False
        asked, reached = int(self._encoding.options["b"]), self._reached[-1]
        if abs(reached / self._bitrate - 1) < _NEAR_RATE:
            return False
        rate = min(max(round(asked * self._bitrate / reached), 1000), 2**31 - 1)
        self._encoding = self._encoding.with_options(dict.fromkeys(("b", "bt"), str(rate)))
        self.details = {"encoding": vars(self._encoding)}
        return True

    def write_piece(self, frames: Iterable[Frame], first: int, folder: Path) -> list[str]:
        with (
            self._writing(),
            self._track.opened(self._encoding) as stream,
            closing(self._encoded(frames, stream, first)) as packets,
        ):
            write_packets(folder / _PACKETS, packets, stream)
        return list(self._extras)

    def fits(self, folder: Path) -> bool:
        return header_in(folder / _PACKETS) == self._header

    @cached_property
    def _header(self) -> bytes:
        with self._writing(), self._track.opened(self._encoding) as stream:
            return header_of(stream)

    def join(self, pieces: Iterable[tuple[Path, list[str]]], path: Path) -> None:
        def files() -> Iterator[Path]:
            self._extras = {}
            for folder, extras in pieces:
                self._extras |= dict.fromkeys(extras)
                yield folder / _PACKETS

        self._mux(lambda stream: self._joined(files(), stream), path)

    def _joined(self, files: Iterable[Path], stream: av.VideoStream) -> Packets:
        """The output's packets, from the pieces' ``files``. It is called before the header is written."""
        return joined_packets(files, stream)

    def _mux(self, packets_for: Callable[[av.VideoStream], Packets], path: Path) -> None:
        with ExitStack() as stack:
            source = stack.enter_context(open_container(self._video.path)) if self._video else None
            output = stack.enter_context(self._output(path, source))
            stream = self._track.add_stream(output, self._encoding)
            tracks = None
            if self._video and self._carrier and source:
                is_excerpt = bool(self._options.excerpt)
                self._carrier.begin(source, output, stream, is_excerpt=is_excerpt)
                tracks = Tracks(self._video, source, output, self._tracks, self.muxer, is_excerpt=is_excerpt)
            stream.codec_context.open()
            packets, size = stack.enter_context(closing(packets_for(stream))), 0
            opening = list(islice(packets, self._encoding.codec == "av1"))
            if opening and (header := av1_header(bytes(opening[0]))):
                stream.codec_context.extradata = header
            output.start_encoding()
            for packet in chain(opening, packets):
                size += packet.size
                if tracks:
                    tracks.copy_until(packet.time_base * (packet.dts or 0))
                output.mux(packet)
            if tracks:
                tracks.copy_until(math.inf)
        self._note_rate(8 * size / float(self.clip.timeline.duration))
        if tracks and tracks.spoilt:
            self.warnings.append(
                f"Damaged packets of sound or data are left out of {self.name}: {tracks.spoilt}."
            )
        if self._carrier:
            self._carrier.finish(path)
            carried = [each.index for each in self._tracks]
            self.note_lost(self._carrier.lost(path, self._encoding.codec, carried, self._extras))

    def _note_rate(self, reached: float) -> None:
        if not self._bitrate:
            return
        self._reached.append(reached)
        opening = f"{self.name} misses the bit rate of {self._bitrate / 1000:,.0f}k"
        self.warnings = [each for each in self.warnings if not each.startswith(opening)]
        if abs(reached / self._bitrate - 1) > _MISSED_RATE:
            self.warnings.append(f"{opening}: {self._encoding.codec} came to {reached / 1000:,.0f}k.")

    def _choose(self) -> Encoding:
        """The best encoding that works, before the user's quality and options are applied."""
        codec = self._options.codec
        only = encoders_for(codec) if codec else None
        candidates = encodings(self.clip, self.muxer, lossless=self.lossless, fast=self._fast, only=only)
        for encoding in in_pixel_format(candidates, self._options):
            with suppress(av.FFmpegError, ValueError):
                if codec:  # a container may take any that it is asked to, and then not say which it holds
                    self._track.round_trip(encoding)
                else:
                    self._track.trial(encoding, with_frame=self.muxer.name == "mxf")
                return encoding
        frames = f"the {self._track.size[0]}×{self._track.size[1]} frames of {self.clip.path}"
        how = (f" as {codec}" if codec else "") + (" without loss" if self.lossless else "")
        advice = "Write a .mkv or a folder of frames instead."
        if only:
            advice = what_fits(only[0], self.muxer) if candidates else "Leave out --codec."
        raise InputError(f"{self.name} cannot hold {frames}{how}. {advice}")

    def _as_requested(self, encoding: Encoding) -> Encoding:
        if (requested := as_requested(encoding, self._options, self._bitrate)) != encoding:
            with options_checked(encoding.encoder), self._track.opened(requested) as stream:
                if unknown := ", ".join(stream.codec_context.options):  # it takes out those that it knows
                    raise ValueError(f"it has no {unknown}")
                if (stream.width, stream.height) != tuple(self._track.size):
                    raise ValueError("the frames keep their size")
        return requested

    def _check_avi_timing(self) -> None:
        timeline, tick = self.clip.timeline, self._track.tick(self._encoding)
        if int(np.diff(timeline.ticks, prepend=0).max()) * timeline.tick > _LONGEST_AVI_GAP * tick:
            raise InputError(
                f"{self.name} cannot hold the long pause in {self.clip.path}. Write a .mkv instead."
            )
        if tick == FINEST_AVI_TICK > timeline.coarsest_tick:
            self.warnings.append(f"The timestamps in {self.name} are rounded to thousandths of a second.")

    def _note_losses(self) -> None:
        source, written = layout_of(self.clip), Layout.of(self._encoding.pixel_format)
        if source.alpha and not written.alpha:
            self.lose("the transparency")
        if source.bits > written.bits:
            self.lose(f"all {source.bits} bits")
        # A video's extras are looked for in the finished file.
        kept = ("extras", *(["xmp"] if self.muxer.demuxer in xmp.HOLDERS else [])) if self._video else ()
        self.note_unkept(kept=kept, timed=self.muxer.times_frames or self.clip.timeline.is_steady)
        if self._video and self._encoding.codec != self._video.codec and not self._options.codec:
            self.warnings.append(
                f"{self.name} is written in {self._encoding.codec}, not {self._video.codec}."
            )

    @contextmanager
    def _output(self, path: Path, source: InputContainer | None) -> Iterator[OutputContainer]:
        options = self.muxer.options | (self._carrier.options if self._carrier else {})
        if self.muxer.demuxer == "mov":
            has_own_keys = source is not None and any("." in key for key in source.metadata)
            options["movflags"] = "+faststart" + ("+use_metadata_tags" if has_own_keys else "")
            options["movie_timescale"] = str(self._movie_timescale())
        output = av.open(location(path), "w", format=self.muxer.name, container_options=options)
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
                picture = picture_for(stream.codec_context, frame, self._dtype, upright=self._track.turns)
                stamp = round(frame.time / tick) if self._track.times_frames else number
                latest = stamp if latest is None else max(stamp, latest + 1)
                length = round(self.clip.shown_for(frame.duration) / tick) if self._track.times_frames else 1
                durations[latest] = max(1, length)
                picture.pts, picture.time_base, picture.duration = latest, tick, durations[latest]
                picture.pict_type = PictureType.NONE  # or the encoder would copy the source's choice
                yield picture

        depth = min(_WAITING_PIXELS // math.prod(self._track.size), _WAITING_FRAMES)
        with closing(map_behind(stream.encode, pictures(), depth)) as encoded:
            for packets in encoded:
                yield from timed(packets)
                count += 1
        for packet in timed(stream.encode(None)):
            if count <= 2:  # too few to be reordered; x265 then leaves their times of decoding unset
                packet.dts = packet.pts
            yield packet
