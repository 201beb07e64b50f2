"""The NAL units of H.264 and HEVC. They are read in either framing, and written after start codes."""

import re
from collections.abc import Iterable, Iterator

_START = b"\0\0\1"
_HEVC_VPS, _HEVC_SPS, _HEVC_PPS = 32, 33, 34
_SPS_NUMBER_AT = 104  # bits into an SPS of one temporal layer, as x265 writes it


def split(data: bytes, length_size: int = 0) -> list[bytes]:
    """Each unit follows its length in ``length_size`` bytes, or with none a start code."""
    if not length_size:
        return [unit for each in data.split(_START)[1:] if (unit := each.rstrip(b"\0"))]
    units, at = [], 0
    while at < len(data):
        start = at + length_size
        at = start + int.from_bytes(data[at:start])
        units.append(data[start:at])
    return [unit for unit in units if unit]


def joined(units: Iterable[bytes]) -> bytes:
    return b"".join(b"\0" + _START + unit for unit in units)


def read_header(header: bytes, *, is_hevc: bool) -> tuple[list[bytes], int]:
    """The units in a container's description of the stream, and the ``length_size`` of its packets."""
    if not header.startswith(b"\1"):
        return split(header), 0
    fields, units = iter(header[22 if is_hevc else 5 :]), []

    def take(count: int) -> bytes:
        return bytes(next(fields, 0) for _ in range(count))

    for array in range(take(1)[0] if is_hevc else 2):  # H.264 has one of SPSs and one of PPSs
        count = int.from_bytes(take(3)[1:]) if is_hevc else take(1)[0] & (0xFF if array else 0x1F)
        units += [take(int.from_bytes(take(2))) for _ in range(count)]
    return [unit for unit in units if unit], int.from_bytes(header[21:22] if is_hevc else header[4:5]) % 4 + 1


def leading_numbers(payload: bytes) -> Iterator[int]:
    """The two Exp-Golomb codes that begin a PPS: its own number, and that of its SPS."""
    bits = _bits(payload[:8])
    for _ in range(2):
        width = 2 * max(bits.find("1"), 0) + 1
        yield int(bits[:width] or "1", 2) - 1
        bits = bits[width:]


def hevc_pps_number(number: int) -> int:
    """For ``number`` from 1 to 8. Its code is a byte longer than that of 0, so a slice stays aligned.

    The code also ends in a one, so that no run of zero bytes arises which would have to be escaped.
    """
    return 14 + 2 * number


def renumbered_hevc(unit: bytes, number: int) -> bytes:
    """A unit from x265, which numbers all its parameter sets 0, as if it had used ``number``."""
    kind, pps = unit[0] >> 1, _code(hevc_pps_number(number))
    if kind < _HEVC_VPS:  # a slice, which names its PPS after one flag, or two in a key frame
        bits, at = _bits(unit[2:3]), 2 if kind >= 16 else 1
        return unit[:2] + _bytes(bits[:at] + pps + bits[at + 1 :]) + unit[3:]
    if kind > _HEVC_PPS:
        return unit
    bits = _bits(unit[2:].replace(b"\0\0\3", b"\0\0")).rstrip("0")
    if kind == _HEVC_SPS:
        bits = bits[:_SPS_NUMBER_AT] + _code(number) + bits[_SPS_NUMBER_AT + 1 :]
    bits = pps + _code(number) + bits[2:] if kind == _HEVC_PPS else f"{number:04b}{bits[4:]}"
    return unit[:2] + re.sub(rb"\x00\x00(?=[\x00-\x03])", b"\0\0\3", _bytes(bits))


def _code(number: int) -> str:
    return f"{number + 1:b}".zfill(2 * (number + 1).bit_length() - 1)


def _bits(data: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in data)


def _bytes(bits: str) -> bytes:
    return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8))
