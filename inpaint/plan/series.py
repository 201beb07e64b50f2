"""Any number of masks in bounded memory."""

import math
import tempfile
import threading
import weakref
import zlib
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

_IN_MEMORY = 8 << 20  # bytes; beyond this they go to a temporary file that has no name
_READING = threading.Lock()  # a file has one position, and the editor reads on several threads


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
        self.shares.append(np.count_nonzero(missing) / max(missing.size, 1))

    def repeat(self, times: int) -> None:
        """Append the last one again."""
        self._places += self._places[-1:] * times
        self.shares += self.shares[-1:] * times

    def __getitem__(self, index: int) -> np.ndarray:
        start, length, shape = self._places[index]
        with _READING:
            self._file.seek(start)
            stored = self._file.read(length)
        bits = np.frombuffer(zlib.decompress(stored), np.uint8)
        return np.unpackbits(bits, count=math.prod(shape)).view(bool).reshape(shape)

    def of_frame(self, index: int) -> np.ndarray:
        """The last mask serves all later frames."""
        return self[min(index, len(self) - 1)]

    def __iter__(self) -> Iterator[np.ndarray]:
        for index in range(len(self)):
            if not index or self._places[index] != self._places[index - 1]:
                missing = self[index]
            yield missing

    def first_like(self, index: int) -> int:
        """The index at which the run of equal ones begins that holds ``index``."""
        return bisect_left(self._places, self._places[index], hi=index)

    def changes(self) -> list[int]:
        """The indices at which a run of equal ones begins."""
        places = self._places
        return [index for index, place in enumerate(places) if not index or place != places[index - 1]]

    def as_arrays(self) -> dict[str, np.ndarray]:
        """Still compressed, to be stored or sent. A shape is padded to three axes with a zero."""
        with _READING:
            self._file.seek(0)
            data = np.frombuffer(self._file.read(), np.uint8)
        places = [(start, length, *shape, 0)[:5] for start, length, shape in self._places]
        return {"data": data, "places": np.array(places, np.int64), "shares": np.array(self.shares)}

    @classmethod
    def of_arrays(cls, arrays: dict[str, np.ndarray]) -> "MaskSeries":
        series = cls()
        series._file.write(arrays["data"].data)
        series._places = [
            (row[0], row[1], tuple(row[2 : 5 if row[4] else 4])) for row in arrays["places"].tolist()
        ]
        series.shares = arrays["shares"].tolist()
        return series

    def __reduce__(self) -> tuple[object, ...]:
        return self.of_arrays, (self.as_arrays(),)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the masks with the most axes."""
        return max((shape for _, _, shape in self._places), key=len)
