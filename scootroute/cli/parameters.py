"""Turn a command's declaration into a function that typer can parse for and call."""

from collections.abc import Callable
from importlib import import_module
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer

from scootroute.cli.config import VAN_TABLES, choose_folder
from scootroute.cli.terminal import fail, warn
from scootroute.errors import ScootrouteError
from scootroute.model.option import Option
from scootroute.model.option_types import AreaFile
from scootroute.options.command import Command
from scootroute.options.shared import FOLDER
from scootroute.options.values import OptionValues, parse_options
from scootroute.reporting import Reporter


def typer_function(command: Command) -> Callable[..., None]:
    """Build the function that runs the command. Typer learns the options from its signature."""

    def run(context: typer.Context, **arguments: Any) -> None:
        try:
            values = _option_values(command, context, arguments)
            import_module(f"scootroute.cli.{command.name}").run(values)
        except ScootrouteError as error:
            raise fail(error) from None

    parameters = [Parameter("context", Parameter.KEYWORD_ONLY, annotation=typer.Context)]
    parameters += map(_parameter, command.options)
    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parameter(option: Option) -> Parameter:
    value_type: Any = option.type.typed_as
    if option.repeats:
        value_type = list[value_type]

    annotation: Any
    if option is FOLDER:
        # It is read first, because the folder may hold the scootroute.toml that gives the others their defaults.
        annotation = Annotated[Any, _typer_option(option, parser=Path, callback=choose_folder, is_eager=True)]
    elif option.is_argument:
        annotation = Annotated[value_type | None, typer.Argument(metavar=option.type.metavar, help=option.help_text)]
    else:
        annotation = Annotated[value_type | None, _typer_option(option)]
    return Parameter(option.keyword, Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation)


def _typer_option(option: Option, **typer_settings: Any) -> Any:
    flags = [f"{option.flag}/--{option.negated_name}" if option.negated_name else option.flag]
    if option.short_flag:
        flags.append(option.short_flag)

    def complete(incomplete: str) -> list[str]:
        return [choice for choice in option.type.choices if choice.startswith(incomplete)]

    return typer.Option(
        *flags,
        help=option.help_text,
        metavar=option.type.metavar,
        envvar=option.envvar,
        autocompletion=complete if option.type.choices else None,
        **typer_settings,
    )


def _option_values(command: Command, context: typer.Context, arguments: dict[str, Any]) -> OptionValues:
    """Check what typer has parsed against the declaration, and read the files of areas."""
    given = {}
    typed_names = set()
    for option in command.options:
        value = arguments[option.keyword]
        if isinstance(option.type, AreaFile) and value is not None:
            from scootroute.ingest.formats.geojson import read_area

            value = read_area(value, option.flag)
        given[option.name] = value
        source = context.get_parameter_source(option.keyword)
        if source is not None and source.name == "COMMANDLINE":
            typed_names.add(option.name)
    van_tables = context.meta.get(VAN_TABLES, ())
    return parse_options(command, given, Reporter(warn=warn), typed_names=typed_names, van_tables=van_tables)
