"""Small clips with logos and subtitles."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tests.support.clips import pan

SHAPE = 128, 224


def scenery(count=40, step=9, seed=0):
    return pan(count, *SHAPE, step, seed)


def lettering(text, centre, size=20, ink="white", outline=None):
    """An RGBA layer."""
    layer = Image.new("RGBA", SHAPE[::-1])
    stroke = {"stroke_width": 2, "stroke_fill": outline} if outline else {"stroke_width": 0.6}
    ImageDraw.Draw(layer).text(centre, text, ink, ImageFont.load_default(size), "mm", **stroke)
    return np.asarray(layer)


def overlay(frames, layer, opacity=1.0):
    """Blend ``layer`` into ``frames``, with one ``opacity`` or one for each. Return what it covers."""
    alpha = layer[..., 3] / 255 * np.broadcast_to(opacity, len(frames))[:, None, None]
    frames[:] = np.rint(frames + alpha[..., None] * (layer[..., :3] - frames.astype(np.float32)))
    return alpha > 0.1


def during(start, stop, count=40):
    return (start <= np.arange(count)) & (np.arange(count) < stop)


def assert_found(missing, covered, share=0.99, area=2.5):
    assert missing[covered].mean() >= share
    assert missing.sum() <= area * covered.sum()
    assert (missing.any(axis=(1, 2)) == covered.any(axis=(1, 2))).all()
