"""Reading any stretch of a clip, to exactly the frames that a reading from its start gives there."""

import zlib
from bisect import bisect_right
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import chain, dropwhile, islice
from typing import NamedTuple

import av
import numpy as np
from av.container import InputContainer

from inpaint.core.errors import InpaintError
from inpaint.core.progress import Callback, Stage
from inpaint.media.clip.folder import FrameFiles
from inpaint.media.clip.frame import Frame
from inpaint.media.clip.source import Clip, Timeline
from inpaint.media.clip.video.clock import Correction
from inpaint.media.clip.video.demux import corrected, open_container, packets_of
from inpaint.media.clip.video.planes import PlanarFrame, planes_of
from inpaint.media.clip.video.read import Video
from inpaint.media.kinds import Format, decoding

_ROW_STEP = 4  # a frame is known again by one in so many of its rows


class MiscountError(InpaintError):
    """A video did not decode to the frames that its packets promise. A `counted` reader will do."""


@dataclass(frozen=True)
class Reader:
    """``timeline`` lists the frames that ``clip`` decodes to."""

    clip: Clip
    timeline: Timeline

    @property
    def skips(self) -> bool:
        """Whether a late stretch is read as quickly as an early one."""
        return isinstance(self.clip, FrameFiles)

    def frames(self, part: range) -> Generator[Frame, None, None]:
        with closing(self.clip.frames_from(part.start)) as frames:
            yield from islice(frames, len(part))

    def from_anywhere(self) -> "Reader":
        """The same, for a process that has another working folder."""
        clip = replace(self.clip, path=self.clip.path.absolute())
        if isinstance(clip, FrameFiles):
            clip = replace(clip, names=tuple(name.absolute() for name in clip.names))
        return replace(self, clip=clip)


class _Key(NamedTuple):
    """A packet at which decoding can begin."""

    number: int  # among its track's
    place: tuple[int | None, int]  # in the file, and its size
    sought: int | None  # the timestamp to seek to, on the file's own clock
    shown: int | None  # on the mended clock


@dataclass(frozen=True)
class _VideoReader(Reader):
    """It takes the packets' word for the frames, and checks that as it reads."""

    clip: Video
    keys: tuple[tuple[int, _Key], ...]  # in order, each after the index of its frame

    @property
    def skips(self) -> bool:
        return len(self.keys) > 1

    def frames(self, part: range) -> Generator[Frame, None, None]:
        miscount = MiscountError(f"The frames of {self.clip.path} are not those that it lists.")
        first, frames = self._from_key(part.start)
        with closing(frames):
            from_key = dropwhile(lambda frame: first > 0 and frame.time < self.timeline.time(first), frames)
            for index in range(first, part.stop):
                frame = next(from_key, None)
                if frame is None or frame.time != self.timeline.time(index):
                    raise miscount
                if index == first > 0 and not frame.is_key:  # some files call every packet a key
                    raise miscount
                if index >= part.start:
                    yield frame
            if part.stop == len(self.timeline) and next(from_key, None):
                raise miscount

    def _from_key(self, start: int) -> tuple[int, Generator[PlanarFrame, None, None]]:
        """The index of the last key frame up to ``start``, and the frames from about there."""
        later = bisect_right(self.keys, start, key=lambda pair: pair[0])
        index, key = self.keys[later - 1] if later else (0, None)
        if not index or key is None:
            return 0, self.clip.frames()
        return index, _frames_from(self.clip, key)


@dataclass(frozen=True)
class _CountedReader(_VideoReader):
    """It has seen every frame once. If skipping ahead gives other ones, it decodes from the start."""

    checksums: np.ndarray

    def frames(self, part: range) -> Generator[Frame, None, None]:
        done = part.start
        first, frames = self._from_key(part.start)
        with closing(frames), suppress(InpaintError):
            from_key = dropwhile(lambda frame: first > 0 and not frame.is_key, frames)
            for frame in islice(from_key, part.start - first, part.stop - first):
                if first and _checksum(frame) != self.checksums[done]:
                    break
                yield self._timed(frame, done)
                done += 1
        if done < part.stop:
            with closing(self.clip.frames()) as frames:
                for index, frame in enumerate(islice(frames, done, part.stop), done):
                    yield self._timed(frame, index)

    def _timed(self, frame: Frame, index: int) -> Frame:
        frame.time = self.timeline.time(index)
        frame.duration = self.timeline.time(index + 1) - frame.time
        return frame


def open_reader(clip: Clip, callback: Callback, *, counted: bool = False) -> Reader:
    """A video is decoded once to have its frames ``counted``, also unasked if its packets cannot tell."""
    if not isinstance(clip, Video):
        return Reader(clip, clip.timeline)
    keys = _keys_of(clip)
    if clip.is_stamped and clip.counts_frames and not counted:
        return _VideoReader(clip, clip.timeline, _by_time(keys, clip.timeline))
    ticks, checksums, key_frames, tick = [], [], [], clip.timeline.tick
    with closing(clip.frames()) as frames:
        for index, frame in enumerate(frames):
            callback(Stage.READING_FRAMES.at(min(index, len(clip)), len(clip)))
            ticks.append(round(frame.time / tick))
            checksums.append(_checksum(frame))
            if frame.is_key:
                key_frames.append(index)
    timeline = Timeline(np.array([*ticks, round((frame.time + frame.duration) / tick)]), tick)
    placed = _by_time(keys, timeline) if clip.is_stamped else tuple(zip(key_frames, keys, strict=False))
    return _CountedReader(clip, timeline, placed, np.array(checksums))


def _checksum(frame: PlanarFrame) -> int:
    return zlib.crc32(planes_of(frame.picture)[0][::_ROW_STEP].tobytes())


def _keys_of(video: Video) -> list[_Key]:
    keys, clock = [], video.clock[video.stream_index]
    with decoding(video.path, Format.VIDEO), open_container(video.path) as container:
        for number, packet in enumerate(islice(packets_of(container, [video.stream_index]), len(clock.kept))):
            if packet.is_keyframe and clock.kept[number]:
                shift = round(clock.shift[number] / float(packet.time_base))
                sought = packet.pts if packet.dts is None else packet.dts
                shown = None if packet.pts is None else packet.pts + shift
                keys.append(_Key(number, (packet.pos, packet.size), sought, shown))
    return keys


def _by_time(keys: list[_Key], timeline: Timeline) -> tuple[tuple[int, _Key], ...]:
    indices = {tick: index for index, tick in enumerate(timeline.ticks[:-1].tolist())}
    return tuple(sorted({indices[key.shown]: key for key in keys if key.shown in indices}.items()))


def _frames_from(video: Video, key: _Key) -> Generator[PlanarFrame, None, None]:
    """A seek can miss. The packets are then counted off from the start, which cannot."""
    index, whole = video.stream_index, video.clock[video.stream_index]
    clock = {index: Correction(whole.shift[key.number :], whole.kept[key.number :])}
    with decoding(video.path, Format.VIDEO):
        with open_container(video.path) as container:
            if packets := _seek(container, index, key):
                yield from video.frames_of(container, corrected(packets, clock))
                return
        with open_container(video.path) as container:
            packets = islice(packets_of(container, [index]), key.number, None)
            yield from video.frames_of(container, corrected(packets, clock))


def _seek(container: InputContainer, index: int, key: _Key) -> Iterator[av.Packet] | None:
    if key.sought is None or key.place[0] is None:
        return None
    with suppress(av.FFmpegError):
        container.seek(key.sought, stream=container.streams[index])
        packets = packets_of(container, [index])
        for packet in packets:
            if (packet.pos, packet.size) == key.place:
                return chain([packet], packets)
            if (packet.pos or 0) > key.place[0]:
                break
    return None
