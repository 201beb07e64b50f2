"""Which of a mask's levels are the hole: its upper half, or all of its labels."""

import numpy as np

from inpaint.core.morphology import dilate

# No one paints a mask this dark: whole numbers up to here are labels of objects, and all of them are holes.
LARGEST_LABEL = 32
_SAMPLES = 20_000  # pixels whose neighbours are looked at
_LINES = 100  # rows, and columns, along which slopes are looked for
_LEAST_FLAT = 0.8  # share of pixels; labels reach about 1, soft edges and a codec's noise under 0.4
_FEW_LEVELS = 8  # too few for a soft edge, however they lie
_FAINT = 0.15  # of the range: above a codec's noise
_RIPPLE = 0.05  # of the highest level
_MOST_SLOPED = 0.6  # share of steps; labels that touch in any order reach a third, a soft edge nearly 1


def mask_from_levels(levels: np.ndarray, *, is_lossy: bool = False) -> np.ndarray:
    return read_levels(levels, is_lossy=is_lossy)[0]


def read_levels(levels: np.ndarray, *, is_lossy: bool = False) -> tuple[np.ndarray, str | None]:
    """True where a value is nearer to the highest than to the lowest, is a label, or is a positive score.

    With it come words for how the levels were read, if they could be meant otherwise.
    """
    if levels.dtype == bool:
        return levels, None
    if levels.dtype.kind in "fc":
        levels = np.nan_to_num(levels.real, nan=1, posinf=1, neginf=0)
    low, high = levels.min().item(), levels.max().item()
    is_float = levels.dtype.kind == "f"
    if low == high:
        return np.full(levels.shape, high >= 0.5 if is_float else high == 1 or high > LARGEST_LABEL), None
    if not is_float and low == 0 and high <= LARGEST_LABEL:
        return levels > 0, None
    upper = levels >= ((low + high) / 2 if is_float else (low + high + 1) // 2)
    if not is_lossy and _are_labels(levels, upper):
        return levels > low, None
    if low < 0 and _are_scores(levels, upper):
        return (
            levels > 0,
            f"holds scores from {low:.3g} to {high:.3g}. Those above zero were taken as the hole",
        )
    faint = (levels > low + _FAINT * (high - low)) & ~upper
    if np.count_nonzero(faint) > np.count_nonzero(upper) or _has_plateau(levels, faint, high - low):
        return upper, f"has faint parts. Only what is halfway from {low:g} to {high:g} or more is the hole"
    return upper, None


def _has_plateau(levels: np.ndarray, faint: np.ndarray, span: float) -> bool:
    """Whether most ``faint`` pixels form an area of one level: a label, among soft edges or noise."""
    if levels.ndim != 2 or not faint.any():
        return False
    level, tolerance = np.median(levels[faint]), _RIPPLE / 2 * span
    plateau = (levels >= level - tolerance) & (levels <= level + tolerance)
    return bool(np.count_nonzero(~dilate(~plateau, 2)) > np.count_nonzero(faint) / 3)


def _are_scores(levels: np.ndarray, upper: np.ndarray) -> bool:
    """Whether the background lies well below zero. That of a resampled mask only ripples around it."""
    has_two_levels = (levels[upper] == levels.max()).all() and (levels[~upper] == levels.min()).all()
    return not has_two_levels and np.median(levels[~upper]) <= -_RIPPLE * abs(float(levels.max()))


def _are_labels(levels: np.ndarray, upper: np.ndarray) -> bool:
    """Whether the levels in the lower half name regions, and are not a soft edge or noise."""
    low = levels.min()
    if levels.ndim < 2 or not (faint := (levels > low) & ~upper).any():
        return False
    values, counts = np.unique(levels[faint], return_counts=True)
    if (values % 1).any() or counts.max() > levels.size / 2:  # shares, or a background that is not the lowest
        return False
    widest = np.sort(np.argsort(levels.shape, kind="stable")[-2:])
    plane, faint, upper = (
        np.moveaxis(each, widest, (-2, -1)).reshape(-1, levels.shape[widest[1]])
        for each in (levels, faint, upper)
    )
    if min(_flat_share(plane, faint), _flat_share(plane, upper & (plane < plane.max()))) < _LEAST_FLAT:
        return False
    return len(values) <= _FEW_LEVELS or _sloped_share(plane, faint) < _MOST_SLOPED


def _flat_share(plane: np.ndarray, chosen: np.ndarray) -> float:
    """Of the ``chosen`` pixels, those in a 2×2 square of one level, or next to no other marked level."""
    places = np.flatnonzero(chosen)
    rows, columns = np.divmod(places[:: len(places) // _SAMPLES + 1], plane.shape[1])
    steps = np.arange(-1, 2)
    around = plane[
        np.clip(rows[:, None, None] + steps[:, None], 0, plane.shape[0] - 1),
        np.clip(columns[:, None, None] + steps, 0, plane.shape[1] - 1),
    ]
    same = around == around[:, 1:2, 1:2]
    in_square = (same[:, :2, :2] & same[:, 1:, :2] & same[:, :2, 1:] & same[:, 1:, 1:]).any(axis=(1, 2))
    is_apart = (same | (around == plane.min())).all(axis=(1, 2))
    return float((in_square | is_apart).mean()) if len(places) else 1.0


def _sloped_share(plane: np.ndarray, chosen: np.ndarray) -> float:
    """Of the runs of one level along lines through ``chosen``, those between a lower run and a higher."""
    sloped = []
    for lines, marks in ((plane, chosen), (plane.T, chosen.T)):
        crossed = np.flatnonzero(marks.any(axis=1))
        for line in lines[crossed[:: len(crossed) // _LINES + 1]].astype(float):
            rises = np.sign(np.diff(line))
            rises = rises[rises != 0]
            sloped += (rises[1:] == rises[:-1]).tolist()
    return float(np.mean(sloped)) if sloped else 0.0
