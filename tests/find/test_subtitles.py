"""``--find subtitles``."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import inpaint
from inpaint.core.metrics import psnr
from inpaint.finders import ocr
from inpaint.finders.lettering import lettering_odds
from tests.support.clips import read, repair, write_frames, write_video
from tests.support.overlays import SHAPE, assert_found, during, lettering, overlay, scenery
from tests.support.pictures import invoke, refusal


def caption(text, y=110, ink="white", outline="black", size=16):
    return lettering(text, (112, y), size, ink, outline)


FIRST, SECOND = caption("We never told them"), caption("Just go, quickly!")


@settings(max_examples=8)
@given(
    st.integers(0, 99),
    st.sampled_from([0, 4]),
    st.sampled_from([18, 110]),
    st.sampled_from([("white", "black"), ("yellow", "black"), ("cyan", "navy"), ("black", "white")]),
    st.integers(14, 22),
    st.integers(0, 14),
)
def test_a_caption_has_one_mask_from_its_first_frame_to_its_last(seed, step, y, inks, size, start):
    frames = scenery(30, step, seed)
    covered = overlay(frames, caption("We never told them", y, *inks, size), during(start, start + 14, 30))
    missing = inpaint.find_video(frames, "subtitles")
    assert_found(missing, covered, area=2)
    assert (missing[start : start + 14] == missing[start]).all()


def test_a_caption_is_not_copied_back_from_the_frames_outside_time():
    clean = scenery(30, step=0)
    frames = clean.copy()
    covered = overlay(frames, FIRST, during(5, 25, 30))
    repair(write_frames(Path("frames"), frames), "out", find="subtitles", time="0.4-0.8")
    repaired, chosen = read(Path("out")), np.s_[10:20]
    before, after = (psnr(each[chosen], clean[chosen], 255, covered[chosen]) for each in (frames, repaired))
    assert after > before + 10
    assert np.array_equal(np.delete(repaired, chosen, 0), np.delete(frames, chosen, 0))


def test_short_and_cut_off_captions_are_known_by_the_style_of_the_others():
    frames = scenery()
    shown = [(SECOND, 0, 2), (FIRST, 2, 20), (caption("No."), 20, 30), (SECOND, 39, 40)]
    covered = sum(overlay(frames, layer, during(*ends)) for layer, *ends in shown) > 0
    assert_found(inpaint.find_video(frames, "subtitles"), covered, area=2)


def test_a_word_that_the_next_caption_repeats_beside_its_place_is_no_moving_sign():
    frames = scenery(60)
    shown = [(FIRST, 2, 16), (caption("Never again"), 20, 36), (caption("Never again?!"), 36, 54)]
    covered = sum(overlay(frames, layer, during(*ends, 60)) for layer, *ends in shown) > 0
    assert_found(inpaint.find_video(frames, "subtitles"), covered, area=2)


def test_a_fade_is_masked_to_its_faintest_frames():
    frames = scenery()
    covered = overlay(frames, FIRST, np.interp(np.arange(40), [5, 11, 27, 33], [0, 1, 1, 0]))
    missing = inpaint.find_video(frames, "subtitles")
    assert missing[covered].mean() > 0.99
    assert not missing[:3].any()
    assert not missing[36:].any()


def test_the_box_behind_a_caption_goes_but_a_letterbox_stays():
    frames, box = scenery(), np.zeros((*SHAPE, 4), np.uint8)
    box[98:122, 34:190, 3] = 190
    covered = overlay(frames, box, during(4, 18))
    overlay(frames, caption("We never told them", outline=None), during(4, 18))
    frames[:, :28] = 0
    covered |= overlay(frames, caption("Just go, quickly!", 14, outline=None), during(22, 36))
    missing = inpaint.find_video(frames, "subtitles")
    assert_found(missing, covered, area=1.6)
    assert missing[30, :28].mean() < 0.3


def test_signs_and_logos_stay():
    passing, standing = scenery(step=2), scenery(step=0)
    for index, frame in enumerate(passing):
        overlay(frame[None], lettering("GRAND HOTEL", (150 - 2 * index, 104), 16, outline="black"))
    overlay(passing, lettering("NEWS 24", (184, 16), 14))
    overlay(standing, lettering("GRAND HOTEL", (112, 20), 16))
    assert not inpaint.find_video(np.concatenate([passing, standing]), "subtitles").any()


def test_a_board_of_lettering_stays_though_its_last_line_is_where_the_captions_are():
    captioned, board = scenery(), scenery(step=0, seed=1)
    overlay(captioned, FIRST, during(4, 30))
    for y in (74, 92, 110):
        overlay(board, caption("LEAVE IT HERE", y, outline=None))
    missing = inpaint.find_video(np.concatenate([captioned, board]), "subtitles")
    assert missing[10].any()
    assert not missing[40:].any()


def test_the_middle_of_the_picture_is_searched_only_when_asked():
    frames = scenery(20)
    covered = overlay(frames, caption("we never saw a crow", 54, size=14), during(3, 17, 20))
    assert not inpaint.find_video(frames, "subtitles").any()
    assert_found(inpaint.find_video(frames, "subtitles", within=(0, 36, 224, 36)), covered)
    assert_found(inpaint.find_video(frames, "subtitles", sensitivity="high"), covered)


def test_finding_reports_its_own_progress():
    seen = []
    inpaint.find_video(scenery(6), "subtitles", callback=seen.append)
    assert [(each.done, each.total) for each in seen if each.kind.name == "FINDING"] == [
        (n + 1, 6) for n in range(6)
    ]


def test_a_batch_loses_its_logos_and_subtitles_and_keeps_its_clean_clips():
    clean = scenery(20)
    frames = clean.copy()
    covered = overlay(frames, FIRST, during(5, 15, 20)) | overlay(frames, lettering("TV5", (186, 24)))
    write_video(Path("tv.mp4"), frames)
    write_video(Path("clean.mp4"), clean)
    options = "--find", "logo", "--find", "subtitles", "--quality", "fast", "--jobs", "1"
    assert invoke("run", "tv.mp4", "clean.mp4", "-o", "out", *options).code == 0
    logo, subtitles = json.loads(Path("out/tv.mp4.json").read_text())["found"]
    assert (logo["kind"], logo["count"], subtitles["count"]) == ("logo", 1, 1)
    assert subtitles["appearances"][0]["time"] == [0.2, 0.6]
    assert psnr(read(Path("out/tv.mp4")), clean, 255, covered) > 24
    assert Path("out/clean.mp4").read_bytes() == Path("clean.mp4").read_bytes()


def test_a_folder_of_frames_is_searched():
    frames = scenery(16)
    covered = overlay(frames, FIRST, during(2, 14, 16))
    write_frames(Path("frames"), frames)
    invoke("mask", "frames", "--frames", "--find", "subtitles", "--all-frames", "-o", "masks.npy")
    assert_found(np.load("masks.npy"), covered, area=2)


def test_the_subtitles_of_a_real_film_are_found_and_the_adverts_of_a_broadcast_are_not(data):
    missing = inpaint.find_video(read(data / "overlays/real/letterbox.mp4")[:130], "subtitles")
    assert np.flatnonzero(np.diff(missing.any(axis=(1, 2)))).tolist() == [5, 110, 120]
    assert not missing[:, :310].any()
    assert not inpaint.find_video(read(data / "overlays/real/score-box.mp4"), "subtitles").any()


def test_quick_words_go_one_by_one_even_through_a_flash():
    frames, words = scenery(36), ("Tomorrow", "we", "will", "bake", "fresh", "BUNS")
    shown = (
        overlay(frames, caption(word, size=20), during(6 * n, 6 * n + 6, 36)) for n, word in enumerate(words)
    )
    covered = sum(shown) > 0
    frames[20] = 255
    assert_found(inpaint.find_video(frames, "subtitles"), covered, share=0.98)


def test_slides_stay_and_a_caption_over_them_goes():
    frames = np.full((40, *SHAPE, 3), 225, np.uint8)
    for start, lines in (
        (0, ("Planting in spring", "Turn the soil")),
        (20, ("Watering beds", "Collect the rain")),
    ):
        for text, y in zip(lines, (18, 88), strict=True):
            overlay(frames, caption(text, y, "navy", None), during(start, start + 20))
    covered = overlay(frames, caption("We never told them", 114, "yellow"), during(8, 30))
    assert_found(inpaint.find_video(frames, "subtitles"), covered, area=2)


def test_lettering_that_lasts_as_long_as_a_still_shot_gets_a_doubt():
    frames = scenery(12, step=0)
    overlay(frames, FIRST)
    doubt, *_ = repair(write_frames(Path("frames"), frames), "out", find="subtitles", quality="fast").doubts
    assert doubt["removed"]
    assert "may be a sign" in doubt["reason"]


def test_logos_and_subtitles_are_found_without_rapidocr(monkeypatch):
    monkeypatch.setattr(ocr, "is_installed", lambda: False)
    monkeypatch.setattr(ocr, "_engine", None)
    frames = scenery(20)
    covered = overlay(frames, FIRST, during(5, 15, 20)) | overlay(frames, lettering("TV5", (186, 24)))
    assert_found(inpaint.find_video(frames, ["logo", "subtitles"]), covered)


def test_the_network_gives_the_odds_that_it_was_tuned_with():
    grey = np.full((32, 48), 90, np.uint8)
    for left in (8, 20, 32):  # three outlined letters H
        for level, rim in ((10, 1), (240, 0)):
            grey[9 - rim : 23 + rim, left - rim : left + 2 + rim] = level
            grey[9 - rim : 23 + rim, left + 7 - rim : left + 9 + rim] = level
            grey[15 - rim : 17 + rim, left : left + 9] = level
    assert lettering_odds(grey)[[16, 10, 2], [24, 8, 2]] == pytest.approx([3.48, 5.32, -7.06], abs=0.02)


def test_a_single_picture_is_refused_with_the_reason(photo):
    assert "told from a sign" in refusal("run", photo, "--find", "subtitles")
