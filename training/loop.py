"""The one training loop. A network's `Course` says all that differs.

Everything follows from seeds, so a run that is stopped goes on from its checkpoint to the same weights.
"""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import torch

from training.chance import Chance
from training.export import export
from training.muon import Muon

REPLAYED = 3  # seeds in each batch that went badly before
_HARD_SEEDS = 1500  # how many of those are remembered
_LARGEST_GRADIENT = 5
_CHECKPOINT_STEPS = 500


class Course(ABC):
    """One network, and what it learns from."""

    network: torch.nn.Module
    channels: int  # of its input
    steps: int
    rates: tuple[float, float]  # of Muon for the kernels, and of Adam for the rest
    warm_up = 100  # steps
    loss_scale = 10
    memory: Any  # all that its later steps need of the earlier ones, in tensors and plain values

    @abstractmethod
    def loss(self, step: int) -> torch.Tensor:
        """Of that step's batch."""

    def pace(self, step: int) -> float:
        """The share of the rates after the warm-up. It falls to nothing over the second half."""
        return min(1, 2 * (1 - step / self.steps))


class ReplayingCourse(Course):
    """Its memory is the seeds that went worst, some of which come again in each batch."""

    def seeds(self, step: int, chance: Chance, count: int) -> list[int]:
        seeds = [chance.getrandbits(48) for _ in range(count)]
        if step > self.warm_up:
            seeds[:REPLAYED] = chance.sample(self.memory, REPLAYED)
        return seeds

    def remember_worst(self, seeds: list[int], errors: torch.Tensor) -> None:
        self.memory = [*self.memory[1 - _HARD_SEEDS :], seeds[REPLAYED + int(errors[REPLAYED:].argmax())]]


def train(make_course: Callable[[], Course], folder: Path, output: Path, steps: int | None = None) -> None:
    """Go on from any checkpoint in ``folder``, to the course's end or to ``steps``, and write ``output``."""
    torch.set_num_threads(1)  # more would change the order of sums, and so the weights
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    cv2.setNumThreads(1)
    course = make_course()
    network = course.network.to(memory_format=torch.channels_last)
    named = dict(network.named_parameters())
    kernels = [name for name, values in named.items() if values.ndim == 4 and name != "head.weight"]
    muon = Muon([named.pop(name) for name in kernels], course.rates[0])
    adam = torch.optim.Adam(named.values(), course.rates[1], betas=(0.9, 0.99))
    checkpoint, done, last = folder / f"{output.stem}.pt", 0, min(steps or course.steps, course.steps)
    if checkpoint.exists():
        done, course.memory, states = torch.load(checkpoint)
        for part, state in zip((network, muon, adam), states, strict=True):
            part.load_state_dict(state)
    folder.mkdir(parents=True, exist_ok=True)
    for first in range(done, last, _CHECKPOINT_STEPS):
        done = min(first + _CHECKPOINT_STEPS, last)
        loss = sum(_learn(course, step, (muon, adam)) for step in range(first, done)) / (done - first)
        states = [part.state_dict() for part in (network, muon, adam)]
        torch.save([done, course.memory, states], checkpoint.with_suffix(".part"))
        checkpoint.with_suffix(".part").replace(checkpoint)
        print(f"step {done}: loss {loss:.5f} after {time.process_time():.0f} CPU-seconds", flush=True)
        export(network, course.channels, folder / "latest.onnx")
    export(network, course.channels, output)
    if done == course.steps:  # or the next run, perhaps of other code, would learn nothing
        checkpoint.unlink()


def _learn(course: Course, step: int, optimizers: tuple[torch.optim.Optimizer, ...]) -> float:
    loss = course.loss(step)
    course.network.zero_grad()
    (course.loss_scale * loss).backward()
    torch.nn.utils.clip_grad_norm_(course.network.parameters(), _LARGEST_GRADIENT)
    for optimizer, rate in zip(optimizers, course.rates, strict=True):
        optimizer.param_groups[0]["lr"] = rate * min((step + 1) / course.warm_up, course.pace(step))
        optimizer.step()
    return loss.item()
