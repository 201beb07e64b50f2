"""A video's other tracks: sound, subtitles and attachments."""

import io
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import av
import numpy as np
from av.container import InputContainer, OutputContainer
from av.stream import Stream

from inpaint.core.errors import InputError
from inpaint.media.clip.video.demux import corrected, open_container, packets_of
from inpaint.media.clip.video.inventory import lasting_tags
from inpaint.media.clip.video.muxers import MUXERS, Muxer
from inpaint.media.clip.video.read import OtherTrack, Video
from inpaint.media.clip.video.sound import SoundConverter
from inpaint.media.kinds import Format, decoding

_EARLIEST = -0.1  # seconds; sound before this was trimmed by an edit list, which only MP4 and MOV have
_IN_STEP = 0.005  # seconds by which sound may be moved to the start of a file that has no times for it
_LATEST_DATA = 60  # seconds after the last frame; a later timestamp on a packet of data is damage
_AAC_SYNC = 0xFFF  # begins each packet in a transport stream, whose muxer gives up at one without it
_TRIAL_PACKETS = 3  # some containers only object to a codec when they see its packets
_REFUSALS = (av.FFmpegError, ValueError)

Convert = Callable[[av.Packet | None], Iterable[av.Packet]]  # None follows the last packet


@dataclass(frozen=True)
class Track:
    index: int
    codec: str | None = None  # to convert it to; None copies it


def plan_tracks(video: Video, muxer: Muxer, name: object) -> tuple[list[Track], list[str]]:
    """How each track is to be carried over, found by trying; and warnings about those not copied."""
    tracks, warnings = [], []
    first_of_kind: dict[str, Track] = {}
    for other in video.other_tracks:
        track = _way_for(other, video, muxer, first_of_kind.get(other.kind))
        is_foreign = muxer.sound and muxer.demuxer != video.demuxer
        if track is None and other.kind == "audio" and is_foreign and _way_for(other, video, MUXERS[".mkv"]):
            raise InputError(f"{name} cannot hold the {other.label} of {video.path}. Write an .mkv instead.")
        if track is None:
            warnings.append(f"The {other.label} of {video.path} is left out of {name}.")
            continue
        if track.codec and not (track.codec.startswith("pcm") and track.codec in other.label):
            warnings.append(
                f"{name} cannot hold the {other.label} as it is, so it is converted to {track.codec}."
            )
        tracks.append(track)
        first_of_kind.setdefault(other.kind, track)
    return tracks, warnings


def _way_for(other: OtherTrack, video: Video, muxer: Muxer, beside: Track | None = None) -> Track | None:
    """A container may take a codec in one track, and not ``beside`` another."""
    fallback = {"audio": muxer.sound, "subtitle": muxer.text}.get(other.kind)
    can_be_copied = other.kind != "video" and (
        other.kind != "audio" or _survives_copying(other, video, muxer)
    )
    ways = ([Track(other.index)] if can_be_copied else []) + (
        [Track(other.index, fallback)] if fallback is not None else []
    )
    return next((way for way in ways if _works(video, muxer, way, beside)), None)


def _survives_copying(sound: OtherTrack, video: Video, muxer: Muxer) -> bool:
    if sound.varies and muxer.name != "mpegts":
        return False
    if muxer.times_sound or muxer.demuxer == video.demuxer:
        return muxer.sound is not None
    return not sound.has_pauses and bool((np.abs(sound.starts) < _IN_STEP).any())


def _works(video: Video, muxer: Muxer, track: Track, beside: Track | None) -> bool:
    with open_container(video.path) as source, suppress(*_REFUSALS):
        stream = source.streams[track.index]
        is_sibling = muxer.copies is not None and MUXERS.get(video.path.suffix.lower(), muxer) != muxer
        is_own = muxer.demuxer == video.demuxer and not is_sibling  # such as a .ts to an .m2ts
        if stream.type == "attachment":
            return muxer.name == "matroska"
        if track.codec is None and not is_own and not _takes(muxer, stream):
            return False
        # MXF will not be written without a picture. It holds plain samples, as MOV does.
        trial = "mov" if muxer.name == "mxf" and stream.type == "audio" else muxer.name
        with av.open(io.BytesIO(), "w", format=trial, container_options=muxer.options) as output:
            if beside:
                _add(output, source.streams[beside.index], beside, video, muxer)
            convert = _add(output, stream, track, video, muxer)
            output.start_encoding()
            for packet in islice(corrected(packets_of(source, [track.index]), video.clock), _TRIAL_PACKETS):
                output.mux(list(convert(packet)))
        return True
    return False


def _takes(muxer: Muxer, stream: Stream) -> bool:
    if stream.codec_context is None:
        return False
    return muxer.copies is None or stream.codec_context.codec.canonical_name in muxer.copies.split()


class Tracks:
    """Carries the planned tracks from ``source`` to ``output``, in step with the picture."""

    def __init__(
        self,
        video: Video,
        source: InputContainer,
        output: OutputContainer,
        tracks: list[Track],
        muxer: Muxer,
        *,
        is_excerpt: bool,
    ) -> None:
        self._output, self._is_excerpt = output, is_excerpt
        self._converters = {
            track.index: _add(output, source.streams[track.index], track, video, muxer) for track in tracks
        }
        self._packets = self._converted(video, source)
        self._next: av.Packet | None = None
        self.spoilt = 0  # packets that were too damaged to be carried

    def copy_until(self, time: Fraction | float) -> None:
        while (packet := self._next or next(self._packets, None)) is not None:
            stamp = packet.pts if packet.dts is None else packet.dts
            if stamp is not None and stamp * packet.time_base > time:
                self._next = packet
                return
            self._next = None
            try:
                self._output.mux(packet)
            except av.error.InvalidDataError:  # the muxer has looked inside it
                self.spoilt += 1

    def _converted(self, video: Video, source: InputContainer) -> Iterator[av.Packet]:
        with decoding(video.path, Format.VIDEO):
            end = video.timeline.time(-1) + _LATEST_DATA
            for packet in corrected(packets_of(source, self._converters), video.clock):
                if _is_spoilt(packet, video, end):
                    self.spoilt += 1
                elif not self._is_excerpt or _cut_cue(packet, video.timeline.time(-1)):
                    yield from self._converters[packet.stream.index](packet)
            for convert in self._converters.values():
                yield from convert(None)
                self.spoilt += convert.spoilt if isinstance(convert, SoundConverter) else 0


def _cut_cue(packet: Any, length: Fraction) -> bool:
    """Shorten a subtitle to an excerpt of this ``length``. Return whether anything of the packet is left."""
    if packet.stream.type != "subtitle" or packet.pts is None:
        return True
    start, end = max(packet.pts, 0), packet.pts + (packet.duration or 0)
    is_left = packet.pts >= 0 or end > 0
    packet.pts = packet.dts = start
    packet.duration = max(0, min(end, round(length / packet.time_base)) - start)
    return is_left


def _is_spoilt(packet: Any, video: Video, end: Fraction) -> bool:
    stream = packet.stream
    if stream.type == "data":  # all the sound behind it in the file would wait for its time
        return (packet.dts or 0) * packet.time_base > end
    is_framed = video.demuxer == "mpegts" and stream.codec_context and stream.codec_context.name == "aac"
    return bool(is_framed) and int.from_bytes(memoryview(packet)[:2]) >> 4 != _AAC_SYNC


def _add(output: OutputContainer, stream: Stream, track: Track, video: Video, muxer: Muxer) -> Convert:
    convert: Convert
    if track.codec is None:
        added = output.add_stream_from_template(stream, opaque=True)
        earliest = -math.inf if muxer.demuxer == "mov" else _EARLIEST if muxer.times_sound else -_IN_STEP
        convert = _copier(added, earliest)
    elif stream.codec_context is None:
        raise ValueError("there is no decoder")
    elif stream.type == "audio":
        span = Fraction(0) if muxer.times_frames else video.timeline.time(0), video.timeline.time(-1)
        convert = SoundConverter(output, stream, track.codec, None if muxer.times_sound else span)
        added = convert.stream
    else:
        added, convert = _text_converter(output, stream, track.codec)
    added.metadata.update(lasting_tags(stream.metadata))
    added.disposition = stream.disposition.value  # type: ignore[assignment]
    return convert


def _copier(target: Any, earliest: float) -> Convert:
    # Matroska allows two packets of sound at one time, MP4 and AVI do not. None allows a step back.
    is_strict = not target.container.format.flags & av.format.Flags.ts_nonstrict.value
    latest, apart = None, int(is_strict and target.type == "audio")

    def copy(packet: av.Packet | None) -> Iterator[av.Packet]:
        nonlocal latest
        if packet is None or (packet.pts is not None and packet.pts * packet.time_base < earliest):
            return
        _trim(packet)
        # The output's ticks may be too coarse to tell two packets apart.
        packet.rescale_ts(av.AVRational(target.time_base.numerator, target.time_base.denominator))
        if packet.dts is not None and latest is not None and packet.dts < latest + apart:
            packet.pts = packet.dts = latest + apart
        latest, packet.stream = latest if packet.dts is None else packet.dts, target
        yield packet

    return copy


def _trim(packet: Any) -> None:
    """Take the padding off a last packet from Matroska, or it would add to the file's duration."""
    if (
        packet.has_sidedata("skip_samples")
        and packet.duration
        and "matroska" in packet.stream.container.format.name
    ):
        padding = int.from_bytes(bytes(packet.get_sidedata("skip_samples"))[4:8], "little")
        seconds = padding / packet.stream.codec_context.sample_rate
        packet.duration = max(1, packet.duration - round(seconds / packet.time_base))


def _text_converter(output: OutputContainer, stream: Any, codec: str) -> tuple[Stream, Convert]:
    decoder = stream.codec_context
    decoder.open(strict=False)
    if decoder.subtitle_header is None:
        raise ValueError("subtitles that are pictures cannot become text")
    target: Any = output.add_stream(codec)
    target.codec_context.subtitle_header = decoder.subtitle_header
    target.codec_context.time_base = target.time_base = Fraction(1, 1000)

    def convert(packet: av.Packet | None) -> Iterator[av.Packet]:
        if packet is not None and (cue := decoder.decode2(packet)) is not None and len(cue):
            text = target.codec_context.encode_subtitle(cue)
            text.stream, text.time_base = target, packet.time_base
            text.pts, text.dts, text.duration = packet.pts, packet.pts, packet.duration
            yield text

    return target, convert
