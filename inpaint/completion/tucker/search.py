"""The search for the rank: grow it while held-out measurements gain, and cut what is spurious."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from inpaint.completion.algebra import Rank, attainable_rank
from inpaint.completion.operators import Problem
from inpaint.completion.step import Settings, Step
from inpaint.completion.tucker.cuts import above_error, above_noise, rank_at_gap
from inpaint.completion.tucker.fit import Fit, Split
from inpaint.completion.tucker.growth import first_fit, grown
from inpaint.completion.tucker.tuning import TUNING

# Yields once for each Gauss–Newton step, and returns the fit that it ends on.
Stage = Generator[Step, None, Fit]


def tucker(problem: Problem, settings: Settings) -> Iterator[Step]:
    """Fit a Tucker model of at most ``settings.rank``."""
    search = Search(problem, settings)
    fit = yield from search.run()
    yield search.report(fit, converged=True)


class Search:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.tol = settings.tol
        self.rng = np.random.default_rng(settings.seed)
        self.limit = attainable_rank(settings.rank or problem.shape)
        # The latest fit whose held-out error is as good as any. It is the result if the run is cut short.
        self.best = first_fit(Split.drawn(problem, self.rng), self.limit, self.rng)
        self.least_error = inf
        self.patience = TUNING.patience_with_rank if settings.rank else TUNING.patience
        self.refuted: set[Rank] = set()  # lower ranks that were tried, and fit worse

    def run(self) -> Stage:
        fit = yield from self.explore(self.best)
        for _ in range(TUNING.retreats):
            if self.solved(fit) or not fit.overfitted:
                break
            fit = yield from self.explore(fit.cut(above_error(fit)), slowly=True)
        if not self.exact(fit):
            fit = yield from self.polish(self.best)
        return fit if self.solved(fit) else (yield from self.conclude(self.best))

    def exact(self, fit: Fit) -> bool:
        return fit.residual < self.tol

    def solved(self, fit: Fit) -> bool:
        return self.exact(fit) and fit.held_out_error < TUNING.overfit * self.tol

    def report(self, fit: Fit, converged: bool = False) -> Step:
        error = self.least_error if self.least_error < inf else None
        return Step(fit.model.tensor, fit.rank, fit.residual, converged, error)

    def step(self, fit: Fit, rough: bool = False) -> Stage:
        yield self.report(self.best)
        fit = fit.stepped(self.tol, rough)
        if len(fit.split.held_out):
            self.least_error = min(self.least_error, fit.held_out_error)
        if fit.held_out_error <= TUNING.held_out_margin * self.least_error:
            self.best = fit
        return fit

    def explore(self, fit: Fit, slowly: bool = False) -> Stage:
        """Grow the rank until the fit is exact, the rank is at its limit, or growing no longer helps."""
        patience = Patience(self.patience)
        while True:
            fit = yield from self.settle(fit)
            rounding = fit.residual < min(TUNING.rounding, 10 * self.tol)
            if self.exact(fit) or rounding or fit.overfitted or patience.runs_out(fit):
                return fit
            next_limit = tuple(min(own + 1, most) for own, most in zip(fit.rank, self.limit, strict=True))
            larger = grown(fit, next_limit if slowly else self.limit, self.rng)
            if larger is None:
                return fit
            fit = larger

    def settle(self, fit: Fit) -> Stage:
        """Step for as long as the residual falls quickly."""
        rough = True
        while True:
            before = fit.residual
            fit = yield from self.simplify((yield from self.step(fit, rough)))
            if self.exact(fit) or fit.residual > TUNING.quick_progress * before:
                return fit
            rough = False

    def polish(self, fit: Fit) -> Stage:
        """Step until the fit is exact, or nothing but noise is left to gain."""
        patience = Patience(self.patience)
        while not self.exact(fit):
            before = fit.residual
            fit = yield from self.simplify((yield from self.step(fit)))
            gain = 1 - (fit.residual / before) ** 2
            if gain < TUNING.negligible_gain * fit.freedom / fit.split.count or patience.runs_out(fit):
                break
        return fit

    def simplify(self, fit: Fit) -> Stage:
        """Cut the rank at a gap in the singular values, if the lower rank comes to fit as well.

        Spurious components can hide in the unknown entries, where no residual would ever remove them.
        """
        while (rank := rank_at_gap(fit.model, self.refuted)) is not None:
            trial, goal = fit.cut(rank), max(fit.residual, self.tol)
            if not self.exact(fit) and trial.residual > TUNING.cut_damage * max(goal, fit.held_out_error):
                break
            while trial.residual > goal:
                before = trial.residual
                trial = yield from self.step(trial)
                if trial.residual > TUNING.quick_progress * before:
                    break
            if trial.residual > goal:
                self.refuted.add(rank)
                break
            fit = trial
        return fit

    def conclude(self, fit: Fit) -> Stage:
        """Drop what only fits noise, and fit the rest to all the measurements."""
        fit = replace(fit, split=fit.split.joined())
        fit = yield from self.step(fit.cut(above_noise(fit)))
        return (yield from self.settle(fit))


class Patience:
    """Counts the fits since the held-out error last improved."""

    def __init__(self, allowed: int) -> None:
        self.allowed, self.record, self.failures = allowed, inf, 0

    def runs_out(self, fit: Fit) -> bool:
        self.failures = self.failures + 1 if fit.held_out_error > TUNING.improvement * self.record else 0
        self.record = min(self.record, fit.held_out_error)
        return self.failures >= self.allowed
