"""The fast solver's constants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Holding out. Enough to tell errors 2% apart, and too few to be missed.
    held_out_share: float = 0.05
    most_held_out: int = 4000  # measurements
    held_out_margin: float = 1.02  # errors within this ratio count as equal

    # One Gauss–Newton step. A rank that will soon grow is not worth solving well.
    rough_steps: int = 4  # conjugate-gradient steps
    fine_steps: int = 30
    most_steps: int = 240  # where an ill-conditioned problem has used up the fine steps
    rough_tolerance: float = 0.1  # share of the first gradient
    fine_tolerance: float = 0.03
    halvings: int = 5  # of a step that raises the cost

    # The prior. Without it, recovery from under 1% of the entries mostly fails.
    decay: float = 0.3  # times the squared held-out error
    decay_cap: float = 1.5  # residuals; one large held-out entry must not stall the fit
    search_shrinkage: float = 0.3  # times the squared residual; more would smother new components
    final_shrinkage: float = 4.0  # gains 2 dB on photos, and costs 2% of the error under pure noise

    # A rank is kept while each step leaves less than this share of the residual.
    quick_progress: float = 0.75
    # A fit is final when a step gains less than this share of what its parameters would gain from noise.
    negligible_gain: float = 0.02

    # Growing. Directions far weaker than the strongest are lost in its sampling noise, so they wait.
    growth_share: float = 0.25  # of the rank, at most
    growth_count: int = 8  # but up to this many, if they stand clear of the noise
    weakest_direction: float = 0.1  # share of the strongest one's energy
    clear_of_noise: float = 2.0  # energy above the sampling noise, in multiples of it
    bold_budget: float = 0.6  # degrees of freedom per measurement, beyond which the rank grows by one
    rounding: float = 1e-7  # a residual so small is float32's rounding, which a higher rank would only chase
    patience: int = 4  # growths, or final steps, without a better held-out error
    patience_with_rank: int = 10  # a given rank bounds the cost, and suggests that there is more to find
    improvement: float = 0.995  # the ratio that counts as better

    # Cutting back.
    gap: float = 4.0  # ratio of neighbouring singular values that suggests the smaller is spurious
    cut_damage: float = 30.0  # a cut that multiplies the residual by more is not tried in mid-run
    overfit: float = 10.0  # held-out error over residual; a right rank stays below about 7
    retreats: int = 2  # from an overfitted model
    noise_gain: float = 2.5  # variances per parameter; a component fitted to pure noise gains up to 2


TUNING = Tuning()
