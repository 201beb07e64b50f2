"""Train the subtitle network: ``python -m training.subtitles.train WORK_FOLDER OUTPUT.onnx``."""

import argparse
import time
from itertools import pairwise
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from inpaint.find.lettering import features
from training.dust import sources
from training.dust.chance import Chance
from training.export import export
from training.muon import Muon
from training.subtitles.examples import example
from training.subtitles.lines import FONT_PACKAGES, draw_lines

STEPS = 10_000
_BATCH = 16
_REPLAYED = 3  # examples in each batch that went worst before
_HARD_EXAMPLES = 1500  # how many of those are remembered
_LINES = 4000
_KERNEL_RATE, _OTHER_RATE = 0.012, 0.003
_WARM_UP = 100  # steps
_COOL_DOWN = 0.5  # the last share of the steps, over which the rates fall to nothing
_WIDTHS = (16, 32, 40, 40)  # channels at 1/2, 1/4, 1/8 and 1/16 of the picture's size


class Network(nn.Module):
    """From (N, 1, H, W) brightness, between −2 and 2, to the log-odds of a caption."""

    def __init__(self) -> None:
        super().__init__()
        pairs = list(pairwise(_WIDTHS))
        self.first = nn.Conv2d(1, _WIDTHS[0], 6, 2, 2)
        self.halvings = nn.ModuleList(nn.Conv2d(fine, coarse, 3, 2, 1) for fine, coarse in pairs)
        self.encoders = nn.ModuleList(nn.Conv2d(width, width, 3, 1, 1) for width in _WIDTHS[1:])
        self.decoders = nn.ModuleList(nn.Conv2d(coarse, fine, 3, 1, 1) for fine, coarse in pairs)
        self.last = nn.Conv2d(_WIDTHS[0], _WIDTHS[0], 3, 1, 1)
        self.head = nn.Conv2d(_WIDTHS[0], 4, 1)
        nn.init.constant_(self.head.bias, -2)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        levels = [self.first(values).relu_()]
        for halve, encode in zip(self.halvings, self.encoders, strict=True):
            values = halve(levels[-1]).relu_()
            levels.append(values + encode(values).relu_())
        values = levels.pop()
        for decode in self.decoders[::-1]:
            values = (functional.interpolate(decode(values), scale_factor=2.0) + levels.pop()).relu_()
        return functional.pixel_shuffle(self.head(self.last(values).relu_()), 2)


def train(network: Network, material: sources.Sources, lines: list[np.ndarray], steps: int) -> None:
    named = dict(network.named_parameters())
    kernels = [name for name, values in named.items() if values.ndim == 4 and name != "head.weight"]
    muon = Muon([named.pop(name) for name in kernels], _KERNEL_RATE)
    adam = torch.optim.Adam(named.values(), _OTHER_RATE, betas=(0.9, 0.99))
    hard: list[int] = []
    recent = []
    for step in range(steps):
        chance = Chance(step)
        seeds = [chance.getrandbits(48) for _ in range(_BATCH)]
        if step > _WARM_UP:
            seeds[:_REPLAYED] = chance.sample(hard, _REPLAYED)
        pictures, covered = map(
            np.stack, zip(*(example(material, lines, seed) for seed in seeds), strict=True)
        )
        inputs = torch.from_numpy(features(pictures[:, None]))
        truth = torch.from_numpy(covered[:, None]).float()
        losses = functional.binary_cross_entropy_with_logits(network(inputs), truth, reduction="none")
        network.zero_grad()
        (10 * losses.mean()).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 5)
        pace = min((step + 1) / _WARM_UP, 1, (1 - step / steps) / _COOL_DOWN)
        for optimizer, rate in ((muon, _KERNEL_RATE), (adam, _OTHER_RATE)):
            optimizer.param_groups[0]["lr"] = rate * pace
            optimizer.step()
        # Against the size of the caption, so that false alarms in a bare scene count for most.
        errors = losses.detach().sum((1, 2, 3)) / (truth.sum((1, 2, 3)) + 200)
        hard = [*hard[1 - _HARD_EXAMPLES :], seeds[_REPLAYED + int(errors[_REPLAYED:].argmax())]]
        recent.append(losses[_REPLAYED:].mean().item())
        if len(recent) == 500:
            print(
                f"step {step + 1}: loss {np.mean(recent):.4f} after {time.process_time():.0f} CPU-seconds",
                flush=True,
            )
            recent.clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="keeps the downloaded pictures and fonts")
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    arguments = parser.parse_args()
    torch.set_num_threads(1)  # more would change the order of sums, and so the weights
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    cv2.setNumThreads(1)
    packages = arguments.folder / "packages"
    for package in FONT_PACKAGES:
        sources.fetch(package, packages)
    network = Network().to(memory_format=torch.channels_last)
    train(network, sources.load(packages), draw_lines(packages / "usr/share/fonts", _LINES), arguments.steps)
    export(network.to(memory_format=torch.contiguous_format), 1, arguments.output)


if __name__ == "__main__":
    main()
