"""Train the tracker's network: ``python -m training.track.train WORK_FOLDER OUTPUT.onnx``.

Its inputs depend on its own earlier answers. So it follows each made-up clip itself, and then learns from
the cues that this gave: it meets its own mistakes, and learns to recover from them.
"""

import argparse
import time
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

import cv2
import numpy as np
import torch
from torch.nn import functional

from inpaint.core.boxes import Box
from inpaint.find.track.follower import Follower
from inpaint.find.track.layers import Cutout
from inpaint.find.track.network import as_cutout
from inpaint.find.track.shot import Step, with_later
from inpaint.find.track.window import Pyramid, Window, corners, grown
from inpaint.vision.resample import halved
from inpaint.vision.warp import shift, warp
from training.dust import sources
from training.dust.chance import Chance
from training.export import export
from training.muon import Muon
from training.track.films import Film, Take
from training.track.model import CUES, UNet

FILMS = 500
_STEPS_PER_FILM = 8
_FIRST_FILMS = 12  # before any learning
_TAUGHT = 0.12  # the first share of the films, over which the truth gives way to the network's own answers
_FILMING = 0.92  # the share after which it only learns
_BATCH, _CROP = 12, 56
_KERNEL_RATE, _OTHER_RATE = 0.01, 0.003
_WARM_UP, _COOL_DOWN = 40, 0.5  # steps at the start, and the share of them at the end
_MISS_COST = torch.tensor([1.8, 2.5])[:, None, None]  # of a pixel of the object and of its shadow
_STORED = 80  # examples are kept as bytes, of which this many make 1
_FAINTEST_SHADOW = 14  # levels of 255
_ASTRAY = 4  # frames without the figure, after which there is no more to learn from a film


def examples(material: sources.Sources, seed: int, network: UNet, help: float) -> Iterator[np.ndarray]:
    """Follow one film, and give each frame's (h, w, C + 2) cues and truth. ``help`` is the truth's share."""
    chance = Chance(seed)
    takes = list(Film(material, seed, chance.choice([8, 14, 22, 30, 36])))
    box = _drawn_box(takes[0], chance)
    if box is None:
        return
    frames = [Pyramid(cv2.cvtColor(take.picture, cv2.COLOR_RGB2YCrCb)) for take in takes]
    steps = (
        Step(frame, shift(chance.arrays.normal(0, 0.4, 2)) @ take.camera @ np.linalg.inv(last.camera))
        for frame, last, take in zip(frames[1:], takes, takes[1:], strict=False)
    )
    follower, astray = Follower(frames[0], box), 0
    for take, (step, later) in zip(takes[1:], with_later(steps), strict=True):
        look = follower.look(step.frame, step.motion, later)
        cues, truth = look.cues.stacked(), _truth(take, look.window)
        stack = np.concatenate([cues, [halved(each) for each in truth]]).transpose(1, 2, 0)
        yield np.ascontiguousarray(np.rint(stack * _STORED).clip(-127, 127), np.int8)
        with torch.no_grad():
            answer = as_cutout(network(torch.from_numpy(cues[None]))[0].numpy())
        follower.learn(look, Cutout(*(help * a + (1 - help) * b for a, b in zip(truth, answer, strict=True))))
        found = (follower.figure.mask * truth.mask).sum() / (truth.mask.sum() + 1)
        astray = astray + (1 if truth.mask.sum() > 100 else 0.3) if found < 0.1 else 0
        if astray >= _ASTRAY:
            return


def _drawn_box(take: Take, chance: Chance) -> np.ndarray | None:
    """As a person draws it: a little off, often loose, and sometimes around the shadow too."""
    marks = take.mask > 100
    if marks.sum() < 60:
        return None
    box = corners(Box.around(marks | (take.shadow > _FAINTEST_SHADOW) & chance.happens(0.4)))
    slack = chance.arrays.uniform(-0.04, chance.choice([0.04, 0.1, 0.15, 0.4]), (2, 2)) * np.ptp(box, axis=0)
    (left, top), (right, bottom) = box[0] - slack[0], box[2] + slack[1]
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)]).clip(
        0, np.array(marks.shape[::-1]) - 1
    )


def _truth(take: Take, window: Window) -> Cutout:
    """Thin parts are thickened, and thin gaps closed."""
    mask, shadow = (
        warp(marks.astype(np.float32), window.inward, window.shape)
        for marks in (take.mask > 60, take.shadow > _FAINTEST_SHADOW)
    )
    mask = cv2.erode(grown(mask, 3), None, iterations=2)
    return Cutout(mask, grown(shadow, 1) * (1 - mask))


def _batch(kept: list[np.ndarray], chance: Chance) -> torch.Tensor:
    """Crops, half of them from the latest examples, which show the mistakes that it makes now."""
    batch = np.zeros((_BATCH, _CROP, _CROP, CUES + 2), np.int8)
    for crop in batch:
        example = kept[chance.randrange(len(kept) * 2 // 3 if chance.happens(0.4) else 0, len(kept))]
        top, left = (chance.randint(0, max(side - _CROP, 0)) for side in example.shape[:2])
        part = example[top : top + _CROP, left : left + _CROP, :]
        part = part[:, :: chance.choice([-1, 1])]
        crop[: len(part), : part.shape[1]] = part
    values = torch.from_numpy(batch).permute(0, 3, 1, 2) / _STORED
    values[:, 1:3] *= torch.from_numpy(chance.arrays.choice([-1, 1], (_BATCH, 2, 1, 1)))  # other hues
    return values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="keeps the downloaded pictures, and the latest weights")
    parser.add_argument("output", type=Path)
    parser.add_argument("--films", type=int, default=FILMS)
    arguments = parser.parse_args()
    torch.set_num_threads(1)  # more would change the order of sums, and so the weights
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    cv2.setNumThreads(1)
    material, chance = sources.load(arguments.folder / "packages"), Chance(0)
    network = UNet().to(memory_format=torch.channels_last)
    named = dict(network.named_parameters())
    kernels = [name for name, values in named.items() if values.ndim == 4 and name != "head.weight"]
    muon = Muon([named.pop(name) for name in kernels], _KERNEL_RATE)
    adam = torch.optim.Adam(named.values(), _OTHER_RATE, betas=(0.9, 0.99))
    kept = [each for seed in range(_FIRST_FILMS) for each in examples(material, seed, network, 1)]
    steps, losses = arguments.films * _STEPS_PER_FILM, []
    for step in range(steps):
        film, done = step // _STEPS_PER_FILM, step / steps
        if step % _STEPS_PER_FILM == 0 and done < _FILMING:
            kept += examples(material, _FIRST_FILMS + film, network, max(1 - done / _TAUGHT, 0) ** 2)
        batch = _batch(kept, chance)
        loss = functional.binary_cross_entropy_with_logits(
            network(batch[:, :CUES]), batch[:, CUES:], pos_weight=_MISS_COST
        )
        network.zero_grad()
        (10 * loss).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 5)
        for optimizer, rate in ((muon, _KERNEL_RATE), (adam, _OTHER_RATE)):
            optimizer.param_groups[0]["lr"] = rate * min((step + 1) / _WARM_UP, 1, (1 - done) / _COOL_DOWN)
            optimizer.step()
        losses.append(loss.item())
        if (step + 1) % 200 == 0:
            print(
                f"step {step + 1}: loss {np.mean(losses[-200:]):.4f}, {time.process_time():.0f} CPU-s",
                flush=True,
            )
            export(deepcopy(network), CUES, arguments.folder / "latest.onnx")
    export(network, CUES, arguments.output)


if __name__ == "__main__":
    main()
