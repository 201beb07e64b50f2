"""Train the dust network: ``python -m training.dust.train WORK_FOLDER OUTPUT.onnx``.

With ``--cracks-from DUST.onnx``, a copy of that network goes on to learn the cracks of prints.

Every example follows from its step's number, so a run that is stopped goes on from its checkpoint to
the same weights.
"""

import argparse
import time
from bisect import bisect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch
from torch.nn import functional

from inpaint.find.dust.odds import features
from training.dust import sources
from training.dust.chance import Chance
from training.dust.examples import Diet, Example, example
from training.dust.model import UNet
from training.dust.prints import worn_print
from training.export import export, exported_weights
from training.muon import Muon

_FEATURES = 4  # planes of the input
_BATCH = 12
_REPLAYED = 3  # scenes in each batch that raised a false alarm before
_HARD_SCENES = 1500  # how many of those are remembered
_KERNEL_RATE, _OTHER_RATE = 0.008, 0.002
_WARM_UP = 100  # steps
_CHECKPOINT_STEPS = 500


@dataclass(frozen=True)
class Phase:
    """The rates fall evenly from one phase to the next, and to nothing at the end."""

    steps: int
    pace: float  # the share of the rates with which it begins
    draw: Callable[[sources.Sources, int, int], Example]  # from the seeds of the scene and of the damage


# Dark and soft hairs look like lettering, so they become common only once the network knows lettering.
_DUST = (
    Phase(5000, 1, partial(example, diet=Diet(kinds=(89, 7, 4), tones=(5, 3.5, 1.5)))),
    Phase(5500, 1, partial(example, diet=Diet(kinds=(84, 6, 10), tones=(3.5, 3.5, 3)))),
    Phase(
        2000, 3 / 14, partial(example, diet=Diet(kinds=(86, 8, 6), tones=(4, 3, 3), skies=0.22, softest=0.8))
    ),
)
_CRACKS = (Phase(7500, 0.8, worn_print),)


class Run:
    """A training run, with all that a checkpoint must hold."""

    def __init__(self, phases: tuple[Phase, ...]) -> None:
        self._phases = phases
        self.bounds = np.cumsum([0, *(phase.steps for phase in phases)]).tolist()
        torch.manual_seed(0)
        self.network = UNet().to(memory_format=torch.channels_last)
        named = dict(self.network.named_parameters())
        kernels = [name for name, values in named.items() if values.ndim == 4 and name != "head.weight"]
        self.muon = Muon([named.pop(name) for name in kernels], _KERNEL_RATE)
        self.adam = torch.optim.Adam(named.values(), _OTHER_RATE, betas=(0.9, 0.99))
        self.step = 0
        self.hard_scenes: list[int] = []

    def advance(self, material: sources.Sources) -> float:
        """Learn from one batch, and return its loss."""
        scene_seeds, inputs, marked, weights = self._batch(material)
        losses = functional.binary_cross_entropy_with_logits(
            self.network(inputs), marked, weights, reduction="none"
        )
        loss = losses.mean()
        self.network.zero_grad()
        (100 * loss).backward()
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 5)
        paces = [*(phase.pace for phase in self._phases), 0]
        pace = min((self.step + 1) / _WARM_UP, float(np.interp(self.step, self.bounds, paces)))
        for optimizer, rate in ((self.muon, _KERNEL_RATE), (self.adam, _OTHER_RATE)):
            optimizer.param_groups[0]["lr"] = rate * pace
            optimizer.step()
        false_alarms = ((losses.detach() - weights / 2).relu() * (1 - marked)).sum((1, 2, 3))
        worst = _REPLAYED + int(false_alarms[_REPLAYED:].argmax())
        self.hard_scenes = [*self.hard_scenes[1 - _HARD_SCENES :], scene_seeds[worst]]
        self.step += 1
        return loss.item()

    def _batch(self, material: sources.Sources) -> tuple[list[int], torch.Tensor, torch.Tensor, torch.Tensor]:
        chance = Chance(self.step)
        scene_seeds = [chance.getrandbits(48) for _ in range(_BATCH)]
        if self.step > _WARM_UP:
            scene_seeds[:_REPLAYED] = chance.sample(self.hard_scenes, _REPLAYED)
        draw = self._phases[bisect(self.bounds, self.step) - 1].draw
        examples = [draw(material, seed, chance.getrandbits(48)) for seed in scene_seeds]
        inputs = torch.from_numpy(np.stack([features(each.scan) for each in examples])).permute(0, 3, 1, 2)
        marked = torch.from_numpy(np.stack([each.marked for each in examples]))
        return scene_seeds, inputs, marked, torch.from_numpy(np.stack([each.weights for each in examples]))

    def save(self, path: Path) -> None:
        parts = [part.state_dict() for part in (self.network, self.muon, self.adam)]
        torch.save([self.step, self.hard_scenes, parts], path.with_suffix(".part"))
        path.with_suffix(".part").replace(path)

    def restore(self, path: Path) -> None:
        self.step, self.hard_scenes, parts = torch.load(path)
        for part, state in zip((self.network, self.muon, self.adam), parts, strict=True):
            part.load_state_dict(state)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="keeps the downloaded pictures and the checkpoints")
    parser.add_argument("output", type=Path)
    parser.add_argument("--cracks-from", type=Path, help="the dust network")
    parser.add_argument("--steps", type=int, help="stop early, to try a change")
    arguments = parser.parse_args()
    torch.set_num_threads(1)  # more would change the order of sums, and so the weights
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    material = sources.load(arguments.folder / "packages")
    run = Run(_CRACKS if arguments.cracks_from else _DUST)
    checkpoint = arguments.folder / f"{arguments.output.stem}.pt"
    if checkpoint.exists():
        run.restore(checkpoint)
    elif arguments.cracks_from:
        run.network.load_state_dict(exported_weights(arguments.cracks_from))
    steps = arguments.steps or run.bounds[-1]
    while run.step < steps:
        count = min(_CHECKPOINT_STEPS, steps - run.step)
        loss = np.mean([run.advance(material) for _ in range(count)])
        run.save(checkpoint)
        print(f"step {run.step}: loss {loss:.5f} after {time.process_time():.0f} CPU-seconds", flush=True)
        export(run.network, _FEATURES, arguments.folder / "latest.onnx")
    export(run.network, _FEATURES, arguments.output)


if __name__ == "__main__":
    main()
