"""A file that is cut short is refused, or still gives every value."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from inpaint import InputError
from inpaint.media.array import read_array
from inpaint.media.clip import open_clip
from inpaint.media.contents import Kind, kind_of
from inpaint.media.formats.general import exr
from inpaint.media.kinds import SUFFIXES, Format
from inpaint.media.still import read_still
from tests.media.fuzz.samples import INDEXED, PICTURES, sample
from tests.support.pictures import BOX, refusal, save

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NAMES = [*PICTURES, "a.mov", "moving.gif", "moving.apng", "moving.webp", "moving.avif"]


def values_in(content, name):
    (path := Path(name)).write_bytes(content)
    match kind_of(path):
        case Kind.ARRAY:
            return read_array(path, 10**6).values
        case Kind.CLIP:
            return np.stack([frame.pixels() for frame in open_clip([path], 10**6).frames()])
    return read_still(path).pixels


def assert_every_cut_is_noticed(content, name):
    whole, size = values_in(content, name), len(content)
    for length in (*(size * tenths // 10 for tenths in range(1, 10)), size - 30, size - 10, size - 1):
        with suppress(InputError):
            assert np.array_equal(values_in(content[:length], name), whole), length


def test_every_format_has_a_sample():
    assert {SUFFIXES[Path(name).suffix] for name in NAMES} == set(Format)


@pytest.mark.parametrize("name", NAMES)
def test_no_cut_goes_unnoticed(name):
    assert_every_cut_is_noticed(sample(name), name)


def test_a_palette_at_the_end_is_missed_too():
    assert_every_cut_is_noticed(save("a.pcx", INDEXED).read_bytes(), "a.pcx")


def test_an_exr_whose_renderer_was_stopped_is_refused():
    content = bytearray(sample("a.exr"))
    _, start = exr._attributes(sample("a.exr"))
    content[start + 8 : start + 16] = bytes(8)
    Path("a.exr").write_bytes(content)
    assert "cut short" in refusal("run", "a.exr", "--box", BOX)
