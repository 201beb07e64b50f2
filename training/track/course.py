"""How the tracker's network learns.

Its inputs depend on its own earlier answers. So it follows each made-up clip itself, and then learns from
the cues that this gave: it meets its own mistakes, and learns to recover from them.
"""

import numpy as np
import torch
from torch.nn import functional

from training.chance import Chance
from training.loop import Course
from training.sources import Sources
from training.track.examples import STORED, examples
from training.track.model import CUES, UNet

_STEPS_PER_FILM = 8
_FIRST_FILMS = 12  # before any learning
_TAUGHT = 0.12  # the first share of the films, over which the truth gives way to the network's own answers
_FILMING = 0.92  # the share after which it only learns
_BATCH, _CROP = 12, 56
_MISS_COST = torch.tensor([1.8, 2.5])[:, None, None]  # of a pixel of the object and of its shadow


class TrackCourse(Course):
    """Its memory is every example so far, and the state of the draws among them."""

    channels, steps, rates, warm_up = CUES, 500 * _STEPS_PER_FILM, (0.01, 0.003), 40

    def __init__(self, material: Sources) -> None:
        self.material, self.network, self.memory = material, UNet(), ([], Chance(0).state)

    def loss(self, step: int) -> torch.Tensor:
        (kept, state), chance, done = self.memory, Chance(0), step / self.steps
        if step % _STEPS_PER_FILM == 0 and done < _FILMING:
            film, help = _FIRST_FILMS + step // _STEPS_PER_FILM, max(1 - done / _TAUGHT, 0) ** 2
            for seed in range(film if step else 0, film + 1):
                kept += map(torch.from_numpy, examples(self.material, seed, self.network, help))
        chance.state = state
        batch = _batch(kept, chance)
        self.memory = kept, chance.state
        return functional.binary_cross_entropy_with_logits(
            self.network(batch[:, :CUES]), batch[:, CUES:], pos_weight=_MISS_COST
        )


def _batch(kept: list[torch.Tensor], chance: Chance) -> torch.Tensor:
    """Crops, half of them from the latest examples, which show the mistakes that it makes now."""
    batch = np.zeros((_BATCH, _CROP, _CROP, CUES + 2), np.int8)
    for crop in batch:
        example = kept[chance.randrange(len(kept) * 2 // 3 if chance.happens(0.4) else 0, len(kept))].numpy()
        top, left = (chance.randint(0, max(side - _CROP, 0)) for side in example.shape[:2])
        part = example[top : top + _CROP, left : left + _CROP, :]
        part = part[:, :: chance.choice([-1, 1])]
        crop[: len(part), : part.shape[1]] = part
    values = torch.from_numpy(batch).permute(0, 3, 1, 2) / STORED
    values[:, 1:3] *= torch.from_numpy(chance.arrays.choice([-1, 1], (_BATCH, 2, 1, 1)))  # other hues
    return values
