"""The shipped network was trained on these cues, in this order, and with these settings."""

from dataclasses import fields

import numpy as np
import pytest

from inpaint.core.boxes import Box
from inpaint.finders.track.cues import Cues
from inpaint.finders.track.follower import Follower
from inpaint.finders.track.network import cut_out
from inpaint.finders.track.window import ZoomableFrame, corners
from tests.find.track.scenes import scene, with_figure

MEANS = {
    "brightness": 0.26,
    "red": 0.42,
    "blue": 0.41,
    "with_object": 0.13,
    "object_misfit": 0.36,
    "with_scene": 0.13,
    "scene_misfit": 0.19,
    "with_camera": 0.13,
    "camera_misfit": 0.22,
    "off_camera": 0.23,
    "off_object": 0.97,
    "speed": 1.04,
    "background_trust": 0.9,
    "unlike_background": 0.16,
    "over_background": 0.09,
    "unlike_later": 0.5,
    "over_later": 0.0,
    "shape": 0.13,
    "unlike_itself": 0.53,
    "recent_colors": 0.73,
    "first_colors": 0.73,
    "shadow": 0.0,
    "shadow_colors": 0.78,
    "box": 0.0,
    "youth": 0.36,
    "in_view": 1.0,
}
ANSWER = [0.138, 0.001]  # the mean of the mask, and of the shadow


def test_its_inputs_and_its_answer_are_as_in_training():
    frames, truth = with_figure(scene(4), [60, 64, 68, 72])
    first, *others = map(ZoomableFrame, frames)
    follower = Follower(first, corners(Box.around(truth[0])))
    for frame in others:
        look = follower.look(frame, np.eye(3), None)
        follower.learn(look, cutout := cut_out(look.cues))
    assert [each.name for each in fields(Cues)] == list(MEANS)
    assert np.abs(look.cues.stacked()).mean(axis=(1, 2)) == pytest.approx(list(MEANS.values()), abs=0.02)
    assert [each.mean() for each in cutout] == pytest.approx(ANSWER, abs=0.01)
