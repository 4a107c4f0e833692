"""Everything that takes options follows from their one declaration."""

import inspect
import json
from dataclasses import dataclass, fields

import pytest

import scootroute
from scootroute.api.arguments import options_by_keyword, parse_keywords
from scootroute.api.keyword_types import NightKeywords, ReadingKeywords, SolvingKeywords
from scootroute.errors import InputError, ScootrouteWarning
from scootroute.model.choices import MethodName, VehicleName
from scootroute.model.option import Option, options_of, setting
from scootroute.model.option_types import KILOMETRES, Choice, Flag, Integer, Measure, Name
from scootroute.model.settings import PlanSettings
from scootroute.model.vehicles import Van
from scootroute.options.command import Command
from scootroute.options.commands import COMMANDS
from scootroute.reporting import SILENT
from scootroute.solve.methods import METHODS
from scootroute.steps.van_tables import VAN_OPTIONS
from scootroute.storage.documents import to_json
from scootroute.streets.profile.vehicles import VEHICLE_PROFILES
from tests.support.maps import scooter_file, square

DECLARED = [(command, option) for command in COMMANDS.values() for option in command.options]


def title(declared):
    return declared.name


def keyword_parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name: parameter for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY}


ONLY_FOR_MATRICES = {"depot", "weights", "time_windows", "service_times", "vehicles"}


@pytest.mark.parametrize(
    ("name", "typed_dicts", "only_in_python"),
    [
        ("fetch", [], set()),
        ("snap", [ReadingKeywords], set()),
        ("plan", [SolvingKeywords, NightKeywords], {*ONLY_FOR_MATRICES, "fleet"}),
    ],
)
def test_the_apis_types_name_exactly_the_declared_options(name, typed_dicts, only_in_python):
    keywords = set(keyword_parameters(getattr(scootroute, name)))
    for typed_dict in typed_dicts:
        keywords.update(typed_dict.__annotations__)
    assert keywords - only_in_python == set(options_by_keyword(COMMANDS[name]))


def test_the_overloads_of_plan_name_what_its_signature_does():
    assert set(SolvingKeywords.__annotations__) == set(keyword_parameters(scootroute.plan)) - ONLY_FOR_MATRICES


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


INSTANCE = """DIMENSION: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 0 3
3 4 0
DEMAND_SECTION
1 0
2 1
3 1
EOF
"""
# An option of `plan` or `compare` that is not listed here must be named when it is typed with --instance.
USED_BY_INSTANCES = {
    "instance",
    "depot-node",
    "vehicles",
    "rounding",
    "k",
    "vans",
    "max-trips",
    "full-trips",
    "whole-piles",
}
USED_BY_INSTANCES |= {"method", "tour", "bound", "bound-time", "time-limit", "iterations", "seed", "threads"}
USED_BY_INSTANCES |= {"json", "csv", "open", "dir"}
# Released scripts may pass these with an instance. A later service time is treated like the released ones.
ONLY_WARNED_OF = {"height", "width", "length", "weight", "u-turns", "tiles"}
ONLY_WARNED_OF |= {"start", "stop-time", "scooter-time", "swap-time", "inspect-time", "unload-time"}
EXAMPLE_BY_METAVAR = {
    "TIME": "7m",
    "HH:MM": "21:00",
    "YYYY-MM-DD": "2026-05-17",
    "ZONE": "Europe/Oslo",
    "AREA.geojson": "area.geojson",
    "NAME|URL": "OpenStreetMap.Mapnik",
}
FOR_STREETS = [
    (command, option)
    for command, option in DECLARED
    if command.name in ("plan", "compare") and option.name not in USED_BY_INSTANCES
]


def unusual_value(option):
    """A valid value that is not the option's default."""
    if isinstance(option.type, Flag):
        return not option.default
    if option.type.choices:
        return option.type.choices[-1]
    return EXAMPLE_BY_METAVAR.get(option.type.metavar, 2)


def as_flags(option, value):
    if isinstance(option.type, Flag):
        return [option.flag if value else f"--{option.negated_name}"]
    return [option.flag, value]


@pytest.fixture
def on_instance(write):
    """The arguments for a quick run on a small instance."""
    write("area.geojson", square(0, 0, 100, 100))
    return ["--instance", write("three.vrp", INSTANCE), "--iterations", 9, "--no-bound"]


@pytest.mark.parametrize(("command", "option"), FOR_STREETS, ids=title)
def test_an_instance_ignores_no_option_in_silence(cli, write, on_instance, command, option):
    value = unusual_value(option)
    is_accepted = option.name in ONLY_WARNED_OF
    exit_code = 0 if is_accepted else 2
    typed = cli(command.name, *on_instance, *as_flags(option, value), code=exit_code)
    write("scootroute.toml", f"{option.name} = {json.dumps(value)}")
    from_file = cli(command.name, *on_instance, code=exit_code)
    if is_accepted:
        assert f"{option.flag} has no effect with --instance." in typed.stderr
        assert option.flag not in from_file.stderr
    else:
        assert f"Drop {option.flag}, or plan on streets." in typed.stderr
        assert f"Drop {option.flag} (set in scootroute.toml)" in from_file.stderr


def test_an_instance_still_takes_values_that_ask_for_nothing(cli, on_instance):
    messages = cli("plan", *on_instance, "--objective", "distance", "--batteries", 0, "--break", 0).stderr
    assert messages.count("has no effect with --instance") == 3


@pytest.mark.parametrize(
    ("arguments", "warning", "completion"),
    [
        ("fetch town.osm --radius 900", "--radius has no effect without --around.", "--around 60,10"),
        ("snap some.csv --seed 3", "--seed has no effect without --random.", None),
        ("snap --random 5 --id-column nr", "--id-column has no effect with --random.", None),
        ("plan --iterations 9 --depot-node 1", "--depot-node has no effect without --instance.", None),
        ("plan --iterations 9 --no-bound --bound-time 1", "--bound-time has no effect unless a bound is", None),
        ("replan --iterations 9 --now 22:10 --like 2", "--like has no effect without --vans.", "--vans 3"),
        ("replan --iterations 9 --now 22:10 --crs EPSG:4326", "--crs has no effect without a SOURCE", None),
    ],
)
def test_an_option_that_depends_on_another_says_so(town, first, arguments, warning, completion):
    scooter_file({"a": (0, 120)}, "some.csv")
    assert warning in town(*arguments.split()).stderr
    if completion:
        assert "no effect" not in town(*arguments.split(), *completion.split()).stderr


def test_python_warns_of_an_argument_that_has_no_effect(recwarn):
    matrix = [[0, 1], [1, 0]]
    scootroute.plan(matrix, iterations=9)
    assert not [warning for warning in recwarn if warning.category is ScootrouteWarning]
    with pytest.warns(ScootrouteWarning, match="`bound_time` has no effect") as caught:
        scootroute.plan(matrix, iterations=9, bound_time=5)
    assert caught[0].filename == __file__
