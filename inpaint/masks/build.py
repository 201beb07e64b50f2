"""All the sources of a mask, and the adjustments to it, for one picture or frame."""

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.morphology import dilate, stretch
from inpaint.masks.options import COLOR_TOLERANCE, MaskOptions
from inpaint.media.picture import Still, full_scale

_MOSTLY = 0.5  # a drawn mask over more of the picture than this is more likely inverted than meant


def build_missing(
    pixels: np.ndarray,
    options: MaskOptions,
    drawn: np.ndarray | None,
    *,
    name: object,
    frame: int = 0,
    marks: Still | None = None,
) -> np.ndarray:
    """Return what is to be filled: (H, W), or the shape of ``pixels`` where channels differ.

    ``pixels`` is (H, W) or (H, W, C), with alpha last if C is 2 or 4. ``drawn`` is the decoded mask file,
    ``name`` is the picture's in messages, and each ``frame`` has its own random sample. Paint and
    transparency are looked for in ``marks``, if that is given, and otherwise in ``pixels``.
    """
    missing = _marked(marks or Still(pixels), options, name)
    if drawn is not None:
        missing = _union(missing, _fitted(drawn, pixels.shape, options, name))
    if options.invert:
        missing = ~missing
    if pixels.dtype.kind in "fc":
        missing = _union(missing, ~np.isfinite(pixels))
    if options.dilate:
        missing = dilate(missing, options.dilate)
    if options.sample_ratio is not None:
        shape = pixels.shape if options.sample_unit == "entry" else pixels.shape[:2]
        missing = _union(missing, sample_missing(shape, options.sample_ratio, options.seed, frame))
    if missing.ndim == 3 and (missing == missing[..., :1]).all():
        return np.ascontiguousarray(missing[..., 0])
    return missing


def sample_missing(shape: tuple[int, ...], ratio: float, seed: int, frame: int = 0) -> np.ndarray:
    """Keep exactly the share ``ratio`` of the entries, drawn uniformly; the rest are missing."""
    missing = np.ones(int(np.prod(shape)), bool)
    missing[: round(ratio * missing.size)] = False
    np.random.default_rng([seed, frame]).shuffle(missing)
    return missing.reshape(shape)


def check_coverage(fraction: float, options: MaskOptions, name: object) -> list[str]:
    """Refuse a mask that leaves nothing known, and return warnings about a doubtful one."""
    if fraction == 0:
        return [f"The mask is empty: nothing in {name} was filled."]
    drawn = options.has_marks and options.sample_ratio is None
    hint = f"{'leave out' if options.invert else 'use'} --invert-mask"
    if fraction == 1:
        advice = f"White is filled: check the mask, or {hint}." if drawn else "Some of it must be known."
        raise InputError(f"The mask covers all of {name}, which leaves nothing to fill from. {advice}")
    if fraction > _MOSTLY and drawn:
        return [f"The mask covers {fraction:.0%} of {name}. White is filled: if that is backwards, {hint}."]
    return []


def _marked(still: Still, options: MaskOptions, name: object) -> np.ndarray:
    missing = np.zeros(still.pixels.shape[:2], bool)
    for box in options.boxes:
        missing[_box_slices(box, missing.shape, name)] = True
    if options.color is not None:
        missing |= _painted(still, options.color, options.color_tolerance)
    if options.from_alpha:
        if still.alpha is None:
            raise InputError(f"{name} has no transparency for --mask-alpha. Use --mask or --mask-color.")
        missing |= still.alpha < full_scale(still.alpha.dtype)
    return missing


def _union(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    if first.ndim == second.ndim:
        return first | second
    return np.atleast_3d(first) | np.atleast_3d(second)


def _box_slices(box: tuple[int, int, int, int], shape: tuple[int, ...], name: object) -> tuple[slice, slice]:
    x, y, width, height = box
    if x >= shape[1] or y >= shape[0] or x + width <= 0 or y + height <= 0:
        raise InputError(
            f"--box {x},{y},{width},{height} lies outside {name}, which is {shape[1]}×{shape[0]}. "
            "Give X,Y,W,H in pixels from the top left."
        )
    return slice(max(y, 0), y + height), slice(max(x, 0), x + width)


def _painted(still: Still, color: tuple[int, int, int], tolerance: float | None) -> np.ndarray:
    """Visible pixels whose every channel is within ``tolerance`` levels of 255 of the colour."""
    tolerance = COLOR_TOLERANCE if tolerance is None else tolerance
    planes = np.atleast_3d(still.color)
    painted = np.ones(planes.shape[:2], bool) if still.alpha is None else still.alpha > 0
    scale = full_scale(planes.dtype) / 255
    for channel, level in enumerate(color):
        plane = planes[..., min(channel, planes.shape[2] - 1)]
        painted &= (plane >= (level - tolerance) * scale) & (plane <= (level + tolerance) * scale)
    return painted


def _fitted(drawn: np.ndarray, shape: tuple[int, ...], options: MaskOptions, name: object) -> np.ndarray:
    mask_name = options.path or "The mask"
    if drawn.ndim == 3 and drawn.shape[2] == 1:
        drawn = drawn[..., 0]
    if drawn.ndim < 2 or drawn.shape[2:] not in ((), shape[2:]):
        raise InputError(f"{mask_name} has shape {drawn.shape} but {name} has {shape}. Give one that fits.")
    if drawn.shape[:2] == shape[:2]:
        return drawn
    if not options.resize:
        raise InputError(
            f"{mask_name} is {drawn.shape[1]}×{drawn.shape[0]} but {name} is {shape[1]}×{shape[0]}. "
            "Use --resize-mask to stretch it."
        )
    return stretch(drawn, shape[0], shape[1])
