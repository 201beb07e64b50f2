"""An encoder's packets in a plain file. Unlike any container, it gives them back exactly as they were."""

import struct
from collections.abc import Generator, Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import av
from av.packet import PacketSideData, packet_sidedata_type_from_literal

_PACKET = struct.Struct("<3q?B")  # pts, dts, duration, whether it is a key, and how many kinds of side data
_LENGTH = struct.Struct("<I")


def write_packets(path: Path, packets: Iterable[av.Packet], stream: av.VideoStream) -> None:
    with path.open("wb") as file:
        _write_field(file, header_of(stream))
        for packet in packets:
            extras = list(packet.iter_sidedata())  # such as a WebM's alpha
            stamps = packet.pts, packet.pts if packet.dts is None else packet.dts, packet.duration or 0
            file.write(_PACKET.pack(*stamps, packet.is_keyframe, len(extras)))
            _write_field(file, bytes(packet))
            for extra in extras:
                _write_field(file, extra.data_type.encode())
                _write_field(file, bytes(extra))


def joined_packets(paths: Iterable[Path], stream: av.VideoStream) -> Generator[av.Packet, None, None]:
    """The files' packets for ``stream``, whose encoder has the header of those that made them."""
    tick, latest = stream.codec_context.time_base, None
    for path in paths:
        for packet in read_packets(path):
            # An encoder guesses how long before its first frame decoding begins, and uneven times mislead it.
            latest = packet.dts if latest is None else max(packet.dts, latest + 1)
            packet.pts, packet.dts = max(packet.pts, latest), latest
            packet.stream, packet.time_base = stream, tick
            yield packet


def header_of(stream: av.VideoStream) -> bytes:
    """What a container stores once, and all the packets are decoded by."""
    return bytes(stream.codec_context.extradata or b"")


def av1_header(packet: bytes) -> bytes:
    """The sequence header in a key frame, or nothing. SVT-AV1 announces another before its first frame."""
    packet = packet.removeprefix(b"\x12\0")  # a temporal delimiter
    return packet[: 2 + packet[1]] if len(packet) > 2 and packet[0] == 0x0A else b""


def header_in(path: Path) -> bytes:
    with path.open("rb") as file:
        return _read_field(file)


def read_packets(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        _read_field(file)
        while fields := file.read(_PACKET.size):
            packet = packet_of(_read_field(file))
            packet.pts, packet.dts, packet.duration, packet.is_keyframe, extras = _PACKET.unpack(fields)
            for _ in range(extras):
                add_side_data(packet, _read_field(file).decode(), _read_field(file))
            yield packet


def packet_of(data: bytes) -> Any:
    packet: Any = av.Packet(len(data))  # made by size, it has the padding that FFmpeg reads into
    packet.update(data)
    return packet


def add_side_data(packet: av.Packet, kind: Any, data: bytes) -> None:
    extra = PacketSideData(packet_sidedata_type_from_literal(kind), len(data))  # type: ignore[call-arg]
    extra.update(data)
    packet.set_sidedata(extra, move=True)


def _write_field(file: BinaryIO, data: bytes) -> None:
    file.write(_LENGTH.pack(len(data)) + data)


def _read_field(file: BinaryIO) -> bytes:
    return file.read(*_LENGTH.unpack(file.read(_LENGTH.size)))
