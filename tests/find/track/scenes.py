"""Small clips of a figure that moves over a scene, with where it shows."""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.masks.planning import plan_for
from inpaint.media.clip import open_clip
from inpaint.media.subject import Subject
from inpaint.plan.entries import found_entries
from tests.support.clips import texture

HEIGHT, WIDTH = 96, 160


def scene(count, pan=0, seed=0):
    wide = texture(HEIGHT, WIDTH + pan * count, seed) // 2 + np.array([30, 70, 60], np.uint8)
    return np.stack([wide[:, pan * index : pan * index + WIDTH] for index in range(count)])


def with_figure(frames, xs, *, y=48, sizes=None, color=(200, 60, 40), swings=True):
    """A body with two legs, whose middle is at each of ``xs`` in turn. Returns the frames and its masks."""
    frames, truth = frames.copy(), np.zeros(frames.shape[:3], np.uint8)
    skin = texture(2 * HEIGHT, 4 * WIDTH, 9) // 3 + (np.array(color) * 0.7).astype(np.uint8)
    for index, (frame, marks, x) in enumerate(zip(frames, truth, map(int, xs), strict=True)):
        size = 10 if sizes is None else int(sizes[index])
        cv2.ellipse(marks, (x, y), (size, size * 3 // 2), 0, 0, 360, 1, -1)
        swing = int(size * np.cos(x / 6 * swings))
        for side in (-1, 1):
            cv2.line(marks, (x, y + size), (x + side * swing, y + 5 * size // 2), 1, size // 3)
        frame[marks > 0] = np.roll(skin, (y, x), axis=(0, 1))[:HEIGHT, :WIDTH][marks > 0]
    return frames, truth > 0


def with_pillar(frames, truth, left, width):
    frames[:, :, left : left + width] = texture(HEIGHT, width, 5) // 3 + 20
    truth[:, :, left : left + width] = False
    return frames, truth


def box_of(marks, slack=1):
    box = Box.around(marks).grown(slack, marks.shape)
    return box.left, box.top, *box.shape[::-1]


def tracked(path, box, at=None, callback=ignore):
    """The (T, H, W) masks of a clip, the report's entry for each object, and the warnings."""
    subject = Subject.of_clip(clip := open_clip([path], 10**8))
    plan, warnings = plan_for(subject, Options.of(track=box, track_at=at), callback)
    missing = np.stack([plan.missing(index, clip.shape) for index in range(len(clip))])
    return missing, found_entries(plan, subject)[0]["appearances"], warnings


def assert_covers(missing, truth, share=0.97, times=3.5):
    assert (missing & truth).sum() >= share * truth.sum()
    assert missing.sum() <= times * truth.sum()
