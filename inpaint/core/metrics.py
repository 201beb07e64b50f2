"""How close a result is to its original."""

import math
from collections.abc import Iterator

import numpy as np

_ENTRIES_AT_ONCE = 1 << 21  # bounds the float copies made of a large picture
_SSIM_WINDOW = 7  # pixels; with the two constants below, scikit-image's defaults
_SSIM_K1, _SSIM_K2 = 0.01, 0.03


def peak_of(reference: np.ndarray) -> float:
    """The signal peak for PSNR and SSIM: the range of an 8- or 16-bit type, or else of the values."""
    if reference.dtype.kind in "ui" and reference.dtype.itemsize <= 2:
        return float(2 ** (8 * reference.dtype.itemsize) - 1)
    finite = reference[np.isfinite(reference)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    if low >= 0 and high <= 1:
        return 1.0
    return (high - low) or abs(high)


def psnr(result: np.ndarray, reference: np.ndarray, peak: float, missing: np.ndarray | None = None) -> float:
    """Peak signal-to-noise ratio in dB, over the ``missing`` entries if given. Infinite when equal."""
    if missing is not None:
        result, reference = result[missing], reference[missing]
    return decibels(squared_error(result, reference) / (result.size or 1), peak)


def decibels(mean_squared_error: float, peak: float) -> float:
    return 10 * math.log10(peak**2 / mean_squared_error) if mean_squared_error else math.inf


def squared_error(result: np.ndarray, reference: np.ndarray) -> float:
    strips = _strips(reference.shape)
    return sum(
        float(np.square(np.subtract(result[rows], reference[rows], dtype=np.float64)).sum())
        for rows in strips
    )


def energy(values: np.ndarray) -> float:
    return squared_error(np.broadcast_to(0, values.shape), values)


def ssim(result: np.ndarray, reference: np.ndarray, peak: float) -> float | None:
    """Mean structural similarity of two (H, W[, C]) pictures. None if they are smaller than its window."""
    if min(result.shape[:2]) < _SSIM_WINDOW:
        return None
    result, reference = np.atleast_3d(result), np.atleast_3d(reference)
    height, width, channels = result.shape
    rim = _SSIM_WINDOW - 1
    total = 0.0
    for rows in _strips((height - rim, width)):
        window = slice(rows.start, rows.stop + rim)
        for channel in range(channels):
            total += _ssim_map(result[window, :, channel], reference[window, :, channel], peak).sum()
    return float(total) / ((height - rim) * (width - rim) * channels)


def relative_error(estimate: np.ndarray, truth: np.ndarray) -> float:
    """‖estimate − truth‖ / ‖truth‖ in the Frobenius norm."""
    return ratio(math.sqrt(squared_error(estimate, truth)), math.sqrt(energy(truth)))


def nrmse(estimate: np.ndarray, truth: np.ndarray, missing: np.ndarray) -> float:
    """The RMS error on the ``missing`` entries, over the range of ``truth`` on them."""
    wanted = truth[missing].astype(np.float64)
    if wanted.size == 0:
        return 0.0
    return ratio(math.sqrt(np.mean(np.square(estimate[missing] - wanted))), float(np.ptp(wanted)))


def texture_ratio(result: np.ndarray, reference: np.ndarray, missing: np.ndarray) -> float:
    """Mean gradient magnitude inside the (H, W) hole, result over original. A blur scores well below 1."""

    def roughness(picture: np.ndarray) -> float:
        down, across = np.gradient(np.atleast_3d(picture).mean(axis=2, dtype=np.float32))
        return float(np.hypot(down[missing], across[missing]).mean())

    return ratio(roughness(result), roughness(reference))


def ratio(top: float, bottom: float) -> float:
    if bottom == 0:
        return 0.0 if top == 0 else math.inf
    return top / bottom


def _strips(shape: tuple[int, ...]) -> Iterator[slice]:
    step = max(1, _ENTRIES_AT_ONCE // max(1, math.prod(shape[1:])))
    return (slice(top, top + step) for top in range(0, shape[0], step))


def _ssim_map(first: np.ndarray, second: np.ndarray, peak: float) -> np.ndarray:
    """SSIM of every window that lies wholly inside two (H, W) planes."""
    import cv2

    def mean(plane: np.ndarray) -> np.ndarray:
        half = _SSIM_WINDOW // 2
        return cv2.blur(plane, (_SSIM_WINDOW, _SSIM_WINDOW))[half:-half, half:-half]

    x, y = first.astype(np.float64) / peak, second.astype(np.float64) / peak
    mean_x, mean_y = mean(x), mean(y)
    product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
    unbiased = _SSIM_WINDOW**2 / (_SSIM_WINDOW**2 - 1)
    covariance = unbiased * (mean(x * y) - product)
    variances = unbiased * (mean(x * x + y * y) - squares)
    brightness = (2 * product + _SSIM_K1**2) / (squares + _SSIM_K1**2)
    return brightness * (2 * covariance + _SSIM_K2**2) / (variances + _SSIM_K2**2)
