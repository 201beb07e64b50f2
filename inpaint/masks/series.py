"""Any number of masks in bounded memory."""

import math
import tempfile
import weakref
import zlib
from collections.abc import Iterator

import numpy as np

_IN_MEMORY = 8 << 20  # bytes; beyond this they go to a temporary file that has no name


class MaskSeries:
    """Boolean arrays, packed and compressed. A run of equal ones is stored, and given back, as one array."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: list[tuple[int, int, tuple[int, ...]]] = []  # start, length and shape
        self._latest: tuple[bytes, tuple[int, ...]] | None = None
        self.shares: list[float] = []  # how much of each is true

    def __len__(self) -> int:
        return len(self._places)

    def append(self, missing: np.ndarray) -> None:
        packed = np.packbits(missing).tobytes(), missing.shape
        if packed == self._latest:
            self.repeat(1)
            return
        self._latest = packed
        self._places.append(
            (self._file.seek(0, 2), self._file.write(zlib.compress(packed[0], 1)), missing.shape)
        )
        self.shares.append(np.count_nonzero(missing) / missing.size)

    def repeat(self, times: int) -> None:
        """Append the last one again."""
        self._places += self._places[-1:] * times
        self.shares += self.shares[-1:] * times

    def __getitem__(self, index: int) -> np.ndarray:
        start, length, shape = self._places[index]
        self._file.seek(start)
        bits = np.frombuffer(zlib.decompress(self._file.read(length)), np.uint8)
        return np.unpackbits(bits, count=math.prod(shape)).view(bool).reshape(shape)

    def of_frame(self, index: int) -> np.ndarray:
        """A video may decode to more frames than it was thought to have. The last mask serves those."""
        return self[min(index, len(self) - 1)]

    def __iter__(self) -> Iterator[np.ndarray]:
        return self.since(0)

    def since(self, start: int) -> Iterator[np.ndarray]:
        for index in range(start, len(self)):
            if index == start or self._places[index] != self._places[index - 1]:
                missing = self[index]
            yield missing

    def as_arrays(self) -> dict[str, np.ndarray]:
        """Still compressed, to be stored or sent. A shape is padded to three axes with zeros."""
        self._file.seek(0)
        return {
            "data": np.frombuffer(self._file.read(), np.uint8),
            "places": np.array([(start, length, *shape, 0)[:5] for start, length, shape in self._places]),
            "shares": np.array(self.shares),
        }

    @classmethod
    def of_arrays(cls, arrays: dict[str, np.ndarray]) -> "MaskSeries":
        series = cls()
        series._file.write(arrays["data"].data)
        series._places = [(row[0], row[1], tuple(filter(None, row[2:]))) for row in arrays["places"].tolist()]
        series.shares = arrays["shares"].tolist()
        return series

    def __reduce__(self) -> tuple[object, ...]:
        return self.of_arrays, (self.as_arrays(),)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the masks with the most axes."""
        return max((shape for _, _, shape in self._places), key=len)
