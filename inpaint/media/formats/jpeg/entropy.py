"""The compiled loops of JPEG's Huffman coding (ITU-T T.81, annexes F and G).

``blocks`` is (N, 64) int16 in zigzag order. A scan visits the blocks ``order``; ``pattern`` says which of
the scan's components each block of a unit belongs to. Bits are read from ``data``, which has no stuffed
bytes, at a ``position`` counted in bits. A decoding table maps the next 16 bits to length × 256 + symbol.
"""

import numpy as np

from inpaint.core.jit import kernel, kernel_part

PADDING = 8  # bytes that `data` must have after its last, so that reading ahead stays inside it
_LOST = 1 << 50  # a position that says the data made no sense


@kernel_part
def _peek(data: np.ndarray, position: int) -> int:
    """The next 32 bits."""
    at = min(position >> 3, len(data) - PADDING)
    word = 0
    for offset in range(5):
        word = word << 8 | np.int64(data[np.uint64(at + offset)])  # type: ignore[assignment]
    return word >> (8 - (position & 7)) & 0xFFFFFFFF


@kernel_part
def _entry(table: np.ndarray, word: int) -> int:
    return np.int64(table[np.uint64(word >> 16)])  # type: ignore[return-value]


@kernel_part
def _bits(word: int, skip: int, count: int) -> int:
    return word >> (32 - skip - count) & ((1 << count) - 1)


@kernel_part
def _signed(bits: int, size: int) -> int:
    return bits if bits >= (1 << size) >> 1 else bits - (1 << size) + 1


@kernel_part
def _read_band(
    data: np.ndarray, position: int, table: np.ndarray, block: np.ndarray, first: int, last: int, shift: int
) -> tuple[int, int]:
    """Read AC coefficients. Return the position, and the number of further blocks that have none."""
    k = first
    while k <= last:
        word = _peek(data, position)
        entry = _entry(table, word)
        length, run, size = entry >> 8, entry >> 4 & 15, entry & 15
        if size == 0 and run < 15 and length:
            return position + length + run, (1 << run) - 1 + _bits(word, length, run)
        k += run
        if length == 0 or k > last:
            return _LOST, 0
        block[np.uint64(k)] = _signed(_bits(word, length, size), size) << shift
        position += length + size
        k += 1
    return position, 0


@kernel_part
def _correct(
    data: np.ndarray, position: int, block: np.ndarray, k: int, last: int, zeros: int, bit: int
) -> tuple[int, int]:
    """Add a bit to each coefficient that is already set, until ``zeros`` unset ones have been passed."""
    while k <= last:
        if block[k] != 0:
            if _peek(data, position) >> 31 and not block[k] & bit:
                block[k] += bit if block[k] > 0 else -bit
            position += 1
        elif zeros == 0:
            break
        else:
            zeros -= 1
        k += 1
    return position, k


@kernel_part
def _refine_band(
    data: np.ndarray,
    position: int,
    table: np.ndarray,
    block: np.ndarray,
    first: int,
    last: int,
    shift: int,
    empty: int,
) -> tuple[int, int]:
    """Like `_read_band`, for a later scan that adds one bit. ``empty`` blocks gain no new coefficient."""
    k, bit = first, 1 << shift
    while k <= last:
        zeros, value = 64, 0
        if empty == 0:
            word = _peek(data, position)
            entry = _entry(table, word)
            length, run, size = entry >> 8, entry >> 4 & 15, entry & 15
            if length == 0:
                return _LOST, 0
            if size == 0 and run < 15:
                empty = (1 << run) + _bits(word, length, run)
                position += length + run
            else:
                zeros, value = run, _signed(_bits(word, length, size), size) * bit
                position += length + size
        position, k = _correct(data, position, block, k, last, zeros, bit)
        if k <= last:
            block[k] = value
        k += 1
    return position, max(empty - 1, 0)


@kernel
def decode_interval(
    data: np.ndarray,
    order: np.ndarray,
    pattern: np.ndarray,
    tables: np.ndarray,
    band: tuple[int, int, int, int],
    blocks: np.ndarray,
) -> int:
    """Decode the blocks between two restarts, and return the number of bits that took.

    ``tables`` is (components, DC or AC, 65536). ``band`` is the first and last coefficient, and the bit
    that the previous scan and this one go down to.
    """
    first, last, refining, shift = band
    previous = np.zeros(len(tables), np.int64)
    position = empty = 0
    for index in range(len(order)):
        component, block = pattern[index % len(pattern)], blocks[order[index]]
        if first == 0 and refining:
            block[0] |= _peek(data, position) >> 31 << shift
            position += 1
        elif first == 0:
            word = _peek(data, position)
            entry = _entry(tables[component, 0], word)
            length, size = entry >> 8, entry & 15
            previous[component] += _signed(_bits(word, length, size), size)
            block[0] = previous[component] << shift
            position += length + size if length else _LOST
        if last and refining:
            position, empty = _refine_band(
                data, position, tables[component, 1], block, first, last, shift, empty
            )
        elif empty:
            empty -= 1
        elif last:
            position, empty = _read_band(
                data, position, tables[component, 1], block, max(first, 1), last, shift
            )
        if position >= _LOST:
            break
    return position


@kernel_part
def _token(table: int, run: int, value: int) -> int:
    """One symbol with its extra bits: table × 2²⁴ + symbol × 2¹⁶ + bits."""
    size = 0
    while abs(value) >> size:
        size += 1
    return table << 24 | run << 20 | size << 16 | (value - (value < 0)) & ((1 << size) - 1)


@kernel
def tokenize(
    blocks: np.ndarray, order: np.ndarray, pattern: np.ndarray, first: int, last: int, previous: np.ndarray
) -> np.ndarray:
    """The symbols of whole units. ``previous`` carries each component's DC value from call to call.

    Tables 0 and 1 are DC and AC for the scan's first component, and 2 and 3 for the others.
    """
    tokens = np.empty(64 * len(order), np.uint32)
    count = 0
    for index in range(len(order)):
        component, block = pattern[index % len(pattern)], blocks[order[index]]
        table, run = 2 * min(component, 1), 0
        if first == 0:
            tokens[count] = _token(table, 0, block[0] - previous[component])
            previous[component] = block[0]
            count += 1
        for k in range(1, last + 1):
            if block[k] == 0:
                run += 1
                continue
            for _ in range(run >> 4):
                tokens[count] = _token(table + 1, 15, 0)
                count += 1
            tokens[count] = _token(table + 1, run & 15, np.int64(block[k]))
            count, run = count + 1, 0
        if run:
            tokens[count] = _token(table + 1, 0, 0)
            count += 1
    return tokens[:count]


@kernel
def emit(tokens: np.ndarray, codes: np.ndarray, lengths: np.ndarray, pending: np.ndarray) -> np.ndarray:
    """The whole bytes that ``tokens`` code to. ``pending`` carries the bits left over, and their number."""
    out = np.empty(4 * len(tokens) + 1, np.uint8)
    bits, count, written = pending[0], pending[1], 0
    for token in tokens:
        symbol, size = token >> 16, token >> 16 & 15
        bits = (bits << lengths[symbol] | codes[symbol]) << size | token & 0xFFFF
        count += lengths[symbol] + size
        while count >= 8:
            count -= 8
            out[written] = bits >> count & 0xFF
            written += 1
    pending[0], pending[1] = bits & 0xFF, count
    return out[:written]
