"""Which runs each table and figure needs."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from inpaint.completion.step import Settings
from inpaint.core.choices import Method
from inpaint.paper.contenders import CONTENDERS
from inpaint.paper.problems import PICTURE_ROWS, TABLE_ROWS, Case
from inpaint.paper.runs import Run


@dataclass(frozen=True)
class Experiment:
    title: str
    cases: tuple[Case, ...]
    quick_cases: tuple[Case, ...]
    contenders: tuple[str, ...]
    taus: tuple[float, ...] = (Settings.tau,)
    traced: bool = False
    one_trial: bool = False

    def runs(self, methods: Collection[Method], trials: int, seed: int, quick: bool) -> list[Run]:
        """In an order that draws each problem once. No ``methods`` means all."""
        contenders = [CONTENDERS[name] for name in self.contenders]
        return [
            Run(case, contender, seed, trial, tau, self.traced)
            for case in (self.quick_cases if quick else self.cases)
            for trial in range(1 if self.one_trial else trials)
            for contender in contenders
            if not methods or contender.method in methods
            for tau in (self.taus[::2] if quick else self.taus)
        ]


def _all_but(*names: str) -> tuple[str, ...]:
    return tuple(name for name in CONTENDERS if name not in names)


def _noisy(cases: tuple[Case, ...]) -> tuple[Case, ...]:
    return tuple(replace(case, noisy=True) for case in cases)


def _cubes(side: int, ranks: range) -> tuple[Case, ...]:
    return tuple(Case((side,) * 3, (rank,) * 3, 0.5) for rank in ranks)


_QUICK_ROWS = (TABLE_ROWS[0], TABLE_ROWS[2])
_QUICK_PICTURES = tuple(Case((128, 128, 3), (rank, rank, 3), 0.3, picture=True) for rank in (5, 10))
_ON_PICTURES = _all_but("adm-tr", "nway-ie")
_CONVERGENCE = tuple(Case((50, 50, 50), (9, 9, 3), ratio) for ratio in (0.3, 0.6))

EXPERIMENTS = {
    "table1": Experiment("Table 1: random tensors", TABLE_ROWS, _QUICK_ROWS, _all_but()),
    "table2": Experiment(
        "Table 2: random tensors with noise", _noisy(TABLE_ROWS), _noisy(_QUICK_ROWS), _all_but()
    ),
    "table3": Experiment("Table 3: colour pictures", PICTURE_ROWS, _QUICK_PICTURES, _ON_PICTURES),
    "figure1": Experiment(
        "Figure 1: the step size",
        TABLE_ROWS[3:5],
        tuple(replace(TABLE_ROWS[0], ratio=ratio) for ratio in (0.3, 0.6)),
        ("ihtr", "iht"),
        taus=tuple(tenths / 10 for tenths in range(1, 16)),
    ),
    "figure2": Experiment(
        "Figure 2: convergence", _CONVERGENCE, _CONVERGENCE, ("ihtr", "iht", "tucker"), traced=True
    ),
    "figure3": Experiment(
        "Figure 3: the rank",
        _cubes(100, range(5, 26, 5)),
        _cubes(30, range(2, 7, 2)),
        _all_but("nway-ie", "tucker-no-rank"),
    ),
    "figure4": Experiment("Figure 4", PICTURE_ROWS[:1], _QUICK_PICTURES[:1], _ON_PICTURES, one_trial=True),
    "figure5": Experiment("Figure 5", PICTURE_ROWS[1:], _QUICK_PICTURES[1:], _ON_PICTURES, one_trial=True),
}
