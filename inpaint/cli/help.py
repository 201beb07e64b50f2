"""Grouped help. Typer's own loads a Markdown parser and a highlighter, which doubles the time to start."""

import sys
from collections import defaultdict
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from inpaint.cli.windows import with_home, with_matches

FILES, HOLE, METHOD, REPORT = "Files", "What to fill (sources add up)", "Method", "Report"
VIDEO, BATCH, SOLVER, EXPERIMENT = "Writing video", "Batches", "Whole-tensor solvers", "Experiments"
_GROUPS = ("Arguments", FILES, HOLE, METHOD, VIDEO, REPORT, BATCH, SOLVER, EXPERIMENT)
_LAST_GROUP = "Other options"
_FLAG_COLUMN = 28  # characters


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if sys.platform != "win32":
            return self.read_line(ctx, args)
        rest = self.read_line(ctx, list(map(with_home, args)))
        if ctx.params.get("inputs"):
            ctx.params["inputs"] = with_matches(ctx.params["inputs"])
        return rest

    def read_line(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """With each argument as its metavar spells it, and no brackets added."""
        arguments = [each for each in self.get_params(ctx) if each.param_type_name == "argument"]
        return ["[OPTIONS]", *(_name_of(each) for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for parameter in self.get_params(ctx):
            if not getattr(parameter, "hidden", False):
                groups[_group_of(parameter)].append(_row(parameter, ctx))
        others = groups.pop(_LAST_GROUP)
        for title, rows in [
            *((title, groups[title]) for title in _GROUPS if title in groups),
            (_LAST_GROUP if len(groups) > 1 else "Options", others),
        ]:
            with formatter.section(typer.style(title, bold=True)):
                formatter.write_dl(rows, col_max=_FLAG_COLUMN)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_examples(self.epilog, formatter)


class Group(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and args[0] in self.commands:
            # None of our own options is given. Their defaults would load Pydantic, even for help.
            self.params, self.add_help_option = [], False
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        _write_examples(self.epilog, formatter)


def _group_of(parameter: Any) -> str:
    is_argument = parameter.param_type_name == "argument"
    return "Arguments" if is_argument else parameter.rich_help_panel or _LAST_GROUP


def _name_of(argument: Any) -> str:
    return argument.metavar or argument.name.upper()


def _row(parameter: Any, ctx: Any) -> tuple[str, str]:
    flags, text = parameter.get_help_record(ctx)
    if parameter.param_type_name == "argument":  # without its Python type
        flags, text = _name_of(parameter), parameter.help or ""
    return typer.style(flags.ljust(_FLAG_COLUMN), fg="cyan"), text


def _write_examples(epilog: str | None, formatter: Any) -> None:
    """The lines are commands to copy, so they are never wrapped."""
    if epilog:
        with formatter.section(typer.style("Examples", bold=True)):
            formatter.write("".join(f"  {line.strip()}\n" for line in epilog.splitlines() if line.strip()))
