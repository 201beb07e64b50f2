"""How good the fills are, on real photos."""

import numpy as np
import pytest
from PIL import Image
from skimage import data as photos
from skimage.restoration import inpaint_biharmonic

import inpaint
from benchmarks.damage import KINDS
from inpaint.core.metrics import psnr, texture_ratio
from inpaint.methods.kernels.smooth import smooth_fill
from inpaint.methods.patch import picture as patch_picture
from inpaint.methods.texture import picture as texture_picture
from inpaint.review.estimate_picture import estimate_quality


@pytest.fixture(scope="module")
def photo():
    return photos.astronaut()[250:410, 60:220]


def damage(kind, photo):
    return KINDS[kind](photo.shape, np.random.default_rng(1))


def read(path, mask_name):
    return np.array(Image.open(path)), np.array(
        Image.open(path.parent / "masks" / mask_name).convert("L")
    ) > 127


def score(photo, missing, **options):
    return psnr(inpaint.fill(photo, missing, **options).data, photo, 255, missing)


def biharmonic_score(photo, missing):
    return psnr(255 * inpaint_biharmonic(photo, missing, channel_axis=-1), photo, 255, missing)


def quick_fill(image, missing):
    return inpaint.fill(image, missing, quality="fast").data


@pytest.mark.parametrize("kind", ["random50", "scratch", "text", "blocks"])
def test_patch_beats_the_biharmonic_fill(photo, kind):
    missing = damage(kind, photo)
    assert score(photo, missing, method="patch") > biharmonic_score(photo, missing) + 1


@pytest.mark.parametrize("kind", ["random50", "random80", "scratch", "text"])
def test_even_the_fast_fill_gains_2_db_on_the_crops(data, kind):
    gains = []
    for path in sorted((data / "crops").glob("*.png")):
        image, missing = read(path, f"{path.stem}-{kind}.png")
        smooth = psnr(smooth_fill(image, missing), image, 255, missing)
        gains.append(score(image, missing, quality="fast") - smooth)
    assert np.mean(gains) > 2


def test_more_time_buys_a_better_picture(photo):
    pictures = photo, photos.coffee()[100:260, 200:360], photos.chelsea()[60:220, 120:280]
    fast, balanced, best = (
        np.mean([score(each, damage("text", each), quality=level) for each in pictures])
        for level in ("fast", "balanced", "best")
    )
    assert fast < balanced < best


def test_the_smooth_fill_is_the_biharmonic_one(photo):
    missing = damage("text", photo)
    assert psnr(smooth_fill(photo, missing), photo, 255, missing) == pytest.approx(
        biharmonic_score(photo, missing), abs=0.4
    )


def test_known_channels_help_the_missing_ones(photo):
    missing = np.random.default_rng(0).random(photo.shape) < 0.6
    apart = np.dstack([quick_fill(photo[..., channel], missing[..., channel]) for channel in range(3)])
    assert score(photo, missing, quality="fast") > psnr(apart, photo, 255, missing) + 2


def test_tiles_cost_no_quality(photo, monkeypatch):
    missing = damage("random50", photo)
    whole = score(photo, missing, quality="fast")
    monkeypatch.setattr(patch_picture, "_SIDE", 40)
    assert score(photo, missing, quality="fast") > whole - 0.3


@pytest.mark.parametrize("texture", [photos.grass, photos.gravel, photos.brick])
def test_a_wide_hole_gets_its_texture_back(texture):
    image = texture()[:300, :300]
    missing = np.zeros(image.shape, bool)
    missing[110:190, 110:190] = True
    assert 0.8 < texture_ratio(quick_fill(image, missing), image, missing) < 1.25
    assert (
        texture_ratio(inpaint.fill(image, missing, method="patch", quality="fast").data, image, missing) < 0.8
    )


def test_a_long_hole_is_filled_in_pieces_with_no_seam(monkeypatch):
    monkeypatch.setattr(texture_picture, "_LEAST_PIECE", 100)
    light = np.add.outer(np.linspace(60, 120, 160), np.linspace(0, 80, 600))
    image = light + np.random.default_rng(0).normal(0, 1, light.shape)
    missing = np.zeros(image.shape, bool)
    missing[60:90] = True
    result = inpaint.fill(image.astype(np.uint8), missing, quality="fast")
    assert result.method == "texture"
    error = result.data - light
    assert np.abs(np.diff(error[missing.any(axis=1)].mean(axis=0))).max() < 2
    assert np.abs(np.diff(error.mean(axis=1))).max() < 1


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("quality", ["fast", "balanced"])
def test_the_shutter_stays_whole(data, quality, seed):
    image, missing = read(data / "photos/kodim01.png", "kodim01-hole.png")
    red, green, _ = (
        inpaint.fill(image, missing, quality=quality, seed=seed).data[270:355, 525:550].astype(int).T
    )
    assert (red - green > 30).mean() > 0.9


@pytest.mark.parametrize(("kind", "tolerance"), [("random50", 1), ("random80", 1), ("text", 2.5)])
def test_the_estimate_is_near_the_truth(photo, kind, tolerance):
    missing = damage(kind, photo)
    figure = estimate_quality(photo * ~missing[..., None], missing, quick_fill, 0)["psnr_missing"]
    assert figure == pytest.approx(score(photo, missing, quality="fast"), abs=tolerance)


@pytest.mark.parametrize(
    ("hole", "reason"),
    [(np.s_[40:100, 40:100], "wide holes"), (np.s_[5, 5], "too few"), (np.s_[:0], "nothing")],
)
def test_no_estimate_where_it_would_mean_nothing(photo, hole, reason):
    missing = np.zeros(photo.shape[:2], bool)
    missing[hole] = True
    estimate = estimate_quality(photo, missing, quick_fill, 0)
    assert estimate["psnr_missing"] is None
    assert reason in estimate["reason"]


def test_a_hole_in_one_channel_may_be_wider_than_a_tile(photo, monkeypatch):
    monkeypatch.setattr(patch_picture, "_SIDE", 40)
    image = np.full_like(photo, 150)
    missing = np.zeros(image.shape, bool)
    missing[5:-5, 5:-5, 1] = True
    assert (quick_fill(image * ~missing, missing) == 150).all()
