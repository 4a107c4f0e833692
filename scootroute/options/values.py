"""The checked values of a command's options, whether they came from a shell, scootroute.toml or Python."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from scootroute.errors import InputError
from scootroute.model.option import Option, options_by_field
from scootroute.options.command import Command
from scootroute.reporting import Reporter

Record = TypeVar("Record")
VanTable = Mapping[str, Any]


@dataclass(frozen=True)
class OptionValues:
    """What one run of a command was given. Read a value as `values[SEED]`."""

    by_name: Mapping[str, Any]
    typed_names: Collection[str]  # the options that were given for this run, and not by scootroute.toml
    van_tables: Sequence[VanTable]  # as written; `steps/van_tables.py` checks them

    def __getitem__(self, option: Option) -> Any:
        """The option's value, or its default if the command has no such option."""
        if option.name in self.by_name:
            return self.by_name[option.name]
        return option.parse(option.default)

    def was_typed(self, option: Option) -> bool:
        return option.name in self.typed_names

    def settings(self, record_type: type[Record], **other_fields: Any) -> Record:
        """Build a record of settings. A field whose option has no value keeps its default."""
        values = {name: self[option] for name, option in options_by_field(record_type).items()}
        given = {name: value for name, value in values.items() if value is not None}
        return record_type(**(given | other_fields))


def parse_options(
    command: Command,
    given: Mapping[str, Any],
    reporter: Reporter,
    *,
    typed_names: Collection[str] = (),
    van_tables: Sequence[VanTable] = (),
) -> OptionValues:
    """Check values against the command's declaration, and convert them. `given` is keyed by the options' names."""
    by_name = {}
    for option in command.options:
        value = given.get(option.name, option.default)
        by_name[option.name] = option.parse(value)
        warning = None if value is None else option.type.warning_for(value, option.flag)
        if warning:
            reporter.warn(warning)
    values = OptionValues(by_name, typed_names, van_tables)
    _report_excluded_options(command, values, reporter)
    return values


def _report_excluded_options(command: Command, values: OptionValues, reporter: Reporter) -> None:
    """Name the options that can have no effect in this run, so that none is ignored in silence.

    A value from scootroute.toml is there for every run, and gets no warning.
    """
    flags_by_refusal: dict[str, list[str]] = {}
    warnings = []
    for option in command.options:
        exclusion = option.exclusion
        if exclusion is None or not exclusion.holds(values.by_name):
            continue
        if exclusion.refusal and _asks_for_something(option, values[option]):
            flag = option.flag if values.was_typed(option) else f"{option.flag} (set in scootroute.toml)"
            flags_by_refusal.setdefault(exclusion.refusal, []).append(flag)
        elif values.was_typed(option):
            warnings.append(f"{option.flag} has no effect {exclusion.case}.")

    for refusal, flags in flags_by_refusal.items():
        raise InputError(refusal.format(flags=" and ".join(flags)))
    for warning in warnings:
        reporter.warn(warning)


def _asks_for_something(option: Option, value: Any) -> bool:
    """Whether a value is more than the default or nothing, as `--objective distance` and `--batteries 0` are."""
    return bool(value) and value != option.parse(option.default)
