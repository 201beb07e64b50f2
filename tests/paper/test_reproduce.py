import csv
import json

import cv2
import numpy as np
import pytest
from matplotlib.figure import Figure

from inpaint import InputError
from inpaint.core.choices import Method
from inpaint.core.progress import ignore
from inpaint.paper import reproduce
from inpaint.paper.experiments import EXPERIMENTS
from inpaint.paper.printed import Printed, printed
from inpaint.paper.problems import TABLE_ROWS
from inpaint.paper.reproduce import Reproduction, Selection
from inpaint.review.compare import shown
from tests.support.pictures import load

FIRST_RUN = "random_20x30x40_rank2-2-2_sr0.6_ihtr_seed0_trial0.json"


def made(folder, name="table1", methods=(Method.IHTR,), callback=ignore, **options):
    selection = Selection([name], folder, methods, **{"trials": 1, "quick": True, **options})
    return Reproduction(selection).make(name, callback)


def records(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_the_command_shows_and_writes_our_figures_beside_the_printed_ones(command, tmp_path):
    done = command("paper", "table1", "--quick", "--method", "ihtr,tucker", "--trials", 2, "-o", tmp_path)
    assert done.returncode == 0, done.stderr
    rows = records(tmp_path / "table1.csv")
    assert [row["method"] for row in rows] == ["ihtr", "tucker", "tucker-no-rank"] * 2
    assert (rows[0]["paper_iterations"], rows[0]["trials"], rows[1]["paper_iterations"]) == ("30", "2", "")
    assert all(float(row["relative_error"]) < 1e-6 for row in rows)
    assert "20×30×40" in done.stdout
    assert "tucker, no rank" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["table4"], "no experiment 'table4'"),
        (["table1", "--trials", 0], "--trials is 0"),
        (["table1", "--method", "patch"], "--method is 'patch'"),
        (["figure1", "--method", "horpca"], "Choose from ihtr, iht"),
    ],
)
def test_the_command_refuses_bad_arguments_before_any_work(command, tmp_path, arguments, message):
    done = command("paper", *arguments, "-o", tmp_path / "out")
    assert done.returncode == 2
    assert message in done.stderr
    assert not (tmp_path / "out").exists()


def test_resumes_after_an_interruption_with_the_same_figures(tmp_path):
    def interrupt(progress):
        if "run 3 of 4" in progress.stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        made(tmp_path / "cut", trials=2, callback=interrupt)
    assert not (tmp_path / "cut" / "table1.csv").exists()
    resumed, whole = made(tmp_path / "cut", trials=2), made(tmp_path / "whole", trials=2)
    assert (resumed.resumed, whole.resumed) == (2, 0)
    assert [row.mean("relative_error") for row in resumed.rows] == [
        row.mean("relative_error") for row in whole.rows
    ]


def test_reuses_no_run_of_another_seed_nor_any_when_told_to_overwrite(tmp_path):
    first = made(tmp_path)
    other = made(tmp_path, seed=1)
    assert other.resumed == made(tmp_path, overwrite=True).resumed == 0
    assert other.rows[0].mean("relative_error") != first.rows[0].mean("relative_error")


def test_reads_version_1_repeats_a_damaged_run_and_refuses_a_later_version(tmp_path):
    path = tmp_path / "runs" / FIRST_RUN
    path.parent.mkdir()
    record = {"schema_version": 1, "inpaint_version": "0.1.0", "iterations": 999, "stop_reason": "converged"}
    record |= {"rank": [2, 2, 2], "relative_error": 1e-8, "nrmse": 1e-9, "seconds": 0.1, "errors": []}
    path.write_text(json.dumps(record))
    assert records(made(tmp_path).path)[0]["iterations"] == "999"
    path.write_text(json.dumps(record)[:50])
    assert made(tmp_path).rows[0].mean("iterations") < 40
    assert json.loads(path.read_text()).keys() == record.keys()
    path.write_text('{"schema_version": 2}')
    with pytest.raises(InputError, match="later version"):
        made(tmp_path)


def test_keeps_a_file_that_it_did_not_make(tmp_path):
    (tmp_path / "table1.csv").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        made(tmp_path)
    assert (tmp_path / "table1.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["figure1", "figure2", "figure3"])
def test_a_plot_shows_the_errors_that_were_measured(tmp_path, monkeypatch, name):
    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda figure, path: (drawn.append(figure), save(figure, path)))
    finished = made(tmp_path, name)
    lines = [line.get_ydata() for line in drawn[0].axes[0].lines]
    plotted = [line[-1] for line in lines] if name == "figure2" else np.concatenate(lines)
    assert sorted(plotted) == pytest.approx(
        sorted(row.mean("relative_error") for row in finished.rows), rel=1e-6
    )
    assert load(finished.path).shape[:2] == (420, 1000)


@pytest.mark.parametrize("name", ["figure4", "figure5"])
def test_a_sheet_shows_the_picture_that_was_recovered(tmp_path, name):
    sheet = load(made(tmp_path, name).path)
    recovered = [shown(load(path)) for path in tmp_path.rglob("astronaut*.png")]
    assert recovered
    for picture in recovered:
        assert cv2.matchTemplate(sheet, picture, cv2.TM_SQDIFF_NORMED).min() < 1e-4


def test_table_3_and_figure_4_share_their_runs(tmp_path):
    made(tmp_path, "table3", [Method.TUCKER])
    assert made(tmp_path, "figure4", [Method.TUCKER]).resumed == 2


@pytest.mark.slow
def test_table_2_runs_every_method(tmp_path):
    rows = made(tmp_path, "table2", ()).rows
    assert len(rows) == 20
    compared = [
        row
        for row in rows
        if row.paper.nrmse and row.run.contender.name in ("ihtr", "fp-lrtc", "adm-tr", "nway")
    ]
    assert {row.run.contender.name for row in compared} == {"ihtr", "fp-lrtc", "adm-tr", "nway"}
    for row in compared:
        assert row.mean("nrmse") == pytest.approx(row.paper.nrmse, rel=0.2)


def test_says_what_to_install_before_any_work(tmp_path, monkeypatch):
    monkeypatch.setattr(reproduce, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="plots extra"):
        Reproduction(Selection(list(EXPERIMENTS), tmp_path))
    assert not list(tmp_path.iterdir())


def test_a_problem_has_exactly_its_share_of_known_entries():
    assert np.count_nonzero(~TABLE_ROWS[1].draw(0).missing) == 64_800


def test_a_smaller_problem_borrows_no_printed_figure():
    assert printed(EXPERIMENTS["table3"].quick_cases[0], "ihtr") == Printed()
