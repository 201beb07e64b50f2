"""The quick reading of a command line gives what Typer's own would."""

from contextlib import suppress

import typer
from hypothesis import given
from hypothesis import strategies as st

from inpaint.cli.app import app
from inpaint.cli.help import Command

RUN = typer.main.get_command(app).commands["run"]
VALUES = st.sampled_from(
    ["3", "007", "-1", "0.5", "1e-3", "nan", "1_0", " 2", "٣", "", "fast", "FAST", "a/b.png"]
)
WORDS = st.one_of(
    st.sampled_from([[each.opts[0]] for each in RUN.params if getattr(each, "is_flag", False)]),
    st.tuples(
        st.sampled_from(["--seed", "--tau", "--quality", "--mask", "--box", "-o", "-j", "--rank"]), VALUES
    ),
    st.tuples(VALUES),
)


def read(parse, line):
    """The values that are not defaults, or None if the line is refused."""
    context = RUN.context_class(RUN)
    with suppress(typer.TyperException):
        parse(RUN, context, list(line))
        defaults = {each.name: each.default for each in RUN.params}
        return {
            name: repr(value) for name, value in context.params.items() if value not in (defaults[name], ())
        }
    return None


@given(st.lists(WORDS, max_size=4))
def test_both_readings_agree(parts):
    line = [word for part in parts for word in part]
    assert read(type(RUN).parse_args, line) == read(Command.parse_args, line)
