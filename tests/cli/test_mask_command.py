from pathlib import Path

import numpy as np
from PIL import Image

from tests.support.pictures import BOX, hole_mask, invoke, load, names, refusal, repaired, save, scene


def test_it_writes_the_mask_that_run_would_use(photo):
    options = ["--mask-color", "magenta", "--dilate", 2, "--box", "0,0,3,3"]
    assert invoke("mask", photo, *options).code == 0
    assert names() == ["photo.mask.png", "photo.mask.preview.png", "photo.png"]
    assert np.array_equal(repaired(photo, "--mask", "photo.mask.png"), repaired(photo, *options))


def test_the_preview_is_the_picture_tinted_under_the_mask(photo):
    assert invoke("mask", photo, "--box", "0,0,9,9", "-o", "m.png", "--preview", "p.png").code == 0
    assert np.array_equal((load("p.png") != load(photo)).any(axis=2), load("m.png") == 255)


def test_a_pictures_mask_is_found_in_a_folder_by_name(photo):
    save("masks/photo.bmp", hole_mask())
    assert invoke("mask", photo, "--mask", "masks").code == 0
    assert np.array_equal(load("photo.mask.png") == 255, hole_mask())


def test_it_refuses_to_lose_anything(photo):
    assert "is an input" in refusal("mask", photo, "--box", BOX, "-o", photo, "--overwrite")
    assert "exactly" in refusal("mask", photo, "--box", BOX, "-o", "m.jpg")
    assert ".npy" in refusal("mask", photo, "--sample-ratio", 0.5, "--sample-unit", "entry")
    Path("photo.mask.preview.png").touch()
    assert "--overwrite" in refusal("mask", photo, "--box", BOX)


def test_an_arrays_mask_is_an_array():
    np.save("a.npy", np.where(np.eye(6)[..., None], np.nan, np.ones((6, 6, 5))))
    assert invoke("mask", "a.npy").code == 0
    assert np.array_equal(np.load("a.mask.npy"), np.isnan(np.load("a.npy")))


def test_a_clips_mask_is_that_of_its_first_frame():
    first, second = (Image.fromarray(scene(seed=seed)) for seed in range(2))
    first.save("a.gif", append_images=[second])
    save("masks/1.png", hole_mask())
    save("masks/2.png", ~hole_mask())
    assert invoke("mask", "a.gif", "--mask", "masks").code == 0
    assert np.array_equal(load("a.mask.png") == 255, hole_mask())
