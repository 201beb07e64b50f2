import math

import numpy as np
import pytest
from skimage import metrics as reference

from inpaint.core import metrics


@pytest.fixture
def pair():
    random = np.random.default_rng(0)
    truth = random.integers(0, 256, (40, 50, 3), np.uint8)
    return np.clip(truth + random.normal(0, 12, truth.shape), 0, 255).astype(np.uint8), truth


@pytest.mark.parametrize("entries_at_once", [1 << 21, 400])
def test_psnr_and_ssim_agree_with_scikit_image(pair, monkeypatch, entries_at_once):
    monkeypatch.setattr(metrics, "_ENTRIES_AT_ONCE", entries_at_once)
    assert metrics.psnr(*pair, 255) == pytest.approx(reference.peak_signal_noise_ratio(*pair))
    assert metrics.ssim(*pair, 255) == pytest.approx(reference.structural_similarity(*pair, channel_axis=2))


def test_hole_psnr_looks_at_the_hole_alone(pair):
    result, truth = pair
    missing = np.zeros(truth.shape[:2], bool)
    missing[5:9] = True
    expected = reference.peak_signal_noise_ratio(truth[5:9], result[5:9])
    assert metrics.psnr(result, truth, 255, missing) == pytest.approx(expected)
    assert metrics.psnr(truth, truth, 255, missing) == math.inf


def test_ssim_has_no_figure_for_a_picture_smaller_than_its_window():
    assert metrics.ssim(np.ones((5, 50)), np.ones((5, 50)), 1) is None


def test_the_papers_errors():
    truth, estimate = np.array([[0.0, 3.0], [4.0, 0.0]]), np.array([[0.0, 4.0], [4.0, 0.0]])
    assert metrics.relative_error(estimate, truth) == pytest.approx(1 / 5)
    assert metrics.nrmse(estimate, truth, np.array([[True, True], [False, False]])) == pytest.approx(
        0.5**0.5 / 3
    )


def test_texture_ratio_follows_the_contrast(pair):
    truth = pair[1]
    assert metrics.texture_ratio(truth / 2, truth, np.ones(truth.shape[:2], bool)) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("values", "peak"),
    [
        (np.uint8([3]), 255),
        (np.uint16([3]), 65535),
        ([0.2, 0.4], 1),
        ([-400, np.nan, 8000], 8400),
        ([7.0], 7),
    ],
)
def test_peak(values, peak):
    assert metrics.peak_of(np.asarray(values)) == peak
