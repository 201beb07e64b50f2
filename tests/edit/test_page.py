"""The editor in a real browser."""

import shlex
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from tests.support import clips
from tests.support.pictures import invoke, load, painted, save, scene

SPOT = (24, 19)  # the middle of the paint


def is_paint(color):
    return color[0] - color[1] > 200


def rotated_jpeg():
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010F: "A camera"})
    return save("photo.jpg", np.rot90(painted(scene(90, 120))), exif=exif, quality=95)


def deep_png():
    pixels = painted(scene(90, 120)) * np.uint16(256) + np.uint16(scene(90, 120, seed=1))
    Path("photo.png").write_bytes(imagecodecs.png_encode(pixels))
    return Path("photo.png")


@pytest.mark.parametrize("make", [rotated_jpeg, deep_png])
def test_paint_zoom_undo_and_save(tab, make):
    source = make()
    before, ours = source.read_bytes(), tab(source)
    page, spot = ours.page, ours.point(*SPOT)
    assert is_paint(ours.color_at(spot))
    for _ in range(3):
        page.keyboard.press("]")
    ours.drag(ours.point(19, 19), ours.point(29, 19))
    assert not is_paint(ours.color_at(spot))
    page.keyboard.down("o")
    assert is_paint(ours.color_at(spot))
    page.keyboard.up("o")
    ours.press("Control+z")
    assert is_paint(ours.color_at(spot))
    ours.press("Control+Shift+z")

    # The point under the pointer stays there, however far it zooms.
    page.mouse.move(*(corner := ours.point(70, 40)))
    page.mouse.wheel(0, -160)
    page.wait_for_function("() => !document.querySelector('#facts').textContent.includes('701%')")
    page.keyboard.press("r")
    zoom = int(page.locator("#facts").inner_text().split()[-1][:-1]) / 100
    ours.drag(corner, (corner[0] + 30 * zoom, corner[1] + 28 * zoom))
    ours.drag((400, 600), (450, 650))
    ours.click("Undo")

    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    ours.settle()
    assert not is_paint(ours.color_at(spot))
    ours.click("Save mask")
    ours.click("Save")
    assert (
        zoom > 8
        and load("photo.mask.png")[30:, 40:].sum() == load("photo.mask.png")[40:68, 70:100].size * 255
    )
    assert invoke("run", source, "--mask", "photo.mask.png", "-o", f"run{source.suffix}").code == 0
    assert Path(f"photo.inpainted{source.suffix}").read_bytes() == Path(f"run{source.suffix}").read_bytes()
    assert source.read_bytes() == before


def test_a_hostile_name_touch_the_keyboard_and_leaving(tab):
    name = "-<img src=x onerror=alert(1)> $(it's).png"
    save(name, painted(scene()))
    save(old := Path(name).with_suffix(".inpainted.png"), scene())
    ours = tab(f"./{name}", has_touch=True)
    page = ours.page
    assert page.locator("h1").inner_text() == name and page.locator("img").count() == 1

    ours.act(lambda: page.touchscreen.tap(*ours.point(10, 40)))
    page.locator("canvas").focus()
    for key in ("Enter", "Shift+ArrowRight"):
        page.keyboard.press(key)
    ours.press("Enter")
    changed = (ours.editor.shown("mask") != ours.editor.shown("original")).any(axis=2)
    assert changed[40, 10] and changed[24, 32:38].all() and not changed[:15].any()

    asked = []
    page.on("dialog", lambda dialog: asked.append(dialog.type) or dialog.accept())
    page.reload()
    ours.settle()
    assert asked == ["beforeunload"]

    ours.click("Save")
    assert np.array_equal(load(old), scene())
    ours.click("Replace it")
    assert not np.array_equal(load(old), scene())
    ours.click("Save mask")
    page.keyboard.press("c")
    assert invoke(*shlex.split(page.locator("pre").inner_text())[1:]).code == 0
    assert np.array_equal(load(Path("inpainted", name)), load(old))


def test_a_clip_from_box_to_output(tab):
    clips.write_video("clip.mkv", clips.with_logo(clips.pan(12)))
    ours = tab("clip.mkv")
    page, spot = ours.page, ours.point(27, 21)
    logo = ours.color_at(spot)
    page.get_by_label("Frame", exact=True).fill("3")
    ours.drag(ours.point(20, 16), ours.point(34, 26))
    ours.click("From here")
    ours.click("Preview a second")
    page.wait_for_selector("#preview[aria-pressed=true]")
    page.get_by_label("Frame", exact=True).fill("6")
    assert np.abs(ours.color_at(spot) - clips.pan(12)[6, 21, 27]).max() < 30
    page.get_by_label("Frame", exact=True).fill("2")
    assert np.array_equal(ours.color_at(spot), logo)

    ours.click("Run")
    made = clips.rgb("clip.inpainted.mkv")
    page.keyboard.press("c")
    command = page.locator("pre").inner_text()
    assert command == "inpaint run clip.mkv --box 20,16,14,10 --time 0.120-0.480 -o clip.inpainted.mkv"
    assert invoke(*command.split()[1:], "--overwrite").code == 0
    assert np.array_equal(made, clips.rgb("clip.inpainted.mkv"))
