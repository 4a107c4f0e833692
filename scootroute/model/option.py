"""How an option is declared.

The command line, `--help`, `scootroute.toml`, [[van]] tables and the Python API all follow from one `Option`. An option
that is stored is declared in its field, in `model/settings.py`. The others are declared in `scootroute/options/`.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, NamedTuple

from scootroute.model.fields import OMIT_IF_DEFAULT
from scootroute.model.option_types import Flag, OptionType

OPTION = "option"  # the key of a field's metadata under which its option is kept


class Group(StrEnum):
    """The headings of `--help`, in their order."""

    MAIN = "Main options"
    FILTERS = "Which scooters"
    SWAPS_AND_TARGETS = "Swaps and targets"
    CHANGES = "Changes"
    CORRECTIONS = "Corrections"
    TRIPS = "Trips"
    STREETS = "Vehicle and streets"
    WALKS = "Walks"
    TIMES = "Times"
    COLUMNS = "Columns, if their names are not the usual"
    READING = "Reading a source"
    SOLVING = "Solving"
    INSTANCES = "Without a map"
    SERVERS = "Servers"
    OUTPUT = "Files and output"


class Exclusion(NamedTuple):
    """A case in which an option can have no effect. A user who types the option all the same gets a warning."""

    case: str  # completes the sentence "--radius has no effect ..."
    holds: Callable[[Mapping[str, Any]], bool]  # given the values of the command's options, by name
    refusal: str | None = None  # an error in place of the warning; {flags} stands for the refused options


def excluded_with(name: str, refusal: str | None = None) -> Exclusion:
    """The option has no effect if the option with this name is given."""
    return Exclusion(f"with --{name}", lambda values: values.get(name) is not None, refusal)


def excluded_without(name: str) -> Exclusion:
    """The option has no effect unless the option with this name is given."""
    return Exclusion(f"without --{name}", lambda values: values.get(name) is None)


# A new option that an instance cannot honour is refused. Those that earlier releases accepted only get a warning,
# because scripts that pass them must keep working.
REFUSED_BY_INSTANCES = excluded_with(
    "instance", refusal="An instance has only costs and demands. Drop {flags}, or plan on streets."
)
IGNORED_BY_INSTANCES = excluded_with("instance")


@dataclass(frozen=True, eq=False)
class Option:
    """One option or positional argument of a command."""

    name: str  # the flag without its dashes, which is also the key in scootroute.toml
    type: OptionType  # with the unit, and the range or the choices
    help: str
    _: KW_ONLY
    default: Any = None  # as it would be typed
    default_text: str | None = None  # for `--help`, where the default depends on something else
    group: Group = Group.MAIN
    listed_before: str | None = None  # another option's name, where `--help` departs from the order of stored fields
    exclusion: Exclusion | None = None  # where it does not apply

    # On the command line.
    is_argument: bool = False
    repeats: bool = False  # its value is then a tuple
    short_flag: str | None = None
    envvar: str | None = None
    error_label: str | None = None  # what an error calls it, if not by its flag

    # Elsewhere.
    in_config: bool = True  # scootroute.toml may set it
    in_van_table: bool = False  # a [[van]] table may set it; the value goes to the field of `Van` named `keyword`
    in_python: bool = True  # the command's function in the Python API takes it, if there is such a function
    python_name: str | None = None  # if that is not the name with _ for -
    is_stored: bool = False  # set by `setting`

    @property
    def flag(self) -> str:
        return f"--{self.name}"

    @property
    def keyword(self) -> str:
        """The option's name as a Python identifier."""
        return self.python_name or self.name.replace("-", "_")

    @property
    def negated_name(self) -> str | None:
        """The name of the flag that turns this one off, if there is one."""
        if isinstance(self.type, Flag) and self.type.negatable:
            return f"no-{self.name}"
        return None

    @property
    def help_text(self) -> str:
        if self.default_text is None:
            return self.help
        return f"{self.help}  [default: {self.default_text}]"

    def parse(self, value: Any) -> Any:
        """Check a value as the user gave it, and return it as the code uses it."""
        label = self.error_label or self.flag
        if self.repeats:
            return tuple(self.type.parse(item, label) for item in value or ())
        if value is None:
            return None
        return self.type.parse(value, label)


def setting(option: Option, *, omitted: bool = False, stored_default: Any = MISSING) -> Any:
    """Declare a field of a stored record together with the option that fills it.

    The field's default is the option's, unless `stored_default` is given. An `omitted` field is left out of the stored
    JSON while it has its default, which keeps the format compatible; a default of None is always left out.
    """
    metadata: dict[str, Any] = {OPTION: replace(option, is_stored=True)}
    if omitted:
        metadata[OMIT_IF_DEFAULT] = True
    default = option.parse(option.default) if stored_default is MISSING else stored_default
    return field(default=default, metadata=metadata)


def options_by_field(record_type: Any) -> dict[str, Option]:
    """The options that fill a record of settings, by the names of their fields."""
    return {field.name: field.metadata[OPTION] for field in fields(record_type) if OPTION in field.metadata}


def options_of(record_type: Any) -> tuple[Option, ...]:
    """The options that fill a record of settings, in the order in which `--help` lists them."""
    declared = options_by_field(record_type).values()
    listed = [option for option in declared if option.listed_before is None]
    for option in declared:
        if option.listed_before is not None:
            names = [listed_option.name for listed_option in listed]
            listed.insert(names.index(option.listed_before), option)
    return tuple(listed)
