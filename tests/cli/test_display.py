import os
import pty
import subprocess
import sys
from contextlib import suppress

from tests.support.clips import pan, read, write_video
from tests.support.pictures import save, scene


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    line = [sys.executable, "-m", "inpaint", *map(str, arguments)]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    shown = b""
    with subprocess.Popen(line, stderr=theirs, env=environment) as process, suppress(OSError):
        os.close(theirs)
        while part := os.read(ours, 4096):
            shown += part
    os.close(ours)
    assert process.wait() == 0
    return shown.decode()


def test_a_solver_shows_its_rank_and_residual_and_then_a_summary():
    options = ["--sample-ratio", 0.5, "--method", "ihtr", "--rank", "4,4,3", "--max-iter", 20]
    shown = on_a_terminal("run", save("[red]a.png", scene()), *options)
    for part in ("rank 4,4,3", "residual", "━", "[red]a.inpainted.png", "PSNR"):
        assert part in shown


def test_a_batch_counts_its_files():
    files = [save(f"{name}.png", scene()) for name in "ab"]
    assert "2 of 2 files" in on_a_terminal("run", *files, "--box", "1,1,3,3")


def test_a_clip_counts_its_frames_and_can_be_compared_as_a_clip(tmp_path):
    source = write_video(tmp_path / "a.mp4", pan(6))
    assert "6 of 6" in on_a_terminal("run", source, "--box", "4,4,8,8", "--compare", "both.mp4")
    assert len(read(tmp_path / "both.mp4")) == 6
