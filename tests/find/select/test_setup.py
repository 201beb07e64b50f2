"""What ``--select`` does before it needs the model, and what ``spare`` does in a plan."""

import json
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image

from inpaint import InputError, fill_file
from inpaint.core.options import Options
from inpaint.finders.select import loading
from inpaint.finders.select.surround import shadow_of
from tests.support.clips import read, write_frames


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ((640, 410), ["640,410"]),
        ("(640.7, 410)@1:30", ["640,410@1:30"]),
        ([("50%", "25%"), (1, 2, 3, 4)], ["50%,25%", "1,2,3,4"]),
    ],
)
def test_a_point_or_a_box_is_read(given, meant):
    assert list(map(str, Options.of(select=given).select)) == meant


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"select": "1,2,3"}, "Give a point X,Y or a box"),
        ({"select": "64,5"}, "--select 64,5 lies outside"),
        ({"select": "5,5@2"}, "is no clip"),
        ({"keep_object": "5,5"}, "Nothing says what to fill"),
        ({"select": "5,5"}, "Install the objects extra, or run: pip install"),
    ],
)
def test_a_refusal_says_what_to_do(photo, monkeypatch, options, words):
    monkeypatch.setattr(loading, "is_installed", lambda: False)
    with pytest.raises(InputError, match=words):
        fill_file(photo, "out.png", **options)
    assert not Path("out.png").exists()


@pytest.mark.parametrize("is_clip", [False, True])
def test_what_is_spared_is_not_copied_from(tmp_path, is_clip):
    def redness(spare):
        marks = [
            {"kind": "keep", "box": box, "spare": spare}
            for box in ([30, 8, 12, 32], [12, 8, 18, 8], [12, 32, 18, 8])
        ]
        marks.append({"kind": "box", "box": [12, 16, 18, 16]})
        Path("plan.json").write_text(json.dumps({"plan_version": 1, "marks": marks}))
        fill_file(source, output, plan="plan.json", frames=is_clip, overwrite=True, quality="fast")
        result = read(tmp_path / output)[1] if is_clip else np.array(Image.open(output))
        assert np.array_equal(result[:, 30:], picture[:, 30:])
        return result[16:32, 20:30, 0].max()

    picture = np.full((48, 64, 3), 60, np.uint8)
    picture[8:40, 30:42, 0] = picture[8:16, 12:30, 0] = picture[32:40, 12:30, 0] = 250
    Image.fromarray(picture).save("in.png")
    source, output = (
        (write_frames(tmp_path / "in", np.stack([picture] * 3)), "out") if is_clip else ("in.png", "out.png")
    )
    assert redness(True) < 70 < 100 < redness(False)


def test_a_shadow_is_taken_and_a_dark_neighbour_is_not():
    picture, figure = np.full((160, 240, 3), 150, np.uint8), np.zeros((160, 240), bool)
    figure[30:110, 100:120] = True
    cv2.ellipse(picture, (145, 110), (35, 4), 0, 0, 360, (90, 90, 90), -1)
    picture[30:110, 78:96], picture[figure] = 50, (200, 40, 40)
    shadow = shadow_of(figure, picture)
    assert shadow[108:113, 125:170].all()
    assert not shadow[:, :98].any()
