"""The editor in a real browser."""

import json
import shlex
from contextlib import chdir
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
    fitted = page.locator("#facts").inner_text()
    page.mouse.wheel(0, -160)
    page.wait_for_function("(fitted) => document.querySelector('#facts').textContent !== fitted", arg=fitted)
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
        zoom > 6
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
    assert invoke(*shlex.split(page.locator("#folder-text").inner_text())[1:]).code == 0
    assert np.array_equal(load(Path("inpainted", name)), load(old))


def test_a_clip_from_box_to_output(tab):
    clips.write_video("clip.mkv", clips.with_logo(clips.pan(12)))
    ours = tab("clip.mkv")
    page, spot = ours.page, ours.point(27, 21)
    logo = ours.color_at(spot)
    page.get_by_label("Frame", exact=True).fill("3")
    ours.drag(ours.point(20, 16), ours.point(34, 26))
    page.locator("#marks .name").click()  # it is selected already, and stays so
    ours.click("From here")
    ours.click("Preview a second")
    page.wait_for_selector("#preview[aria-pressed=true]")
    page.get_by_label("Frame", exact=True).fill("6")
    assert np.abs(ours.color_at(spot) - clips.pan(12)[6, 21, 27]).max() < 30
    page.get_by_label("Frame", exact=True).fill("2")
    assert np.array_equal(ours.color_at(spot), logo)

    ours.click("Run")
    made = clips.rgb("clip.inpainted.mkv")
    ours.click("Save plan")
    page.keyboard.press("c")
    command = shlex.split(page.locator("#same-text").inner_text())
    assert json.loads(Path("clip.mkv.plan.json").read_text())["marks"] == [
        {"kind": "box", "box": [20, 16, 14, 10], "time": [0.12, 0.48], "use": True}
    ]
    with chdir(Path.cwd().parent):
        assert invoke(*command[1:]).code == 0
    assert np.array_equal(made, clips.rgb("clip.inpainted.mkv"))


def test_doubts_a_dropped_request_a_second_tab_and_a_phone(tab):
    save("a.png", painted(scene()))
    marks = [{"kind": "logo", "box": [20, 16, 8, 6], "use": False, "doubt": "It may be a sign."}]
    Path("plan.json").write_text(json.dumps({"plan_version": 1, "marks": marks}))
    ours = tab("a.png", "--plan", "plan.json")
    page, other = ours.page, ours.page.context.new_page()
    other.set_viewport_size({"width": 360, "height": 700})
    other.goto(ours.editor.address)

    page.keyboard.press("n")
    assert page.locator("#doubt-text").inner_text() == "Logo is left in. It may be a sign."
    page.route(
        "**/do/switch*", lambda route: (route.fetch(), route.abort()), times=1
    )  # done, but not answered
    ours.click("Remove it")
    assert not is_paint(ours.color_at(ours.point(*SPOT)))
    other.wait_for_selector("#marks input:checked")
    assert other.evaluate(
        "[...document.querySelectorAll('button')].every((each) => each.getBoundingClientRect().right <= 360)"
    )
    ours.click("Checked")
    ours.click("Save plan")
    assert json.loads(Path("plan.json").read_text())["marks"] == [
        {"kind": "logo", "box": [20, 16, 8, 6], "use": True}
    ]

    page.get_by_label("Fill after each stroke").click()
    page.keyboard.press("e")
    page.wait_for_function("() => document.activeElement === document.body")  # so Space pans
    page.reload()
    ours.settle()
    assert not page.locator("#at-once").is_checked() and page.locator("#eraser[aria-pressed=true]").count()
