"""Boxes and times as people write them."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint import InputError
from inpaint.core.spellings import parse_box, parse_moment, parse_time

SPELLINGS = [
    "{x},{y},{w},{h}",
    "{x}:{y}:{w}:{h}",
    "{x};{y};{w};{h}",
    " {x} {y}  {w} {h} ",
    "({x}, {y}, {w}, {h})",
    "[{x},{y},{w},{h}]",
    "{x}.0,{y}.0,{w}.0,{h}.0",
    "{x}，{y}，{w}，{h}",
    "{x}px {y}px {w}px {h}px",
    "x={x}:y={y}:w={w}:h={h}",
    "delogo=x={x}:y={y}:w={w}:h={h}",
    "W={w} H={h} X={x} Y={y}",
    '{{"left": {x}, "top": {y}, "width": {w}, "height": {h}}}',
    "x1={x},y1={y},x2={right},y2={bottom}",
    "{w}x{h}{x:+}{y:+}",
    "{w}×{h}{x:+}{y:+}",
    "crop={w}:{h}:{x}:{y}",
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@given(x=st.integers(-9, 5000), y=st.integers(-9, 5000), w=st.integers(1, 5000), h=st.integers(1, 5000))
def test_every_spelling_is_the_same_box(spelling, x, y, w, h):
    assert parse_box("--box", spelling.format(x=x, y=y, w=w, h=h, right=x + w, bottom=y + h)) == (x, y, w, h)


@pytest.mark.parametrize(
    ("text", "rows", "columns"),
    [
        ("25%,50%,50%,25%", (24, 36), (16, 48)),
        ("50%x25%+25%+50%", (24, 36), (16, 48)),
        ("0,90%,100%,10%", (43, 48), (0, 64)),
        ("10%,10%,0.1%,0.1%", (5, 6), (6, 7)),
        ("30.6,20.2,15.6,11", (20, 32), (30, 47)),
    ],
)
def test_shares_and_fractions_become_pixels(text, rows, columns):
    assert parse_box("--box", text).slices((48, 64), "a") == (slice(*rows), slice(*columns))


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("(30,20),(46,32)", "a corner or a size"),
        ("30,20-46,32", "a corner or a size"),
        ("0.25,0.5,0.1,0.2", "25%,50%,10%,20%"),
        *(
            (text, "X,Y,W,H")
            for text in ("", "16x12", "1,2,3", "1,2,3,4,5", "1,2,0,4", "1,2,-3,4", "a,2,3,4", "nan,1,2,3")
        ),
    ],
)
def test_a_doubtful_box_is_refused_with_the_reason(text, why):
    with pytest.raises(InputError, match=why):
        parse_box("--box", text)


NEARLY_RIGHT = st.from_regex(r"(-?[0-9]{1,2}%?,){3}[0-9]{1,2}|[0-9:.]{0,4}-[0-9:.]{0,4}", fullmatch=True)


@given(st.one_of(st.text("0123456789,.:;%x+-=()wh yto", max_size=24), NEARLY_RIGHT))
def test_any_text_is_understood_or_refused(text):
    def check_box():
        box = parse_box("--box", text)
        rows, columns = box.slices((48, 64), "a")
        assert 0 <= rows.start < rows.stop <= 48 and 0 <= columns.start < columns.stop <= 64
        assert parse_box("--box", str(box)) == box

    def check_time():
        _, start, end = parse_time(text)
        assert start is None or end is None or start.at_rate(25) < end.at_rate(25)

    for check in (check_box, check_time):
        try:
            check()
        except InputError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "0.08-0.2",
        "0,08-0,2",
        ".08 - .2",
        "0.08–0.2",
        "0.08..0.2",
        "0.08 to 0.2",
        "0.08s-0.2s",
        "80ms-200ms",
        "0:00.08-0:00:00.2",
        "00:00:00,080 --> 00:00:00,200",
        "00:00:00:02-00:00:00:05",
    ],
)
def test_every_spelling_is_the_same_frames(text):
    assert [index for index in range(10) if parse_time(text).holds(Fraction(index, 25), Fraction(25))] == [
        2,
        3,
        4,
    ]


@pytest.mark.parametrize(
    ("text", "seconds"), [("1:30", 90), ("1:02:03.5", 3723.5), ("1h2m3.5s", 3723.5), ("2min", 120)]
)
def test_clocks_and_units(text, seconds):
    assert parse_moment(text).at_rate(Fraction(25)) == seconds


@pytest.mark.parametrize(
    ("text", "frame"), [("00:01:00:02", 1802), ("00:01:00;02", 1800), ("00:10:00;00", 17982)]
)
def test_a_timecode_counts_frames_at_a_fractional_rate(text, frame):
    rate = Fraction(30000, 1001)
    assert frame - 1 < parse_moment(text).at_rate(rate) * rate <= frame


def test_either_end_may_be_left_out():
    assert (
        parse_time("-2").holds(0, 25)
        and not parse_time("-2").holds(2, 25)
        and parse_time("1:30-").holds(999, 25)
    )


@pytest.mark.parametrize("text", ["", "-", "3", "3-1", "2-2", "a-b", "1-2-3", "nan-", "1e3-", "1:2:3:4-"])
def test_any_other_range_is_refused(text):
    with pytest.raises(InputError, match="--time"):
        parse_time(text)


def test_a_timecode_with_too_many_frames_is_refused():
    with pytest.raises(InputError, match="25 frames a second"):
        parse_time("00:00:01:80-").holds(Fraction(0), Fraction(25))
