"""A short seeded run of the fuzzer."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.media.fuzz.harness import altered, exercise
from tests.media.fuzz.samples import CLIPS, PICTURES, sample


@pytest.mark.filterwarnings("ignore")  # the libraries remark on damage, which the command also hides
@pytest.mark.parametrize("name", PICTURES | CLIPS)
def test_an_altered_file_gives_a_result_that_can_be_read_or_a_refusal(name):
    content = sample(name)
    assert exercise(content, 0)

    @settings(max_examples=4 if name in CLIPS else 10)
    @given(st.integers(0, 2**32))
    def check(seed):
        exercise(altered(content, random.Random(f"{name} {seed}")), seed)

    check()
