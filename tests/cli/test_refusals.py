"""Bad arguments and input: one line, exit code 2, and nothing written or harmed."""

import os
import socket
from pathlib import Path

import numpy as np
import pytest

from tests.support.pictures import BOX, invoke, load, opened, refusal, save, scene


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--box 1,2,3", "X,Y,W,H"),
        ("--box 1,2,0,4", "X,Y,W,H"),
        ("--dilate -1", "--dilate"),
        ("--seed -1", "--seed"),
        ("--jobs 0", "--jobs"),
        ("--sample-ratio 0", "--sample-ratio"),
        ("--sample-ratio nan", "--sample-ratio"),
        ("--sample-unit entry", "--sample-ratio"),
        ("--mask-color nothing", "--mask-color"),
        ("--mask-color 1,2,300", "--mask-color"),
        ("--mask-tolerance 3", "--mask-color"),
        ("--mask-alpha", "no transparency"),
        ("--resize-mask", "--mask"),
        ("--mask absent.png", "absent.png does not exist"),
        ("--reference absent.png", "absent.png does not exist"),
        ("--method flow", "needs a clip"),
        ("--method best", "--method"),
        ("--method patch --tau 1", "--tau"),
        ("--method patch --rank 2,2,2", "--rank"),
        ("--method iht --quality best", "--quality"),
        ("--method ihtr", "--rank"),
        ("--method ihtr --rank 2,2,2 --xi 0.1", "xi"),
        ("--method iht --tau -1", "tau"),
        ("--rank 2,2", "3 numbers"),
        ("--rank 2,x,2", "--rank"),
        ("--tucker-rank 99,2,2", "48×64×3"),
        ("--tucker-rank 2,2,2 --reference photo.png", "exclude"),
        ("--overwrite --skip-existing", "exclude"),
        ("--report r.json --no-report", "exclude"),
        ("--time 1-2", "--time"),
        ("--lossless -o a.jpg", "--lossless"),
        ("-o a.xyz", "a.xyz"),
        ("-o a.mp4", "a.mp4"),
        ("--compare c.txt", "c.txt"),
        ("-o photo.png/a.png", "not a folder"),
        ("-o a.png --compare a.png", "Both"),
        ("-o a.png --report a.png", "Both"),
        ("-o photo.png --overwrite", "is an input"),
        ("-o . --overwrite", "is an input"),
        ("--report photo.png --overwrite", "is an input"),
        ("--compare photo.png --overwrite", "is an input"),
        ("--max-pixels 3000", "--max-pixels"),
    ],
)
def test_bad_options(photo, options, said):
    assert said in refusal("run", photo, "--box", BOX, *options.split())


def test_no_empty_folder_is_left(photo):
    refusal("run", photo, "--box", "99,99,1,1", "-o", "new/deep/a.png")
    assert not Path("new").exists()


def test_no_mask_at_all(photo):
    assert "Give --mask" in refusal("run", photo)
    assert "Give --mask" in refusal("run", save("a.gif", scene(), append_images=[opened(photo)]))


@pytest.mark.parametrize(
    ("content", "said"), [(b"", "empty"), (b"hello", "not a picture"), (b"\x89PNG\r\n\x1a\n", "damaged")]
)
def test_files_that_are_no_pictures(content, said):
    Path("a.png").write_bytes(content)
    assert said in refusal("run", "a.png", "--box", BOX)


def test_a_reference_of_another_size(photo):
    message = refusal("run", photo, "--box", BOX, "--reference", save("truth.png", scene(24, 32)))
    assert "32×24" in message and "64×48" in message


@pytest.mark.parametrize("name", ["photo.inpainted.png", "photo.inpainted.json", "c.png"])
def test_a_file_in_the_way_needs_overwrite(photo, name):
    Path(name).write_text('{"mine": 1}')
    assert f"{name} exists. Use --overwrite" in refusal("run", photo, "--box", BOX, "--compare", "c.png")
    assert invoke("run", photo, "--box", BOX, "--compare", "c.png", "--overwrite").code == 0
    assert Path(name).read_bytes() != b'{"mine": 1}'


def test_the_report_of_another_output_is_not_replaced(photo):
    assert invoke("run", photo, "--box", BOX, "-o", "a.png").code == 0
    assert "a.json exists" in refusal("run", photo, "--box", BOX, "-o", "a.tif")
    Path("a.png").unlink()
    assert invoke("run", photo, "--box", BOX, "-o", "a.png").code == 0


def test_skip_existing_keeps_the_output(photo):
    Path("photo.inpainted.png").write_text("mine")
    run = invoke("run", photo, "--box", BOX, "--skip-existing")
    assert run.code == 0 and "Skipped" in run.stderr and Path("photo.inpainted.png").read_text() == "mine"


def test_links_do_not_let_an_output_harm_an_input(photo):
    before = load(photo)
    Path("soft.png").symlink_to(photo)
    os.link(photo, "hard.png")
    assert "is an input" in refusal("run", photo, "--box", BOX, "-o", "soft.png", "--overwrite")
    assert invoke("run", photo, "--box", BOX, "-o", "hard.png", "--overwrite").code == 0
    assert np.array_equal(load(photo), before)


def test_a_pipe_is_neither_read_nor_replaced(photo):
    os.mkfifo("pipe.png")
    assert "not a regular file" in refusal("run", "pipe.png", "--box", BOX)
    assert "not a regular file" in refusal("run", photo, "--box", BOX, "-o", "pipe.png", "--overwrite")


def test_addresses_and_playlists_are_not_followed(photo):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/a.mp4"
        assert "does not exist" in refusal("run", address, "--box", BOX)
        assert "does not exist" in refusal("run", photo, "--mask", address)
        assert "does not exist" in refusal("run", f"concat:{photo}|{photo}", "--box", BOX)
        for text in (f"#EXTM3U\n#EXTINF:1,\n{address}\n", f"ffconcat version 1.0\nfile '{photo}'\n"):
            Path("list.mp4").write_text(text)
            assert "playlist" in refusal("run", "list.mp4", "--box", BOX)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
