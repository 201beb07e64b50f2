"""Grouped help. Typer's own loads a Markdown parser and a highlighter, which doubles the time to start."""

import re
from collections import defaultdict
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

_LAST_GROUP = "Other options"
_FLAG_COLUMN = 28  # characters


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [re.sub(r"^\{(.*)\}(\.\.\.)?$", r"\1", piece) for piece in super().collect_usage_pieces(ctx)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for parameter in self.get_params(ctx):
            if not getattr(parameter, "hidden", False):
                groups[_group_of(parameter)].append(_row(parameter, ctx))
        others = groups.pop(_LAST_GROUP)
        for title, rows in [*groups.items(), (_LAST_GROUP if len(groups) > 1 else "Options", others)]:
            with formatter.section(typer.style(title, bold=True)):
                formatter.write_dl(rows, col_max=_FLAG_COLUMN)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_examples(self.epilog, formatter)


class Group(TyperGroup):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_examples(self.epilog, formatter)


def _group_of(parameter: Any) -> str:
    is_argument = parameter.param_type_name == "argument"
    return "Arguments" if is_argument else parameter.rich_help_panel or _LAST_GROUP


def _row(parameter: Any, ctx: Any) -> tuple[str, str]:
    flags, text = parameter.get_help_record(ctx)
    if parameter.param_type_name == "argument":  # without its Python type
        flags, text = parameter.metavar or parameter.name.upper(), parameter.help or ""
    return typer.style(flags.ljust(_FLAG_COLUMN), fg="cyan"), text


def _write_examples(epilog: str | None, formatter: Any) -> None:
    """The lines are commands to copy, so they are never wrapped."""
    if epilog:
        with formatter.section(typer.style("Examples", bold=True)):
            formatter.write("".join(f"  {line.strip()}\n" for line in epilog.splitlines() if line.strip()))
