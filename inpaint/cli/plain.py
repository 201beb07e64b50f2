"""Reading a well-formed command line without Typer's validation library, which is slow to load.

That saves about a sixth of a small run. Anything doubtful is left to Typer, which also words the errors.
"""

import re
from collections.abc import Sequence
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from inpaint.cli.help import Command

_NUMBERS = {int: re.compile(r"[0-9]{1,18}"), float: re.compile(r"[0-9]{1,9}(\.[0-9]+)?")}


class QuickCommand(Command):
    """For a command whose parameters have no limits, callbacks or environment variables."""

    def read_line(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:  # which it is while the shell completes a word
            try:
                ctx.params = self._plain_values(ctx, args)
            except ValueError:
                pass
            else:
                return []
        return super().read_line(ctx, args)

    def _plain_values(self, ctx: Any, args: Sequence[str]) -> dict[str, Any]:
        given, rest, _ = self.make_parser(ctx).parse_args(list(args))
        kinds = get_type_hints(self.callback)
        if rest or not given.keys() <= kinds.keys():  # as with --help
            raise ValueError(args)
        if any(each.required and not given.get(str(each.name)) for each in self.params):
            raise ValueError(args)
        return {name: _converted(value, kinds[name]) for name, value in given.items()}


def _converted(value: Any, kind: Any) -> Any:
    if get_origin(kind) in (Union, UnionType):
        (kind,) = set(get_args(kind)) - {NoneType}
    if get_origin(kind) is list:
        return [_converted(each, *get_args(kind)) for each in value]
    if kind in (bool, str, Path) or issubclass(kind, Enum) or _NUMBERS[kind].fullmatch(value):
        return kind(value)
    raise ValueError(value)
