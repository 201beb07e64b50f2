"""What a plan comes to in each frame of a clip, worked out once."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np

from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.core.values import any_channel
from inpaint.masks.lingering import lingering
from inpaint.masks.sampling import missing_in
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame
from inpaint.media.subject import index_at
from inpaint.plan.plan import Plan
from inpaint.plan.series import MaskSeries


class ClipMasks:
    """It holds only data, and can be sent to a worker.

    For each frame, ``shares`` is the part that is filled, ``unblended`` the part that is un-blended, and
    ``changes`` whether there is either.
    """

    def __init__(self, clip: Clip, plan: Plan, options: Options, callback: Callback) -> None:
        self._clip, shape, count = clip, clip.shape, len(clip)
        stretches = plan.stretches(count)
        is_random = options.sample_ratio is not None
        each_mask = [range(index, index + 1) for index in range(count)] if is_random else stretches
        self.series = _series(partial(_missing, clip, plan, options), each_mask, callback)
        self.shares = np.array(self.series.shares)
        self.unblended = np.zeros(count)
        for part in stretches:
            pixels = sum(np.count_nonzero(where) for _, where in plan.unblended(part.start, shape))
            self.unblended[part.start : part.stop] = pixels / (shape[0] * shape[1])
        self.changes = (self.shares > 0) | (self.unblended > 0)
        staying, self.doubts = lingering(plan, clip, callback)
        self._staying = (
            _series(
                lambda index: any_channel(staying.missing(index, shape)), staying.stretches(count), callback
            )
            if staying.marks
            else None
        )

    def paired(self) -> Generator[tuple[Frame, np.ndarray], None, None]:
        """Each frame, decoded anew, with what is missing in it: (H, W), or (H, W, C) where colours differ."""
        return self.along(self._clip.frames(), 0)

    def along(
        self, frames: Generator[Frame, None, None], first: int
    ) -> Generator[tuple[Frame, np.ndarray], None, None]:
        """`paired`, for ``frames`` from about the index ``first``. Equal masks in a row are one array."""

        @lru_cache(maxsize=1)
        def masks(own: int, staying: int | None) -> tuple[np.ndarray, np.ndarray | None]:
            missing = self.series[own]
            if self._staying is None or staying is None or not self._staying.shares[staying]:
                return missing, None
            return missing, self._staying[staying] | any_channel(missing)

        index = first - 1
        with closing(frames):
            for frame in frames:
                index = index_at(frame.time, self._clip.timeline, index + 1)
                staying = self._staying and self._staying.first_like(index)
                missing, frame.spared = masks(self.series.first_like(index), staying)
                yield frame, missing

    def at(self, time: Fraction) -> np.ndarray:
        """What `paired` gives for the frame of that time."""
        return self.series[index_at(time, self._clip.timeline)]

    def __iter__(self) -> Iterator[np.ndarray]:
        """The masks alone, with no decoding."""
        return iter(self.series)


def _missing(clip: Clip, plan: Plan, options: Options, index: int) -> np.ndarray:
    if not plan.allowed(range(index, index + 1)):
        return np.zeros(clip.shape[:2], bool)
    missing = missing_in(plan, options, index, clip.shape)
    return missing[..., : clip.shape[2] - clip.has_alpha] if missing.ndim == 3 else missing


def _series(
    mask_of: Callable[[int], np.ndarray], stretches: Sequence[range], callback: Callback
) -> MaskSeries:
    series = MaskSeries()
    for part in stretches:
        series.append(mask_of(part.start))
        series.repeat(len(part) - 1)
        if len(stretches) > 1:
            callback(Stage.MASKING.at(part.stop, stretches[-1].stop))
    return series
