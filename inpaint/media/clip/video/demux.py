"""Opening a video file with PyAV, and going through its packets."""

import errno
import re
from array import array
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from av.sidedata.sidedata import SideDataContainer
from av.stream import Discard

from inpaint.core.errors import InputError
from inpaint.core.threads import thread_count
from inpaint.media.clip.video.clock import Correction
from inpaint.media.clip.video.muxers import suffixes_read_by
from inpaint.media.kinds import HEAD_BYTES, TRANSPORT_STREAM, Format, decoding, read_head

# Only demuxers that read the one file they are given: no playlists, patterns or devices.
_DEMUXERS = "mov,matroska,avi,mpeg,mpegts,mpegvideo,ogg,flv,live_flv,asf,yuv4mpegpipe,nut,ivf,mxf,apng"
# These are sent and recorded as they come. They can start and end anywhere, and their clock is the sender's.
_STREAMS = ("mpegts", "mpeg", "mpegvideo", "flv", "live_flv", "ogg")
_MOST_DECODER_THREADS = 4  # each holds frames, and decoding is seldom what takes the time
_PROBE_PIXELS = 40_000_000  # FFmpeg decodes while it opens a file; a larger frame waits for the size check
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own leave a WebM's alpha out
# PyAV 18 refuses a title that is not UTF-8 unless told otherwise. From 19 it takes any, and no such argument.
_LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}
_AAC_MARKS = (b"\xff\xf1", b"\xff\xf9")
_UNKNOWN = float("nan")


def location(path: Path) -> str:
    """The name under which FFmpeg takes ``path`` for a plain file, whatever characters are in it."""
    return f"file:{path.absolute()}"


def open_container(path: Path) -> InputContainer:
    options = {"format_whitelist": _DEMUXERS, "protocol_whitelist": "file"}
    head, format = read_head(path, HEAD_BYTES), None
    if re.match(TRANSPORT_STREAM, head, re.DOTALL):
        format = "mpegts" if b"G" in (head[:1], head[4:5]) else None  # FFmpeg mistakes a very short one
        options["merge_pmt_versions"] = "1"  # a broadcast that renumbers its tracks still has the same ones
    try:
        return av.open(
            location(path),
            "r",
            format,
            options={"max_pixels": str(_PROBE_PIXELS)},
            container_options=options,
            **_LENIENT_TAGS,
        )
    except av.error.OSError as error:
        if error.errno != errno.EBUSY:  # how FFmpeg turns down a Y4M of absurd size
            raise
        raise InputError(f"{path} is damaged: its frame size cannot be right. Try another copy.") from None
    except av.error.MemoryError:  # how FFmpeg turns down a table of absurd size
        raise InputError(f"{path} is damaged: its header cannot be right. Try another copy.") from None


def demuxer_of(container: InputContainer) -> str:
    return container.format.name.split(",")[0].removeprefix("live_")


def usual_suffix(path: Path) -> str:
    """For a video that has no name. One demuxer reads MP4 and MOV, and one Matroska and WebM."""
    head = read_head(path, HEAD_BYTES)
    with decoding(path, Format.VIDEO), open_container(path) as container:
        demuxer = demuxer_of(container)
    if demuxer == "mov" and (head[4:8] != b"ftyp" or head[8:12] == b"qt  "):
        return ".mov"
    return ".webm" if demuxer == "matroska" and b"webm" in head[:64] else suffixes_read_by(demuxer)[0]


def is_stream(container: InputContainer) -> bool:
    return container.format.name in _STREAMS


def packets_of(container: InputContainer, indices: Iterable[int]) -> Iterator[av.Packet]:
    """The packets of some tracks, with the demuxer told to skip the others. None is empty."""
    wanted = [container.streams[index] for index in indices]
    for stream in container.streams:
        stream.discard = Discard.default if stream in wanted else Discard.all
    if not wanted:
        return
    try:
        for packet in container.demux(wanted):
            if packet.size:
                yield packet
            elif packet.dts is None and packet.pos is None:
                return  # PyAV's mark of the end. Past it, PyAV trips over tracks that began in mid-file.
    except av.error.MemoryError:
        raise ValueError("a packet's size cannot be right") from None
    except (av.error.InvalidDataError, av.error.OSError):
        if not is_stream(container):  # a stream that breaks off in mid-packet has been warned of
            raise


@dataclass
class TrackLog:
    """What one track's packets say of themselves, in the order of the file. Times are in ticks, or NaN."""

    tick: Fraction
    rows: array = field(default_factory=lambda: array("d"))
    headers: set[bytes] = field(default_factory=set)  # of AAC in a stream: its rates and channel layouts
    size: int = 0  # bytes in all

    def add(self, packet: av.Packet) -> None:
        self.size += packet.size
        known = (packet.pts, packet.dts, packet.duration or None, packet.pos)
        self.rows.extend([_UNKNOWN if value is None else value for value in known])
        self.rows.extend([packet.is_keyframe, packet.is_discard, packet.is_corrupt])
        if len(head := bytes(memoryview(packet)[:4])) == 4 and head[:2] in _AAC_MARKS:
            self.headers.add(bytes([head[2], head[3] >> 6]))

    def __getitem__(self, name: str) -> np.ndarray:
        names = ("pts", "dts", "duration", "position", "key", "discard", "corrupt")
        column = np.frombuffer(self.rows).reshape(-1, len(names))[:, names.index(name)]
        return column > 0 if name in names[4:] else column


def log_packets(path: Path) -> dict[int, TrackLog]:
    """Each track that has packets. This is far quicker than decoding them."""
    with open_container(path) as container:
        logs = {
            each.index: TrackLog(Fraction(each.time_base)) for each in container.streams if each.time_base
        }
        for packet in packets_of(container, logs):
            logs[packet.stream.index].add(packet)
    return {index: log for index, log in logs.items() if log.rows}


def corrected(packets: Iterable[av.Packet], clock: dict[int, Correction]) -> Iterator[av.Packet]:
    """The packets that are kept, on the mended clock. They must begin with each track's first."""
    counts = dict.fromkeys(clock, 0)
    for packet in packets:
        index = packet.stream.index
        if index not in clock:
            continue
        number, counts[index] = min(counts[index], len(clock[index].kept) - 1), counts[index] + 1
        if shift := round(clock[index].shift[number] / float(packet.time_base)):
            packet.pts, packet.dts = (
                None if each is None else each + shift for each in (packet.pts, packet.dts)
            )
        if clock[index].kept[number]:
            yield packet


def from_key_before(packets: Iterator[av.Packet], stamp: int) -> Iterator[av.Packet]:
    """Pass over the packets that the picture at ``stamp`` does not need. Unlike a seek, this cannot miss."""
    held: list[av.Packet] = []
    for packet in packets:
        if packet.is_keyframe and packet.pts is not None and packet.pts <= stamp:
            held.clear()
        held.append(packet)
        if packet.pts is None or packet.pts == stamp or (packet.is_keyframe and packet.pts > stamp):
            break
    return chain(held, packets)


def side_data(picture: av.VideoFrame) -> list[Any]:
    """A frame's own ``side_data`` refers back to it, and so would keep it until a garbage collection."""
    return list(SideDataContainer(picture).values())  # type: ignore[call-arg, abstract]


def decoder_of(container: InputContainer, index: int, max_pixels: int) -> Any:
    stream: Any = container.streams[index]
    decoder = stream.codec_context
    has_alpha = any(key.lower() == "alpha_mode" and value == "1" for key, value in stream.metadata.items())
    if has_alpha and decoder.name in _ALPHA_DECODERS:
        decoder = av.CodecContext.create(_ALPHA_DECODERS[decoder.name], "r")
    decoder.thread_type = av.codec.context.ThreadType.AUTO
    decoder.thread_count = min(thread_count(), _MOST_DECODER_THREADS)
    # FFmpeg counts the padding of a row too. This only guards against a stream that outgrows its header.
    decoder.options = {"max_pixels": str(min(2 * max_pixels + 1_000_000, 2**31 - 1))}
    if is_stream(container):
        decoder.thread_type = av.codec.context.ThreadType.SLICE  # or an error would take other frames with it
    return decoder


def decoded(
    container: InputContainer, index: int, packets: Iterable[av.Packet], max_pixels: int
) -> Generator[av.VideoFrame, None, None]:
    """The pictures of the track ``index``. Where a file can break off, one that is spoilt is passed over."""
    decoder = decoder_of(container, index, max_pixels)
    for packet in chain(packets, [None]):
        try:
            yield from decoder.decode(packet)
        except av.error.MemoryError:
            raise ValueError("a frame's size cannot be right") from None
        except av.FFmpegError:
            if demuxer_of(container) in ("mov", "avi"):
                raise
