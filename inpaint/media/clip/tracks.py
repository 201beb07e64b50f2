"""A video's other tracks: sound, subtitles and attachments."""

import io
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass
from fractions import Fraction
from typing import Any

import av
from av.container import InputContainer, OutputContainer
from av.stream import Discard, Stream

from inpaint.core.errors import InputError
from inpaint.media.clip.video_in import Video, open_container
from inpaint.media.kinds import Format, decoding

_SOUND = {"mp4": "aac", "mov": "aac", "matroska": "flac", "webm": "libopus", "avi": "ac3"}
_TEXT = {"mp4": "mov_text", "mov": "mov_text", "matroska": "subrip", "webm": "webvtt"}
_BITS_PER_CHANNEL = 96_000  # a second; transparent in all three lossy codecs
_SOUND_RATE = 48_000  # where the codec cannot take the source's own
_EARLIEST = -0.1  # seconds; sound before this was trimmed by an edit list, which only MP4 and MOV have
_TRIAL_PACKETS = 3  # some containers only object to a codec when they see its packets
_REFUSALS = (av.FFmpegError, ValueError)

Convert = Callable[[av.Packet], Iterable[av.Packet]]


@dataclass(frozen=True)
class Track:
    index: int
    codec: str | None = None  # to convert it to; None copies it


def plan_tracks(video: Video, muxer: str, name: object) -> tuple[list[Track], list[str]]:
    """How each track is to be carried over, found by trying; and warnings about those not copied."""
    tracks, warnings = [], []
    for index, kind, label in map(astuple, video.other_tracks):
        fallback = {"audio": _SOUND, "subtitle": _TEXT}.get(kind, {}).get(muxer)
        ways = [Track(index)] * (kind != "video") + [Track(index, fallback)] * (fallback is not None)
        track = next((way for way in ways if _works(video, muxer, way)), None)
        if track is None and kind == "audio":
            raise InputError(f"{name} cannot hold the {label} of {video.path}. Write an .mkv instead.")
        if track is None:
            warnings.append(f"The {label} of {video.path} is left out of {name}.")
            continue
        if track.codec:
            warnings.append(f"{name} cannot hold the {label} as it is, so it is converted to {track.codec}.")
        tracks.append(track)
    return tracks, warnings


def _works(video: Video, muxer: str, track: Track) -> bool:
    with open_container(video.path) as source, suppress(*_REFUSALS):
        stream = source.streams[track.index]
        if stream.type == "data" and muxer not in video.container.split(","):
            return False
        with av.open(io.BytesIO(), "w", format=muxer) as output:
            if stream.type == "attachment" and muxer == "matroska":
                return True
            convert = _add(output, stream, track)
            output.start_encoding()
            for _, packet in zip(range(_TRIAL_PACKETS), _packets(source, [track]), strict=False):
                output.mux(list(convert(packet)))
        return stream.type != "attachment"
    return False


class Tracks:
    """Carries the planned tracks from ``source`` to ``output``, in step with the picture."""

    def __init__(
        self, video: Video, source: InputContainer, output: OutputContainer, tracks: list[Track]
    ) -> None:
        self._output = output
        self._converters = {track.index: _add(output, source.streams[track.index], track) for track in tracks}
        self._packets = self._converted(video, _packets(source, tracks))
        self._next: av.Packet | None = None

    def copy_until(self, time: Fraction | float) -> None:
        while (packet := self._next or next(self._packets, None)) is not None:
            stamp = packet.pts if packet.dts is None else packet.dts
            if stamp is not None and stamp * packet.time_base > time:
                self._next = packet
                return
            self._next = None
            self._output.mux(packet)

    def _converted(self, video: Video, packets: Iterator[av.Packet]) -> Iterator[av.Packet]:
        with decoding(video.path, Format.VIDEO):
            for packet in packets:
                yield from self._converters[packet.stream.index](packet)


def _packets(source: InputContainer, tracks: list[Track]) -> Iterator[av.Packet]:
    """Each track's packets end with an empty one."""
    wanted = [source.streams[track.index] for track in tracks]
    for stream in source.streams:
        stream.discard = Discard.default if stream in wanted else Discard.all
    return source.demux(wanted) if wanted else iter(())


def _add(output: OutputContainer, stream: Stream, track: Track) -> Convert:
    if track.codec is None:
        added = output.add_stream_from_template(stream, opaque=True)
        convert = _copier(added, -math.inf if output.format.name in ("mp4", "mov") else _EARLIEST)
    elif stream.codec_context is None:
        raise ValueError("there is no decoder")
    elif stream.type == "audio":
        added, convert = _sound_converter(output, stream, track.codec)
    else:
        added, convert = _text_converter(output, stream, track.codec)
    added.metadata.update(stream.metadata)
    added.disposition = stream.disposition.value  # type: ignore[assignment]
    return convert


def _copier(target: Stream, earliest: float) -> Convert:
    latest = None

    def copy(packet: av.Packet) -> Iterator[av.Packet]:
        nonlocal latest
        if not packet.size or (packet.pts is not None and packet.pts * packet.time_base < earliest):
            return
        if packet.dts is not None and latest is not None and packet.dts <= latest and target.type == "audio":
            packet.pts = packet.dts = latest + 1  # Matroska allows two packets at one time, MP4 does not
        _trim(packet)
        latest, packet.stream = packet.dts, target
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


def _sound_converter(output: OutputContainer, stream: Any, codec: str) -> tuple[Stream, Convert]:
    rates = av.Codec(codec, "w").audio_rates
    channels, rate = stream.codec_context.layout.nb_channels, stream.codec_context.sample_rate
    target: Any = output.add_stream(codec, rate=rate if not rates or rate in rates else _SOUND_RATE)
    encoder = target.codec_context
    encoder.layout = f"{channels}c"  # the usual layout for that many, which every encoder knows
    encoder.bit_rate = _BITS_PER_CHANNEL * channels
    encoder.time_base = Fraction(1, encoder.sample_rate)

    def convert(packet: av.Packet) -> Iterator[av.Packet]:
        for frame in packet.decode():
            yield from target.encode(frame)
        if not packet.size:
            yield from target.encode(None)

    return target, convert


def _text_converter(output: OutputContainer, stream: Any, codec: str) -> tuple[Stream, Convert]:
    decoder = stream.codec_context
    decoder.open(strict=False)
    if decoder.subtitle_header is None:
        raise ValueError("subtitles that are pictures cannot become text")
    target: Any = output.add_stream(codec)
    target.codec_context.subtitle_header = decoder.subtitle_header
    target.codec_context.time_base = target.time_base = Fraction(1, 1000)

    def convert(packet: av.Packet) -> Iterator[av.Packet]:
        cue = decoder.decode2(packet) if packet.size else None
        if cue is not None and len(cue):
            text = target.codec_context.encode_subtitle(cue)
            text.stream, text.time_base = target, packet.time_base
            text.pts, text.dts, text.duration = packet.pts, packet.pts, packet.duration
            yield text

    return target, convert
