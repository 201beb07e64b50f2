"""The rounds of ``patch`` on one tile: group, threshold, solve for the missing pixels, and again."""

from functools import reduce

import numpy as np

from inpaint.core.threads import Tick
from inpaint.methods.kernels.canvas import RIM, Canvas
from inpaint.methods.patch.channels import Channels
from inpaint.methods.patch.penalty import Penalty
from inpaint.methods.patch.predict import predict
from inpaint.methods.patch.search import GroupSearch, Motion
from inpaint.methods.patch.settings import TUNING, Schedule


def refine(
    start: np.ndarray,
    missing: np.ndarray,
    wanted: np.ndarray,
    schedule: Schedule,
    seed: int,
    tick: Tick,
    motion: Motion | None = None,
) -> np.ndarray:
    """Improve a first fill.

    Parameters
    ----------
    start : (T, H, W, C) float32 array, on a scale of 0 to 255
    missing : (T, H, W, C) or (T, H, W, 1) array of bool
    wanted : (T, H, W) array of bool
        The missing pixels that the caller will keep. The others improve only in passing.
    tick : callable
        Told the share of the work that is done, after each round.
    """
    canvas = Canvas(missing, schedule.extent)
    channels = Channels(canvas, start)
    planes, guides = channels.planes, min(TUNING.guides, len(channels.planes))
    absence = canvas.planes_of(missing.mean(axis=3, keepdims=True, dtype=np.float32))[0]
    focus = canvas.planes_of(wanted[..., None])[0]
    searches = [
        GroupSearch(canvas, each, absence, focus, guides, motion)
        for each in (schedule.grouping, schedule.second)
        if each
    ]
    solver = _Solver(canvas, channels, [Penalty(canvas, search, guides) for search in searches])
    first_turn = int(np.random.default_rng(seed).integers(1000))
    for done, level in enumerate(np.geomspace(*schedule.levels, schedule.rounds)):
        in_colour = channels.coupled or (schedule.rounds - 1 - done) % schedule.colour_every == 0
        solver.run_round(len(planes) if in_colour else 1, float(level), first_turn + done, schedule.steps)
        tick((done + 1) / (schedule.rounds + 1))
    if schedule.prediction and not channels.coupled:
        predict(
            canvas, GroupSearch(canvas, schedule.prediction, absence, focus, guides, motion), planes, absence
        )
    return channels.values()


class _Solver:
    """Lowers the sum of the penalties of the whitened planes."""

    def __init__(self, canvas: Canvas, channels: Channels, penalties: list[Penalty]) -> None:
        self.canvas, self.channels, self.penalties = canvas, channels, penalties
        self.stencil = canvas.stencil(_whitening_filter())
        self.whitened, self.change, self.charged, self.result = (
            np.zeros_like(channels.planes) for _ in range(4)
        )
        self.stale = canvas.everywhere  # the spans whose whitened values are out of date

    def run_round(self, count: int, level: float, turn: int, steps: int) -> None:
        """Move the first ``count`` planes."""
        canvas, planes = self.canvas, self.channels.planes
        canvas.filter(planes, self.stencil, self.stale, self.whitened)
        self.stale = canvas.near
        diagonal = reduce(np.add, (each.fit(planes, self.whitened, level, turn) for each in self.penalties))
        gains = self.channels.gains(self.whitened)[:count]

        def pull_back(whitened: np.ndarray, only_moving: bool) -> np.ndarray:
            def part(penalty: Penalty) -> np.ndarray:
                charged = penalty.apply(whitened, self.charged[:count], only_moving=only_moving)
                return canvas.take(canvas.filter(charged, self.stencil, canvas.inside, self.result[:count]))

            pulled = reduce(np.add, map(part, self.penalties))
            return gains * pulled if self.channels.coupled else pulled

        def curvature(direction: np.ndarray) -> np.ndarray:
            return pull_back(canvas.filter(direction, self.stencil, canvas.near, self.change[:count]), True)

        gradient = pull_back(self.whitened[:count], False)
        canvas.descend(
            planes[:count], gradient, curvature, self.channels.preconditioner(diagonal, gains), steps
        )


def _whitening_filter() -> np.ndarray:
    """The taps of the whitening filter, cut to the rim's reach and scaled to keep white noise's power."""
    cosines = np.cos(2 * np.pi * np.fft.fftfreq(32))
    response = (1 - (cosines[:, None] + cosines) / 2 + TUNING.whitening_floor) ** TUNING.whitening_order
    taps = np.roll(np.fft.ifft2(response).real, RIM, axis=(0, 1))[: 2 * RIM + 1, : 2 * RIM + 1]
    taps[RIM, RIM] += response[0, 0] - taps.sum()
    return taps / np.linalg.norm(taps)
