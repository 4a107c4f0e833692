"""Everything that takes options follows from their one declaration."""

import inspect
from dataclasses import dataclass, fields

import pytest

import scootroute
from scootroute.api.arguments import options_by_keyword, parse_keywords
from scootroute.api.keywords import NightKeywords, ReadingKeywords, SolvingKeywords
from scootroute.errors import InputError
from scootroute.model.choices import MethodName, VehicleName
from scootroute.model.option import Option, options_of, setting
from scootroute.model.option_types import KILOMETRES, Choice, Integer, Measure, Name
from scootroute.model.settings import PlanSettings
from scootroute.model.vehicles import Van
from scootroute.options.command import Command
from scootroute.options.commands import COMMANDS
from scootroute.reporting import SILENT
from scootroute.solve.methods import METHODS
from scootroute.steps.van_tables import VAN_OPTIONS
from scootroute.storage.documents import to_json
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES

DECLARED = [(command, option) for command in COMMANDS.values() for option in command.options]


def title(declared):
    return declared.name


def keyword_parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name: parameter for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY}


@pytest.mark.parametrize(
    ("name", "typed_dicts", "only_in_python"),
    [
        ("fetch", [], set()),
        ("snap", [ReadingKeywords], set()),
        ("plan", [SolvingKeywords, NightKeywords], {"depot", "weights", "fleet"}),
    ],
)
def test_the_apis_types_name_exactly_the_declared_options(name, typed_dicts, only_in_python):
    keywords = set(keyword_parameters(getattr(scootroute, name)))
    for typed_dict in typed_dicts:
        keywords.update(typed_dict.__annotations__)
    assert keywords - only_in_python == set(options_by_keyword(COMMANDS[name]))


def test_the_overloads_of_plan_name_what_its_signature_does():
    assert set(SolvingKeywords.__annotations__) == set(keyword_parameters(scootroute.plan)) - {"depot", "weights"}


@pytest.mark.parametrize("name", ["fetch", "snap", "plan"])
def test_the_api_has_the_declared_defaults(name):
    parameters = keyword_parameters(getattr(scootroute, name))
    for keyword, option in options_by_keyword(COMMANDS[name]).items():
        if keyword in parameters and option.default is not None:
            assert parameters[keyword].default == option.default


def test_every_declared_name_has_its_row():
    assert list(METHODS) == list(MethodName)
    assert list(VEHICLE_PROFILES) == list(VehicleName)


def test_every_key_of_a_van_table_has_its_field():
    assert {option.keyword for option in VAN_OPTIONS.values()} <= {field.name for field in fields(Van)}


def test_a_setting_that_vans_share_is_named_as_its_option():
    van_fields = {field.name for field in fields(Van)}
    shared_fields = van_fields & {field.name for field in fields(PlanSettings)}
    assert shared_fields and shared_fields <= {option.keyword for option in options_of(PlanSettings)}


def refused_value(option):
    """A value that the option's declared range or choices exclude, if there is one."""
    if isinstance(option.type, (Choice, Name)):
        return "nonsense"
    if isinstance(option.type, (Integer, Measure)) and option.type.minimum >= 0:
        return -1
    return None


@pytest.mark.parametrize(
    ("command", "option"), [pair for pair in DECLARED if refused_value(pair[1]) is not None], ids=title
)
def test_a_declared_range_holds_when_typed_and_in_the_file(cli, write, command, option):
    value = refused_value(option)
    error = cli.error(command.name, option.flag, value)
    assert str(value) in error and option.name.replace("-", " ") in error.replace("-", " ")
    if option.in_config:
        write("scootroute.toml", f"[{command.name}]\n{option.name} = {value!r}")
        assert cli.error(command.name) == error


def test_a_setting_is_typed_in_one_unit_and_stored_in_another():
    @dataclass(frozen=True)
    class Settings:
        reach: float = setting(Option("reach", Measure(KILOMETRES, 1, 50), "How far.", default=2), omitted=True)

    command = Command(name="go", description="Go.", examples=(), options=options_of(Settings))
    assert Settings().reach == 2000 and to_json(Settings()) == {}
    assert to_json(parse_keywords(command, {"reach": 7.5}, SILENT).settings(Settings)) == {"reach": 7500}
    with pytest.raises(InputError, match=r"--reach is 51\.0; give a number from 1 to 50\."):
        parse_keywords(command, {"reach": 51}, SILENT)
