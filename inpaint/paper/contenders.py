"""The methods as the paper's experiments run them."""

from dataclasses import dataclass

from inpaint.completion.step import Settings
from inpaint.core.choices import Method, Svd
from inpaint.methods.tensor import PICTURE_XI
from inpaint.paper.problems import Case

_NOISY_XI = 0.3  # the paper's
_PICTURE_LIMIT = 1000  # iterations; Table 3 cuts the baselines off at about this, and IHT at 5000
# With noise, or with too high a rank, some methods wander for ever after the error has settled.
_WANDERING_LIMIT = 300
_NOISY_TOL = 1e-5  # a thousandth of the error that the noise leaves


@dataclass(frozen=True)
class Contender:
    name: str  # in CSV files and stored runs
    label: str
    method: Method
    extra_rank: int | None = None  # added to the true rank; None is no rank given

    def settings(self, case: Case, seed: int) -> Settings:
        """The paper's settings for ``case``. A method reads only those that concern it."""
        rank = None
        if self.extra_rank is not None:
            rank = tuple(
                min(own + self.extra_rank, length) for own, length in zip(case.rank, case.shape, strict=True)
            )
        if case.noisy:
            return Settings(
                rank=rank, xi=_NOISY_XI, svd=Svd.EXACT, tol=_NOISY_TOL, max_iter=_WANDERING_LIMIT, seed=seed
            )
        if case.picture:
            ours = self.method in (Method.IHTR, Method.IHT, Method.TUCKER)
            return Settings(
                rank=rank, xi=PICTURE_XI, max_iter=Settings.max_iter if ours else _PICTURE_LIMIT, seed=seed
            )
        return Settings(
            rank=rank, max_iter=_WANDERING_LIMIT if self.extra_rank else Settings.max_iter, seed=seed
        )


CONTENDERS = {
    contender.name: contender
    for contender in (
        Contender("ihtr", "IHTr", Method.IHTR, 0),
        Contender("iht", "IHT", Method.IHT),
        Contender("fp-lrtc", "FP-LRTC", Method.FP_LRTC),
        Contender("tensor-hc", "TENSOR-HC", Method.TENSOR_HC),
        Contender("adm-tr", "ADM-TR(E)", Method.ADM_TR),
        Contender("horpca", "HoRPCA", Method.HORPCA),
        Contender("nway", "N-way-E", Method.NWAY, 0),
        Contender("nway-ie", "N-way-IE", Method.NWAY, 1),
        Contender("tucker", "tucker", Method.TUCKER, 0),
        Contender("tucker-no-rank", "tucker, no rank", Method.TUCKER),
    )
}
