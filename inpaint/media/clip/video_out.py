"""Writing a video file with PyAV."""

import io
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.codec.context import Flags, ThreadType
from av.container import InputContainer, OutputContainer
from av.video.frame import PictureType
from av.video.reformatter import ColorRange, Colorspace, Interpolation

from inpaint.core.errors import InpaintError, InputError
from inpaint.media.clip.containers import ASPECT_ROOM, movie_timescale, set_matroska_aspect
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.encoders import Encoding, encodings, layout_of
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.clip.planes import BT709, RGB, UNSPECIFIED, Layout, Orientation, PlanarFrame, is_full_range
from inpaint.media.clip.source import Clip, shown_for
from inpaint.media.clip.tracks import Track, Tracks, plan_tracks
from inpaint.media.clip.video_in import Video, location, open_container
from inpaint.media.picture import rescale

_SRGB_CURVE = 13  # as H.273 numbers it
_ROWS_PER_THREAD = 128  # the encoder's threads follow the picture, not the machine: they change the pixels
_MOST_THREADS = 8
_FINEST_AVI_TICK = Fraction(1, 1000)  # seconds; every tick costs an entry in the file
_LONGEST_AVI_GAP = 60_000  # ticks; FFmpeg refuses more
_CAREFUL = (
    Interpolation.BICUBIC
    | Interpolation.ACCURATE_RND
    | Interpolation.FULL_CHR_H_INP
    | Interpolation.FULL_CHR_H_INT
)
_STALE_TAGS = (
    "encoder",
    "duration",
    "bps",
    "number_of_",
    "_statistics",
    "alpha_mode",
    "major_brand",
    "minor_version",
    "compatible_brands",
)
_INTERLACING = ("h264", "mpeg2video", "mpeg4", "prores", "dnxhd")
_ASPECT_IN_STREAM = ("h264", "hevc", "mpeg4", "mpeg2video", "mjpeg")


class VideoFile(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool, *, muxer: str, fast: bool) -> None:
        super().__init__(clip, name, lossless)
        os.environ.setdefault("SVT_LOG", "0")  # or the AV1 encoder prints a page of its own
        self._muxer = muxer
        self._video = clip if isinstance(clip, Video) else None
        self._dtype = self.picture_type(np.uint16)
        orientation = self._video.orientation if self._video else Orientation()
        self._turns = self._muxer == "avi" and orientation != Orientation()  # AVI has no tag for it
        self._size = clip.shape[:2] if orientation.transposed and not self._turns else clip.shape[1::-1]
        aspect = self._video.aspect if self._video else Fraction(1)
        self._aspect = 1 / aspect if orientation.transposed and self._turns else aspect
        self._encoding = self._first_that_works(encodings(clip, self._muxer, lossless=lossless, fast=fast))
        self._tracks: list[Track] = []
        self._note_losses()
        if muxer == "avi":
            self._check_avi_timing()
        if self._video:
            self._tracks, warnings = plan_tracks(self._video, self._muxer, name)
            self.warnings += warnings
        self.details = {"encoding": vars(self._encoding)}

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        with ExitStack() as stack:
            source = stack.enter_context(open_container(self._video.path)) if self._video else None
            output = stack.enter_context(self._output(path, source))
            stream = self._add_stream(output, self._encoding)
            tracks = None
            if self._video and source:
                _copy_metadata(source, self._video.stream_index, output, stream)
                tracks = Tracks(self._video, source, output, self._tracks)
            if self._patches_aspect:
                stream.metadata["title"] = stream.metadata.get("title", "") + ASPECT_ROOM
            output.start_encoding()
            for packet in self._encoded(frames, stream):
                if tracks:
                    tracks.copy_until(packet.time_base * (packet.dts or 0))
                output.mux(packet)
            if tracks:
                tracks.copy_until(math.inf)
        if self._patches_aspect:
            set_matroska_aspect(path, *self._size, self._aspect)

    @property
    def _patches_aspect(self) -> bool:
        return self._muxer in ("matroska", "webm") and self._aspect != 1

    def _first_that_works(self, candidates: list[Encoding]) -> Encoding:
        for encoding in candidates:
            with (
                suppress(av.FFmpegError, ValueError),
                av.open(io.BytesIO(), "w", format=self._muxer) as trial,
            ):
                self._add_stream(trial, encoding)
                trial.start_encoding()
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
        self.note_unkept(kept=("tracks",))
        if self._muxer == "avi" and self._aspect != 1 and self._encoding.codec not in _ASPECT_IN_STREAM:
            self.warnings.append(f"{self.name} cannot hold the pixel aspect of {self.clip.path}.")
        if self._video and self._encoding.codec != self._video.codec:
            self.warnings.append(
                f"{self.name} is written in {self._encoding.codec}, not {self._video.codec}."
            )

    @contextmanager
    def _output(self, path: Path, source: InputContainer | None) -> Iterator[OutputContainer]:
        # Sound often starts just before zero, and would push every frame back by as much.
        options = {"avoid_negative_ts": "disabled"}
        if self._muxer in ("mp4", "mov"):
            has_own_keys = source is not None and any("." in key for key in source.metadata)
            options = {
                "movflags": "+faststart" + "+use_metadata_tags" * has_own_keys,
                "movie_timescale": str(self._movie_timescale()),
            }
        elif self._patches_aspect:
            options["write_crc32"] = "0"
        output = av.open(location(path), "w", format=self._muxer, container_options=options)
        try:
            yield output
            output.close()
        except av.FFmpegError as error:
            raise InpaintError(
                f"Cannot write {self.name}: {error.strerror}. No partial file was left."
            ) from error
        finally:
            with suppress(av.FFmpegError):  # a failure's cause matters more than what follows from it
                output.close()

    def _movie_timescale(self) -> int:
        """Ticks a second in an MP4's edit list: the source's, unless that would round the start."""
        own = (self._video and movie_timescale(self._video.path)) or 1000
        timeline = self.clip.timeline
        return own if (timeline.time(0) * own).denominator == 1 else timeline.tick.denominator

    def _add_stream(self, output: OutputContainer, encoding: Encoding) -> av.VideoStream:
        timeline, tick = self.clip.timeline, self._tick(encoding)
        rate = (
            self._video.rate if self._video else (len(timeline) / timeline.duration).limit_denominator(1001)
        )
        stream: Any = output.add_stream(encoding.encoder, rate, dict(encoding.options), time_base=tick)
        encoder = stream.codec_context
        encoder.width, encoder.height = self._size
        encoder.pix_fmt, encoder.sample_aspect_ratio = encoding.pixel_format, self._aspect
        encoder.thread_type = ThreadType.AUTO
        encoder.thread_count = min(max(1, self._size[1] // _ROWS_PER_THREAD), _MOST_THREADS)
        if self._muxer == "avi" or not timeline.is_steady:
            encoder.max_b_frames = 0  # reordered frames would take each other's durations
        for tag, value in self._colour_tags(Layout.of(encoding.pixel_format)).items():
            setattr(encoder, tag, value)
        if encoding.codec == "hevc" and self._muxer in ("mp4", "mov"):
            encoder.codec_tag = "hvc1"  # Apple's players take no other
        if self._video and not self._turns:
            stream.set_display_matrix(self._video.display_matrix)
            encoder.field_order = self._video.field_order
            if self._video.is_interlaced and encoding.codec in _INTERLACING:
                encoder.flags |= Flags.interlaced_dct | Flags.interlaced_me
        return stream

    def _tick(self, encoding: Encoding) -> Fraction:
        """The time base. AVI stores one frame, or a gap, for every tick, and old codecs count few ticks."""
        timeline = self.clip.timeline
        if self._muxer != "avi" and "qmin" not in encoding.options:
            return timeline.tick
        if self._video and self._muxer == "avi" and timeline.is_steady:
            step = 1 / self._video.rate
            if abs(len(timeline) * step - timeline.duration) < step / 2:
                return step
        return (
            max(timeline.coarsest_tick, _FINEST_AVI_TICK) if self._muxer == "avi" else timeline.coarsest_tick
        )

    def _colour_tags(self, written: Layout) -> dict[str, int]:
        tags = (
            self._video.colour_tags if self._video else {"color_primaries": BT709, "color_trc": _SRGB_CURVE}
        )
        if self._video and layout_of(self._video).family == written.family:
            return tags
        if written.family == "yuv":
            return tags | {"colorspace": BT709, "color_range": ColorRange.MPEG}
        return tags | {
            "colorspace": RGB if written.family == "rgb" else UNSPECIFIED,
            "color_range": ColorRange.JPEG,
        }

    def _encoded(self, frames: Iterable[Frame], stream: av.VideoStream) -> Iterator[av.Packet]:
        tick, latest = stream.codec_context.time_base, None
        durations: dict[int | None, int] = {}  # not every encoder hands them on to its packets

        def timed(packets: list[av.Packet]) -> Iterator[av.Packet]:
            for packet in packets:
                packet.duration = durations.pop(packet.pts, packet.duration)
                yield packet

        for frame in frames:
            picture = self._picture(frame, stream)
            stamp = round(frame.time / tick)
            latest = stamp if latest is None else max(stamp, latest + 1)
            durations[latest] = max(1, round(shown_for(frame.duration) / tick))
            picture.pts, picture.time_base, picture.duration = latest, tick, durations[latest]
            picture.pict_type = PictureType.NONE  # or the encoder would copy the source's choice
            yield from timed(stream.encode(picture))
        yield from timed(stream.encode(None))

    def _picture(self, frame: Frame, stream: av.VideoStream) -> av.VideoFrame:
        """The frame in the encoder's pixel format, converted as the encoder's tags say."""
        encoder = stream.codec_context
        if not isinstance(frame, PlanarFrame):
            picture = _packed(rescale(frame.pixels(), self._dtype))
        elif frame.layout.family == "gray" != Layout.of(str(encoder.pix_fmt)).family:
            # FFmpeg's own conversion takes all grey for full range.
            picture = _packed(frame.pixels() if self._turns else frame.orientation.stored(frame.pixels()))
        else:
            picture = frame.turned_upright() if self._turns else frame.picture
        if picture.format.name != encoder.pix_fmt:
            levels = ColorRange.JPEG if is_full_range(picture) else ColorRange.MPEG
            to_yuv = Layout.of(picture.format.name).family != "yuv" and encoder.colorspace == BT709
            picture = picture.reformat(
                format=encoder.pix_fmt,
                dst_colorspace=Colorspace.ITU709 if to_yuv else None,
                src_color_range=levels,
                dst_color_range=encoder.color_range or levels,
                interpolation=_CAREFUL,
            )
        picture.colorspace, picture.color_range = encoder.colorspace, encoder.color_range
        return picture


def _packed(pixels: np.ndarray) -> av.VideoFrame:
    names = {1: ("gray", "gray16le"), 3: ("rgb24", "rgb48le"), 4: ("rgba", "rgba64le")}
    values = np.ascontiguousarray(pixels[..., 0] if pixels.shape[2] == 1 else as_rgb(pixels))
    return av.VideoFrame.from_ndarray(values, names[np.atleast_3d(values).shape[2]][pixels.itemsize - 1])


def _copy_metadata(
    source: InputContainer, index: int, output: OutputContainer, stream: av.VideoStream
) -> None:
    for old, new in ((source.metadata, output.metadata), (source.streams[index].metadata, stream.metadata)):
        new.update({key: value for key, value in old.items() if not key.lower().startswith(_STALE_TAGS)})
    stream.disposition = source.streams[index].disposition.value  # type: ignore[assignment]
    output.set_chapters(source.chapters())
