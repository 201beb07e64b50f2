"""The table of solvers, and the options that each one takes."""

from dataclasses import dataclass

from inpaint.completion import convex, nway, thresholding
from inpaint.completion.step import Solver
from inpaint.completion.tucker import search
from inpaint.core.choices import Method


@dataclass(frozen=True)
class SolverEntry:
    steps: Solver
    options: tuple[str, ...]
    needs_rank: bool = False
    any_operator: bool = False  # otherwise it needs known entries
    convex: bool = False  # it minimises nuclear norms, so a full rank is no failure


_STOPPING = ("tol", "max_iter")
_THRESHOLDING = ("tau", "svd", "weights", *_STOPPING)

SOLVERS = {
    Method.TUCKER: SolverEntry(search.tucker, ("rank", *_STOPPING), any_operator=True),
    Method.IHTR: SolverEntry(thresholding.ihtr, ("rank", *_THRESHOLDING), needs_rank=True, any_operator=True),
    Method.IHT: SolverEntry(thresholding.iht, ("xi", *_THRESHOLDING), any_operator=True),
    Method.FP_LRTC: SolverEntry(convex.fp_lrtc, _STOPPING, convex=True),
    Method.TENSOR_HC: SolverEntry(convex.tensor_hc, _STOPPING, convex=True),
    Method.ADM_TR: SolverEntry(convex.adm_tr, _STOPPING, convex=True),
    Method.HORPCA: SolverEntry(convex.horpca, _STOPPING, convex=True),
    Method.NWAY: SolverEntry(nway.nway, ("rank", *_STOPPING), needs_rank=True),
}
