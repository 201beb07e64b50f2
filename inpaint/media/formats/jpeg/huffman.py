"""JPEG's Huffman tables: reading them, and making the best one for the symbols of a scan."""

import heapq
from collections.abc import Iterator

import numpy as np

_LONGEST = 16  # bits in a code


def decoding_tables(content: bytes) -> Iterator[tuple[int, np.ndarray]]:
    """Each table of a DHT segment by its name, as a map from 16 bits to length × 256 + symbol."""
    while len(content) > _LONGEST:
        lengths = np.repeat(np.arange(1, _LONGEST + 1), list(content[1 : _LONGEST + 1]))
        symbols = np.frombuffer(content, np.uint8, len(lengths), _LONGEST + 1)
        entries = np.repeat(lengths << 8 | symbols, 1 << (_LONGEST - lengths))[: 1 << _LONGEST]
        yield content[0], np.pad(entries, (0, (1 << _LONGEST) - len(entries))).astype(np.uint16)
        content = content[_LONGEST + 1 + len(lengths) :]


def best_table(counts: np.ndarray) -> tuple[bytes, np.ndarray, np.ndarray]:
    """For the counts of 256 symbols: the table as a DHT segment lists it, and each code and its length."""
    lengths = _code_lengths(counts)
    symbols = sorted(np.flatnonzero(counts).tolist(), key=lambda symbol: lengths[symbol])
    codes, next_code = np.zeros(256, np.int64), 0
    for symbol in symbols:
        spare = _LONGEST - int(lengths[symbol])
        codes[symbol] = next_code >> spare
        next_code += 1 << spare
    per_length = np.bincount(lengths[symbols], minlength=_LONGEST + 1)[1:]
    return bytes([*per_length.tolist(), *symbols]), codes, lengths


def _code_lengths(counts: np.ndarray) -> np.ndarray:
    # A 257th symbol, which never occurs, keeps the code of all ones free, as the standard demands.
    heap = [(int(counts[symbol]), [int(symbol)]) for symbol in np.flatnonzero(counts)] + [(0, [256])]
    heapq.heapify(heap)
    lengths = np.zeros(257, np.int64)
    while len(heap) > 1:
        (first_count, first), (second_count, second) = heapq.heappop(heap), heapq.heappop(heap)
        lengths[first + second] += 1
        heapq.heappush(heap, (first_count + second_count, first + second))
    # Halving, upwards, evens out the rarest symbols, whose codes are the long ones.
    return lengths[:256] if lengths.max() <= _LONGEST else _code_lengths((counts + 1) // 2)
