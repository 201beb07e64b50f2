"""``inpaint demo`` and ``inpaint paper``."""

from pathlib import Path
from typing import Annotated

import typer

from inpaint.cli import options as shared
from inpaint.cli.help import EXPERIMENT, FILES
from inpaint.cli.options import option
from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.spellings import check_at_least, parse_rank

DEMO_EXAMPLES = """
    inpaint demo -o out/
    inpaint demo photo.jpg --rank 20,20,3 -o out/
"""
PAPER_EXAMPLES = """
    inpaint paper table1 -o out/
    inpaint paper all --quick -o out/
    inpaint paper table3 --method ihtr,tucker --trials 1
"""

_NAMES = ("table1", "table2", "table3", "figure1", "figure2", "figure3", "figure4", "figure5")
_SOLVERS = [method for method in Method if method.solves_whole_tensor]
_TRIALS = 10  # the paper's

Picture = Annotated[
    Path | None,
    typer.Argument(
        metavar="[IMAGE]",
        help="Your own picture, shrunk to 512 pixels. Default: the astronaut.",
        readable=False,
    ),
]
DemoFolder = Annotated[
    Path, option(FILES, "-o --output", "FOLDER", "For demo.png and demo.csv. Default: inpaint-demo.")
]
Rank = Annotated[
    str | None,
    option(EXPERIMENT, "--rank", "R1,R2[,R3]", "Of the approximation. Default: 30,30,3 at 512 pixels."),
]
Seed = Annotated[int, option(EXPERIMENT, "--seed", "N", "Seeds the problems and the solvers. Default: 0.")]
Name = Annotated[
    str, typer.Argument(metavar="EXPERIMENT", help="table1 to table3, figure1 to figure5, or all.")
]
PaperFolder = Annotated[
    Path,
    option(
        FILES, "-o --output", "FOLDER", "For the results, and the runs to resume. Default: inpaint-paper."
    ),
]
Afresh = Annotated[bool, option(FILES, "--overwrite", None, "Repeat finished runs, and replace the results.")]
Methods = Annotated[
    list[str] | None,
    option(EXPERIMENT, "--method", "NAME,...", f"Only these, of {', '.join(_SOLVERS)}. Repeatable."),
]
Trials = Annotated[
    int | None,
    option(EXPERIMENT, "--trials", "N", f"Draws to average over. Default: {_TRIALS}, or 1 with --quick."),
]
Quick = Annotated[
    bool, option(EXPERIMENT, "--quick", None, "Fewer and smaller problems: minutes, not hours.")
]


def demo(
    image: Picture = None,
    output: DemoFolder = Path("inpaint-demo"),
    overwrite: shared.Overwrite = False,
    rank: Rank = None,
    seed: Seed = 0,
    quiet: shared.Quiet = False,
) -> None:
    """Recover a low-rank picture from 30% of its values, as the paper does."""
    ranks = parse_rank("--rank", rank)
    check_at_least("seed", seed, 0)

    from inpaint.cli.display import console, live_progress, printable, show_warning
    from inpaint.cli.experiment_table import show_table
    from inpaint.paper.demo import run_demo

    with live_progress(quiet) as callback:
        done = run_demo(image, ranks, output, seed, overwrite, callback)
    if not quiet:
        show_table("The paper's colour-picture experiment", done.rows)
        console.print(printable(f"Wrote {done.figure} and {done.table}"))
        for warning in done.warnings:
            show_warning(warning)


def paper(
    experiment: Name,
    output: PaperFolder = Path("inpaint-paper"),
    overwrite: Afresh = False,
    method: Methods = None,
    trials: Trials = None,
    quick: Quick = False,
    seed: Seed = 0,
    quiet: shared.Quiet = False,
) -> None:
    """Reproduce the paper's tables and figures. Run it again to resume."""
    if experiment not in (*_NAMES, "all"):
        raise InputError(f"There is no experiment '{experiment}'. Use {', '.join(_NAMES)} or all.")
    names = _NAMES if experiment == "all" else (experiment,)
    methods = [_solver(name.strip()) for text in method or () for name in text.split(",")]
    if trials is None:
        trials = 1 if quick else _TRIALS
    check_at_least("trials", trials, 1)
    check_at_least("seed", seed, 0)

    from inpaint.cli.display import console, live_progress, printable
    from inpaint.cli.experiment_table import show_table
    from inpaint.paper.reproduce import Reproduction, Selection

    reproduction = Reproduction(Selection(names, output, methods, trials, seed, quick, overwrite))
    for name in reproduction.runs:
        with live_progress(quiet) as callback:
            done = reproduction.make(name, callback)
        if not quiet:
            if done.path.suffix == ".csv":
                show_table(done.title, done.rows)
            resumed = f" ({done.resumed} finished runs reused)" if done.resumed else ""
            console.print(printable(f"Wrote {done.path}{resumed}"))


def _solver(name: str) -> Method:
    if name not in _SOLVERS:
        raise InputError(f"--method is '{name}'. Choose from {', '.join(_SOLVERS)}.")
    return Method(name)
