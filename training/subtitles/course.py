"""How the subtitle network learns."""

import numpy as np
import torch
from torch.nn import functional

from inpaint.finders.lettering import features
from training.chance import Chance
from training.loop import ReplayingCourse
from training.sources import Sources
from training.subtitles.examples import example
from training.subtitles.model import UNet

_BATCH = 16


class SubtitleCourse(ReplayingCourse):
    channels, steps, rates = 1, 10_000, (0.012, 0.003)

    def __init__(self, material: Sources, lines: list[np.ndarray]) -> None:
        self.material, self.lines, self.network, self.memory = material, lines, UNet(), []

    def loss(self, step: int) -> torch.Tensor:
        seeds = self.seeds(step, Chance(step), _BATCH)
        examples = (example(self.material, self.lines, seed) for seed in seeds)
        pictures, covered = (np.stack(each)[:, None] for each in zip(*examples, strict=True))
        inputs, truth = torch.from_numpy(features(pictures)), torch.from_numpy(covered).float()
        losses = functional.binary_cross_entropy_with_logits(self.network(inputs), truth, reduction="none")
        # Against the size of the caption, so that false alarms in a bare scene count for most.
        self.remember_worst(seeds, losses.detach().sum((1, 2, 3)) / (truth.sum((1, 2, 3)) + 200))
        return losses.mean()
