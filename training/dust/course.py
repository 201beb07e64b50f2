"""How the dust network learns, and how a copy of it goes on to learn the cracks of prints."""

from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from inpaint.finders.dust.odds import features
from training.chance import Chance
from training.dust.examples import Diet, Example, example
from training.dust.model import UNet
from training.dust.prints import worn_print
from training.export import exported_weights
from training.loop import ReplayingCourse
from training.sources import Sources

_BATCH = 12


@dataclass(frozen=True)
class Phase:
    """The rates fall evenly from one phase to the next, and to nothing at the end."""

    steps: int
    pace: float  # the share of the rates with which it begins
    draw: Callable[[Sources, int, int], Example]  # from the seeds of the scene and of the damage


# Dark and soft hairs look like lettering, so they become common only once the network knows lettering.
DUST = (
    Phase(5000, 1, partial(example, diet=Diet(kinds=(89, 7, 4), tones=(5, 3.5, 1.5)))),
    Phase(5500, 1, partial(example, diet=Diet(kinds=(84, 6, 10), tones=(3.5, 3.5, 3)))),
    Phase(
        2000, 3 / 14, partial(example, diet=Diet(kinds=(86, 8, 6), tones=(4, 3, 3), skies=0.22, softest=0.8))
    ),
)
CRACKS = (Phase(7500, 0.8, worn_print),)


class DustCourse(ReplayingCourse):
    channels, rates, loss_scale = 4, (0.008, 0.002), 100

    def __init__(self, material: Sources, phases: tuple[Phase, ...], weights: Path | None = None) -> None:
        self.material, self.phases, self.network, self.memory = material, phases, UNet(), []
        self.bounds = np.cumsum([0, *(phase.steps for phase in phases)]).tolist()
        self.steps = self.bounds[-1]
        if weights:
            self.network.load_state_dict(exported_weights(weights))

    def pace(self, step: int) -> float:
        return float(np.interp(step, self.bounds, [*(phase.pace for phase in self.phases), 0]))

    def loss(self, step: int) -> torch.Tensor:
        chance, draw = Chance(step), self.phases[bisect(self.bounds, step) - 1].draw
        scenes = self.seeds(step, chance, _BATCH)
        examples = [draw(self.material, seed, chance.getrandbits(48)) for seed in scenes]
        inputs = torch.from_numpy(np.stack([features(each.scan) for each in examples])).permute(0, 3, 1, 2)
        marked = torch.from_numpy(np.stack([each.marked for each in examples]))
        weights = torch.from_numpy(np.stack([each.weights for each in examples]))
        losses = functional.binary_cross_entropy_with_logits(
            self.network(inputs), marked, weights, reduction="none"
        )
        false_alarms = ((losses.detach() - weights / 2).relu() * (1 - marked)).sum((1, 2, 3))
        self.remember_worst(scenes, false_alarms)
        return losses.mean()
