"""A JPEG's quantised DCT coefficients, read from its segments and written back without loss."""

import re
import struct
from dataclasses import dataclass, field

import numpy as np

from inpaint.media.formats.jpeg import entropy as jpeg_entropy
from inpaint.media.formats.jpeg.huffman import best_table, decoding_tables
from inpaint.media.formats.jpeg.segments import (
    DHT,
    DQT,
    DRI,
    SOF_BASELINE,
    SOF_EXTENDED,
    SOF_PROGRESSIVE,
    SOS,
    Segment,
)

_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_UNITS_AT_ONCE = 4096  # bounds the memory that symbols take while they are coded


class UnusualJpeg(Exception):
    """The coefficients cannot be edited. The message completes "because ..."."""


@dataclass(frozen=True)
class Component:
    name: int
    sampling: tuple[int, int]  # blocks down and across in one unit
    step: tuple[int, int]  # pixels down and across in one sample
    table: np.ndarray  # 64 quantisation steps in zigzag order
    grid: np.ndarray  # (rows, columns) of whole units: the index of each block


@dataclass(frozen=True)
class Coefficients:
    shape: tuple[int, int]
    components: list[Component]
    blocks: np.ndarray  # (N, 64) int16 in zigzag order
    header: list[Segment]  # the quantisation tables, then the frame
    groups: list[list[Component]] = field(default_factory=list)  # those that share a scan


def read_coefficients(segments: list[Segment]) -> Coefficients:
    try:
        coefficients = _empty(segments)
        tables: dict[int, np.ndarray] = {}
        interval = 0
        for segment in segments:
            if segment.marker == DHT:
                tables.update(decoding_tables(segment.content))
            elif segment.marker == DRI:
                interval = int.from_bytes(segment.content)
            elif segment.marker == SOS:
                _read_scan(coefficients, segment, tables, interval)
    except (KeyError, IndexError, ValueError, ZeroDivisionError, struct.error):
        raise UnusualJpeg("its tables are missing or damaged") from None
    if sum(map(len, coefficients.groups)) != len(coefficients.components):
        raise UnusualJpeg("some of its scans are missing")
    return coefficients


def write_coefficients(coefficients: Coefficients) -> list[Segment]:
    """The tables, frame and scans. A progressive file stays so, in two steps: DC, then the rest."""
    if coefficients.header[-1].marker == SOF_PROGRESSIVE:
        scans = [(group, 0, 0) for group in coefficients.groups]
        scans += [([component], 1, 63) for component in coefficients.components]
    else:
        scans = [(group, 0, 63) for group in coefficients.groups]
    return coefficients.header + [segment for scan in scans for segment in _write_scan(coefficients, *scan)]


def resized(coefficients: Coefficients, shape: tuple[int, int]) -> Coefficients:
    """Empty blocks for a picture of ``shape``, with the same tables and scans."""
    *tables, frame = coefficients.header
    content = frame.content[:1] + struct.pack(">HH", *shape) + frame.content[5:]
    blank = _empty([*tables, Segment(frame.marker, content)])
    named = {component.name: component for component in blank.components}
    blank.groups.extend([named[each.name] for each in group] for group in coefficients.groups)
    return blank


def _empty(segments: list[Segment]) -> Coefficients:
    frames = [each for each in segments if each.marker in (SOF_BASELINE, SOF_EXTENDED, SOF_PROGRESSIVE)]
    if len(frames) != 1:
        raise UnusualJpeg("it is not Huffman-coded")
    quantizers = [segment for segment in segments if segment.marker == DQT]
    tables, content = _quantization_tables(quantizers), frames[0].content
    height, width = struct.unpack_from(">HH", content, 1)
    fields = list(struct.iter_unpack("3B", content[6:]))
    samplings = [(both & 15, both >> 4) for _, both, _ in fields] if len(fields) > 1 else [(1, 1)]
    most_down, most_across = map(max, zip(*samplings, strict=True))
    components, count = [], 0
    for (name, _, table), (down, across) in zip(fields, samplings, strict=True):
        if most_down % down or most_across % across:
            raise UnusualJpeg("its subsampling is fractional")
        rows, columns = -(-height // (8 * most_down)) * down, -(-width // (8 * most_across)) * across
        grid = np.arange(count, count + rows * columns, dtype=np.int32).reshape(rows, columns)
        step = (most_down // down, most_across // across)
        components.append(Component(name, (down, across), step, tables[table], grid))
        count += grid.size
    return Coefficients((height, width), components, np.zeros((count, 64), np.int16), quantizers + frames)


def _quantization_tables(quantizers: list[Segment]) -> dict[int, np.ndarray]:
    content = b"".join(segment.content for segment in quantizers)
    tables: dict[int, np.ndarray] = {}
    while content:
        table = np.frombuffer(content, ">u2" if content[0] >> 4 else "u1", 64, 1)
        if not np.array_equal(tables.setdefault(content[0] & 15, table), table) or not table.all():
            raise UnusualJpeg("its quantisation tables are irregular")
        content = content[1 + table.nbytes :]
    return tables


def _scan_order(shape: tuple[int, int], group: list[Component]) -> tuple[np.ndarray, np.ndarray]:
    """(units, blocks in a unit) indices of the blocks, and the component of each block of a unit."""
    if len(group) == 1:  # a component on its own has no padding to whole units
        rows, columns = (-(-size // (8 * step)) for size, step in zip(shape, group[0].step, strict=True))
        return np.ascontiguousarray(group[0].grid[:rows, :columns]).reshape(-1, 1), np.zeros(1, np.int64)
    parts = []
    for component in group:
        down, across = component.sampling
        units = component.grid.reshape(len(component.grid) // down, down, -1, across)
        parts.append(units.swapaxes(1, 2).reshape(-1, down * across))
    return np.hstack(parts), np.repeat(np.arange(len(group)), [part.shape[1] for part in parts])


def _read_scan(
    coefficients: Coefficients, scan: Segment, tables: dict[int, np.ndarray], interval: int
) -> None:
    named = {component.name: component for component in coefficients.components}
    members = list(struct.iter_unpack("2B", scan.content[1:-3]))
    group = [named[name] for name, _ in members]
    first, last, bits = scan.content[-3:] if coefficients.header[-1].marker == SOF_PROGRESSIVE else (0, 63, 0)
    if not first <= last <= 63 or len(named) != len(coefficients.components):
        raise ValueError("bad scan")
    if first == 0 and bits < 16:
        coefficients.groups.append(group)
    none = np.zeros(1 << 16, np.uint16)
    chosen = np.array(
        [[tables.get(both >> 4, none), tables.get(16 | both & 15, none)] for _, both in members]
    )
    order, pattern = _scan_order(coefficients.shape, group)
    interval = interval or len(order)
    for start, coded in zip(range(0, len(order), interval), _RESTART.split(scan.coded), strict=True):
        data = coded.replace(b"\xff\0", b"\xff")
        padded = np.frombuffer(data + bytes(jpeg_entropy.PADDING), np.uint8)
        units, band = order[start : start + interval].ravel(), (first, last, bits >> 4, bits & 15)
        if jpeg_entropy.decode_interval(padded, units, pattern, chosen, band, coefficients.blocks) > 8 * len(
            data
        ):
            raise UnusualJpeg("its data is damaged, or needs tables that it does not hold")


def _write_scan(coefficients: Coefficients, group: list[Component], first: int, last: int) -> list[Segment]:
    order, pattern = _scan_order(coefficients.shape, group)
    previous = np.zeros(len(group), np.int64)
    pieces = [
        jpeg_entropy.tokenize(coefficients.blocks, units.ravel(), pattern, first, last, previous).copy()
        for units in np.split(order, range(_UNITS_AT_ONCE, len(order), _UNITS_AT_ONCE))
    ]
    counts = np.sum([np.bincount(tokens >> 16, minlength=1024) for tokens in pieces], axis=0).reshape(4, 256)
    listings, codes, lengths = zip(*map(best_table, counts), strict=True)
    names = (0x00, 0x10, 0x01, 0x11)
    tables = b"".join(
        bytes([name]) + table for name, table in zip(names, listings, strict=True) if any(table)
    )
    members = b"".join(bytes([each.name, 0x11 if index else 0]) for index, each in enumerate(group))
    header = bytes([len(group)]) + members + bytes([first, last, 0])
    return [Segment(DHT, tables), Segment(SOS, header, _coded(pieces, np.hstack(codes), np.hstack(lengths)))]


def _coded(pieces: list[np.ndarray], codes: np.ndarray, lengths: np.ndarray) -> bytes:
    pending = np.zeros(2, np.int64)
    parts = [jpeg_entropy.emit(tokens, codes, lengths, pending).tobytes() for tokens in pieces]
    bits, count = pending.tolist()
    if count:  # the last byte is filled up with ones
        parts.append(bytes([(bits << 8 | 0xFF) >> count & 0xFF]))
    return b"".join(parts).replace(b"\xff", b"\xff\0")
