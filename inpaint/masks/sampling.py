"""The random loss of an experiment, which is added to whatever is marked."""

import numpy as np

from inpaint.core.choices import SampleUnit
from inpaint.core.options import Options
from inpaint.plan.plan import Plan


def missing_in(plan: Plan, options: Options, index: int, shape: tuple[int, ...]) -> np.ndarray:
    """What to fill in one picture: (H, W), or (H, W, C) where channels differ."""
    missing = np.atleast_3d(plan.missing(index, shape))
    if options.sample_ratio is not None:
        missing = missing | lost(options, (*shape, 1)[:3], (*shape[:2], 1), index)
        if (kept := plan.kept(index, shape)) is not None:
            missing[kept] = False
    is_flat = missing.shape[2] == 1 or (missing == missing[..., :1]).all()
    return np.ascontiguousarray(missing[..., 0] if is_flat else missing)


def lost(options: Options, entries: tuple[int, ...], pixels: tuple[int, ...], index: int = 0) -> np.ndarray:
    """Drawn over the shape of the ``entries`` or of the ``pixels``."""
    assert options.sample_ratio is not None
    marks = np.ones(entries if options.sample_unit is SampleUnit.ENTRY else pixels, bool)
    marks.ravel()[: round(options.sample_ratio * marks.size)] = False
    np.random.default_rng([options.seed, index]).shuffle(marks.ravel())
    return marks
