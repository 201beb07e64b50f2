"""A model together with how well it explains the measurements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from inpaint.completion.algebra import Rank, degrees_of_freedom, norm
from inpaint.completion.operators import Problem, Sampling
from inpaint.completion.tucker.chain import Chain, chain_for, measure
from inpaint.completion.tucker.model import TuckerModel, truncated
from inpaint.completion.tucker.prior import Prior
from inpaint.completion.tucker.tangent import TangentSpace, least_squares
from inpaint.completion.tucker.tuning import TUNING


@dataclass(frozen=True)
class Split:
    """A problem's measurements: those to fit, and those at ``held_out``, which judge the fit."""

    problem: Problem
    chain: Chain
    held_out: np.ndarray
    gain: float  # ‖A(X)‖² / ‖X‖² for a typical X: with known entries, their share

    @classmethod
    def drawn(cls, problem: Problem, rng: np.random.Generator) -> "Split":
        total = len(problem.measurements)
        count = min(int(TUNING.held_out_share * total), TUNING.most_held_out)
        held_out = np.sort(rng.choice(total, count, replace=False))
        if isinstance(problem.operator, Sampling):
            gain = problem.operator.ratio
        else:
            probe = rng.standard_normal(problem.shape)
            gain = (norm(problem.operator.forward(probe)) / norm(probe)) ** 2
        return cls(problem, chain_for(problem.operator), held_out, gain)

    def joined(self) -> "Split":
        """The same with nothing held out."""
        return Split(self.problem, self.chain, self.held_out[:0], self.gain)

    @property
    def count(self) -> int:
        """How many measurements are fitted."""
        return len(self.problem.measurements) - len(self.held_out)

    def fitted_part(self, values: np.ndarray) -> np.ndarray:
        """A copy of ``values`` that is zero where held out."""
        values = values.copy()
        values[self.held_out] = 0
        return values

    def fit(self, model: TuckerModel) -> "Fit":
        return Fit(self, model, self.problem.measurements - measure(self.chain, model.core, model.factors))


@dataclass(frozen=True)
class Fit:
    split: Split
    model: TuckerModel
    unexplained: np.ndarray  # b − A(X), held out or not
    effort: int = TUNING.fine_steps  # the conjugate-gradient steps that the next fine step may take

    @property
    def rank(self) -> Rank:
        return self.model.rank

    @cached_property
    def residual(self) -> float:
        """The relative error on the fitted measurements."""
        return self.split.problem.relative(self.split.fitted_part(self.unexplained))

    @cached_property
    def held_out_error(self) -> float:
        """The root mean square error on the others. The measurements' own is 1."""
        return norm(self.unexplained[self.split.held_out]) / max(1, len(self.split.held_out)) ** 0.5

    @property
    def freedom(self) -> int:
        return degrees_of_freedom(self.rank, self.split.problem.shape)

    @property
    def overfitted(self) -> bool:
        return self.held_out_error > TUNING.overfit * self.residual

    def prior(self) -> Prior:
        error = min(1.0, self.held_out_error, TUNING.decay_cap * self.residual)
        shrinkage = TUNING.search_shrinkage if len(self.split.held_out) else TUNING.final_shrinkage
        return Prior(self.split.gain, TUNING.decay * self.split.gain * error**2, shrinkage * self.residual**2)

    def cost(self, prior: Prior) -> float:
        return norm(self.split.fitted_part(self.unexplained)) ** 2 + prior.penalty(self.model)

    def cut(self, rank: Rank) -> "Fit":
        """The same model without its components beyond ``rank``."""
        return self.split.fit(truncated(self.model.core, self.model.factors, rank))

    def stepped(self, goal: float, rough: bool = False) -> "Fit":
        """One Gauss–Newton step towards the residual ``goal``. It never raises the cost."""
        if self.residual == 0:
            return self
        limit = TUNING.rough_steps if rough else self.effort
        tolerance = TUNING.rough_tolerance if rough else TUNING.fine_tolerance
        tolerance = max(tolerance, 0.2 * goal / self.residual)  # a little past the goal is far enough
        prior = self.prior()
        weights = prior.weights(self.model)
        space = TangentSpace(self.model, self.split.chain)
        vector, taken = least_squares(space, self.unexplained, self.split.held_out, weights, limit, tolerance)
        effort = min(2 * self.effort, TUNING.most_steps) if taken == self.effort else self.effort
        for halving in range(TUNING.halvings):
            moved = self.split.fit(space.moved(vector / 2**halving))
            if moved.cost(prior) < self.cost(prior):
                return Fit(self.split, moved.model, moved.unexplained, self.effort if halving else effort)
        return self
