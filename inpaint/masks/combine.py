"""Adding up the sources of a mask, and adjusting their sum."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from inpaint.core.choices import SampleUnit
from inpaint.core.errors import InputError
from inpaint.core.morphology import dilate
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.masks.source import Finder, Picture, Source, Subject
from inpaint.masks.table import sources_for
from inpaint.repair.retouch import Retouches

_MOSTLY = 0.5  # a drawn mask over more of the picture than this is more likely inverted than meant


class Masks:
    """All the sources that the options ask for, for one input."""

    def __init__(self, options: Options) -> None:
        self.options, self.sources = options, sources_for(options)

    @property
    def found(self) -> list[dict[str, Any]]:
        return [each for source in self.sources for each in source.found]

    @property
    def retouches(self) -> Retouches:
        return sum((source.retouches for source in self.sources), Retouches())

    def expect_retouches(self) -> None:
        """Say that a repair follows, so that the masks may leave out what `retouches` mend."""
        for source in self.sources:
            source.is_repairing = True

    def prepare(self, subject: Subject, callback: Callback) -> None:
        # The quick ones first, so that a mask that does not fit is refused before a long search.
        for source in sorted(self.sources, key=lambda source: source.reads_pixels):
            source.prepare(subject, callback)

    def missing(self, picture: Picture, values: np.ndarray | None) -> np.ndarray:
        """What to fill: (H, W), or the picture's shape where channels differ. ``values`` may hold NaN."""
        shape = (*picture.shape, 1)[:3]
        marked, found = self.marked(picture, self.sources)
        absent = (
            None if values is None else self.absent(np.atleast_3d(values), picture.still.nodata, picture.name)
        )
        missing = self.adjusted(marked, found, absent)
        missing = self.sampled(missing, shape, (*shape[:2], 1), picture.index)
        return np.ascontiguousarray(
            missing[..., 0] if missing.shape[2] == 1 or (missing == missing[..., :1]).all() else missing
        )

    def marked(self, picture: Picture, sources: Iterable[Source]) -> tuple[np.ndarray, np.ndarray | None]:
        """The (H, W, 1 or C) sums of what the user marked, and of what was found, grown within its area."""
        marked, found = np.zeros((*picture.shape[:2], 1), bool), []
        for source in sources:
            missing = source.missing(picture)
            if isinstance(source, Finder):
                area = source.area(picture.shape, picture.name)
                found.append((dilate(missing & area, self.options.dilate) & area)[..., None])
            else:
                marked = marked | np.atleast_3d(missing)
        return marked, reduce(np.logical_or, found) if found else None

    def absent(self, values: np.ndarray, nodata: float | None, name: str) -> np.ndarray | None:
        """The values that are holes in themselves: NaN, infinity and, if asked for, the no-data value."""
        absent = ~np.isfinite(values) if values.dtype.kind in "fc" else None
        if not self.options.mask_nodata or (nodata is None and absent is not None and absent.any()):
            return absent
        if nodata is None:
            raise InputError(
                f"{name} declares no no-data value for --mask-nodata. Use --mask or --mask-color."
            )
        return values == nodata if absent is None else absent | (values == nodata)

    def adjusted(
        self,
        marked: np.ndarray,
        found: np.ndarray | None,
        absent: np.ndarray | None,
        plane: tuple[int, int] = (0, 1),
    ) -> np.ndarray:
        """Invert, add ``absent``, grow along the axes ``plane``, and add ``found``. The arrays broadcast."""
        missing = ~marked if self.options.invert_mask else marked
        if absent is not None:
            missing = missing | absent
        missing = np.moveaxis(dilate(np.moveaxis(missing, plane, (0, 1)), self.options.dilate), (0, 1), plane)
        return missing if found is None else missing | found

    def sampled(
        self, missing: np.ndarray, entries: tuple[int, ...], pixels: tuple[int, ...], index: int = 0
    ) -> np.ndarray:
        """Add the random loss, drawn over the shape of the ``entries`` or of the ``pixels``."""
        options = self.options
        if options.sample_ratio is None:
            return missing
        lost = np.ones(entries if options.sample_unit is SampleUnit.ENTRY else pixels, bool)
        lost.ravel()[: round(options.sample_ratio * lost.size)] = False
        np.random.default_rng([options.seed, index]).shuffle(lost.ravel())
        return missing | lost

    def check_coverage(self, fraction: float, name: object) -> list[str]:
        """Refuse a mask that leaves nothing known, and return the warnings about a doubtful one."""
        options = self.options
        warnings = [warning for source in self.sources for warning in source.warnings]
        is_drawn = options.has_marks and options.sample_ratio is None
        hint = f"{'leave out' if options.invert_mask else 'use'} --invert-mask"
        rule = "White is filled"
        if options.mask_color and not options.invert_mask:
            rule, hint = (
                "All that is near the colour is filled",
                "lower --mask-tolerance (0 is that colour alone)",
            )
        if fraction == 1:
            advice = f"{rule}: check the mask, or {hint}." if is_drawn else "Some of it must be known."
            raise InputError(f"The mask covers all of {name}, which leaves nothing to fill from. {advice}")
        if fraction > _MOSTLY and is_drawn:
            warnings.append(
                f"The mask covers {fraction:.0%} of {name}. {rule}: if that is not meant, {hint}."
            )
        if fraction == 0 and not self.retouches.before:
            sought = " or ".join(options.find)
            warnings.append(
                f"Found no {sought} in {name}."
                if sought
                else f"The mask is empty: nothing in {name} was filled."
            )
        return warnings
