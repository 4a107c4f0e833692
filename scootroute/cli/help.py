"""The layout of `--help`: examples first, and then the options in their declared groups."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from scootroute.model.option import Group
from scootroute.options.command import Command
from scootroute.options.commands import COMMANDS, SECTIONS

MAX_UNGROUPED_ROWS = 7
MAX_SUMMARY_LENGTH = 100

HelpRow = tuple[str, str]  # the flags, and what is said about them


class GroupedHelpCommand(TyperCommand):
    """A subcommand, such as `scootroute plan`."""

    @property
    def declaration(self) -> Command:
        return COMMANDS[self.name or ""]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [str(option.type.metavar) for option in self.declaration.options if option.is_argument]
        return ["[OPTIONS]", *arguments]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for example in self.declaration.examples:
                formatter.write(f"  scootroute {self.name} {example}".rstrip() + "\n")
        for title, rows in self._rows_by_heading(ctx).items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def _rows_by_heading(self, context: Any) -> dict[str, list[HelpRow]]:
        options = {option.keyword: option for option in self.declaration.options}
        parameters = self.get_params(context)
        sections: dict[str, list[HelpRow]] = {title: [] for title in ("Arguments", "Options", *Group)}
        for parameter in parameters:
            option = options.get(parameter.name or "")  # None for --help, which typer adds
            flags, help_text = parameter.get_help_record(context) or ("", "")
            if option is not None and option.is_argument:
                sections["Arguments"].append((str(option.type.metavar), help_text))
            elif len(parameters) <= MAX_UNGROUPED_ROWS:
                sections["Options"].append((flags, help_text))
            else:
                sections[Group.OUTPUT if option is None else option.group].append((flags, help_text))
        return sections


class RootCommand(TyperGroup):
    """`scootroute` itself, whose help lists the commands."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        name_width = max(map(len, COMMANDS))
        for title, commands in SECTIONS.items():
            rows = []
            for command in commands:
                summary = self.commands[command.name].get_short_help_str(MAX_SUMMARY_LENGTH)
                rows.append((command.name.ljust(name_width), summary))
            with formatter.section(title):
                formatter.write_dl(rows)
        option_rows = [parameter.get_help_record(ctx) for parameter in self.get_params(ctx)]
        with formatter.section("Options"):
            formatter.write_dl([row for row in option_rows if row])
