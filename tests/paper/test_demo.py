import csv
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from inpaint import InputError, complete
from inpaint.core.metrics import relative_error
from inpaint.core.progress import ignore
from inpaint.paper.demo import run_demo
from inpaint.paper.problems import PICTURE_ROWS, astronaut

WITHOUT_MATPLOTLIB = "import sys; sys.modules['matplotlib'] = None; from inpaint.cli import main; main()"


def test_the_command_takes_a_picture_and_a_rank_and_needs_no_extra(tmp_path):
    Image.fromarray(astronaut(96)).save(tmp_path / "mine.png")
    line = [sys.executable, "-c", WITHOUT_MATPLOTLIB, "demo", "mine.png", "--rank", "4,4,3"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    rows = list(csv.DictReader((tmp_path / "inpaint-demo" / "demo.csv").read_text().splitlines()))
    assert [row["method"] for row in rows] == ["ihtr", "iht", "tucker"]
    assert float(rows[0]["relative_error"]) < 1e-6
    assert float(rows[2]["relative_error"]) < 1e-6
    assert "96×96×3, rank 4,4,3, 30% known" in done.stdout
    with Image.open(tmp_path / "inpaint-demo" / "demo.png") as figure:
        assert figure.width > figure.height > 2 * 96


@pytest.mark.slow
def test_ihtr_recovers_the_astronaut_as_in_table_3():
    problem = PICTURE_ROWS[0].draw(0)
    result = complete(problem.observed, problem.missing, method="ihtr", rank=(30, 30, 3))
    assert relative_error(result.data, problem.truth) < 1e-6
    assert result.iterations == pytest.approx(187, rel=0.3)


def test_shrinks_a_long_grey_picture_and_says_so(tmp_path):
    Image.fromarray(np.tile(astronaut(16)[..., 0], 64)).save(tmp_path / "strip.png")
    demo = run_demo(tmp_path / "strip.png", None, tmp_path, 0, False, ignore)
    assert (demo.rows[0].run.case.shape, demo.rows[0].run.case.rank) == ((8, 512), (1, 1))
    assert "512×8" in demo.warnings[0]


def test_refuses_before_any_work(tmp_path):
    with pytest.raises(InputError, match="512×512×3"):
        run_demo(None, (30, 30, 4), tmp_path, 0, False, ignore)
    with pytest.raises(InputError, match=r"absent\.png"):
        run_demo(tmp_path / "absent.png", None, tmp_path, 0, False, ignore)
    (tmp_path / "demo.png").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        run_demo(None, None, tmp_path, 0, False, ignore)
    with pytest.raises(InputError, match="is the input"):
        run_demo(tmp_path / "demo.png", None, tmp_path, 0, True, ignore)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
