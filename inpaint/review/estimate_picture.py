"""A quality figure with no original: hide known pixels as the damage did, fill them, and compare."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.metrics import peak_of, psnr
from inpaint.core.values import any_channel, every_channel
from inpaint.methods.regions import Region, separate, wide_part
from inpaint.repair.values import Filled

_FEWEST = 100  # hidden pixels, for a figure to mean anything
_ENOUGH = 12_000  # hidden pixels, after which another trial is not worth its time
_TRIALS = 3
_SCATTERED_SHARE = 0.06  # of the known pixels, hidden in one trial: more would make the problem harder
_CLUMPED = 0.25  # on a scale from 0 (independent pixels) to 1 (solid shapes)
_PIECE = 48  # pixels: long damage is copied in pieces of this size, each placed near its original
_MOST_PIECES = 600
_COPIES = 2  # of each piece in one trial
_ATTEMPTS = 24  # at placing them
_GAP = 3  # pixels kept between a copy and other holes


def estimate_filled(filled: Filled, plane: tuple[int, int], seed: int) -> dict[str, Any]:
    """For an array of any order: all its axes but those of the ``plane`` are folded into channels."""
    unfolded = np.moveaxis(filled.missing, plane, (0, 1)).shape

    def folded(array: np.ndarray) -> np.ndarray:
        moved = np.moveaxis(array, plane, (0, 1))
        return moved.reshape(*moved.shape[:2], -1) if array.ndim > 3 else moved

    def refill(_: np.ndarray, hidden: np.ndarray) -> np.ndarray:
        return folded(filled.refill(np.moveaxis(hidden.reshape(unfolded), (0, 1), plane)))

    return estimate_quality(folded(filled.given), folded(filled.missing), refill, seed)


def estimate_quality(
    image: np.ndarray, missing: np.ndarray, refill: Callable[[np.ndarray, np.ndarray], np.ndarray], seed: int
) -> dict[str, Any]:
    """Estimate the PSNR that ``refill(image, missing)`` reaches on the ``missing`` entries.

    Returns ``psnr_missing`` in dB, or None and a ``reason``. A ``note`` says what the figure leaves out.
    """
    holes = np.atleast_3d(missing)
    wide = wide_part(every_channel(holes))
    thin = holes & ~wide[..., None]
    if not holes.any():
        return no_figure("nothing is missing")
    if thin.sum() < holes.sum() / 2:
        return no_figure("most of the damage is wide holes, and nothing around them tells what they held")

    random = np.random.default_rng(seed)
    hide = _hide_scattered if _clumping(thin) < _CLUMPED else _hide_shapes
    found, truth = [], []
    for _ in range(_TRIALS):
        hidden = hide(thin, holes, random).reshape(missing.shape)
        if hidden.any() and not (missing | hidden).all():
            found.append(refill(image, missing | hidden)[hidden])
            truth.append(image[hidden])
        if sum(map(len, truth)) >= _ENOUGH * holes.shape[2]:
            break
    if sum(map(len, truth)) < _FEWEST:
        return no_figure("too few known pixels could be hidden in shapes like the damage")
    peak = peak_of(image[~missing] if image.dtype.itemsize > 2 or image.dtype.kind == "f" else image)
    figure = psnr(np.concatenate(found), np.concatenate(truth), peak)
    if math.isinf(figure):
        return no_figure("every hidden pixel came back exactly")
    return {"psnr_missing": figure} | ({"note": "thin damage only, not the wide holes"} if wide.any() else {})


def no_figure(reason: str) -> dict[str, Any]:
    return {"psnr_missing": None, "reason": reason}


def _clumping(missing: np.ndarray) -> float:
    """How much likelier a missing pixel's neighbour is to be missing than a pixel a little way off."""

    def also_missing(step: int) -> float:
        down, across = missing[step:] & missing[:-step], missing[:, step:] & missing[:, :-step]
        possible = np.count_nonzero(missing[step:]) + np.count_nonzero(missing[:, step:])
        return int(np.count_nonzero(down) + np.count_nonzero(across)) / max(int(possible), 1)

    beside, apart = also_missing(1), also_missing(11)
    return (beside - apart) / max(1 - apart, 1e-6)


def _hide_scattered(thin: np.ndarray, holes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Hide single entries among the damage. Each then has neighbours missing just as a lost one has."""
    near = cv2.dilate(any_channel(thin).astype(np.uint8), np.ones((9, 9), np.uint8)).view(bool)
    return (random.random(holes.shape, np.float32) < _SCATTERED_SHARE) & near[..., None] & ~holes


def _hide_shapes(thin: np.ndarray, holes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Hide copies of the damage, as near to their originals as there is room: the picture is alike there."""
    hidden = np.zeros_like(holes)
    gap = np.ones((2 * _GAP + 1, 2 * _GAP + 1), np.uint8)
    crowded = cv2.dilate(any_channel(holes).astype(np.uint8), gap).view(bool)
    pieces = list(_pieces(any_channel(thin)))
    for index in random.permutation(len(pieces))[:_MOST_PIECES]:
        piece, copies = pieces[index], 0
        for attempt in range(_ATTEMPTS):
            angle, distance = random.uniform(0, 2 * np.pi), 2 * _GAP + 1.5 * attempt
            box = piece.box.moved(round(distance * np.sin(angle)), round(distance * np.cos(angle)))
            if box.grown(0, holes.shape) != box or crowded[box.slices][piece.missing].mean() > 0.1:
                continue
            hidden[box.slices] |= thin[piece.box.slices] & piece.missing[..., None]
            around = box.grown(_GAP, holes.shape)
            crowded[around.slices] |= cv2.dilate(
                Region(box, piece.missing).within(around).view(np.uint8), gap
            ).view(bool)
            copies += 1
            if copies == _COPIES:
                break
    return hidden & ~holes


def _pieces(missing: np.ndarray) -> Iterator[Region]:
    for box, marks in separate(missing):
        for top in range(0, box.shape[0], _PIECE):
            for left in range(0, box.shape[1], _PIECE):
                cell = marks[top : top + _PIECE, left : left + _PIECE]
                if (tight := Box.around(cell)).area:
                    yield Region(tight.moved(box.top + top, box.left + left), cell[tight.slices])
