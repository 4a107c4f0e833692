"""The declarations of the commands for a night under way: `serve`, `replan`, `report` and `restore`."""

from dataclasses import replace

from scootroute.model.choices import MAX_VANS
from scootroute.model.option import Exclusion, Group, Option, excluded_without
from scootroute.model.option_types import AreaFile, Flag, Integer, OptionType, Text
from scootroute.model.settings import SHIFT_LENGTH
from scootroute.options.command import Command
from scootroute.options.shared import (
    FOLDER,
    HEADERS,
    ITERATIONS,
    JSON,
    PLAN_FILE,
    READING_OPTIONS,
    SEED,
    THREADS,
    TILES,
    TIME_LIMIT,
    TOKEN_FILE,
)

MAX_PORT = 65535

FEED_SOURCES = Option(
    "sources", Text("[SOURCE...]"), "Fresh scooters or stations, read as before.", is_argument=True, repeats=True
)
REPLAN_TIME_LIMIT = replace(TIME_LIMIT, help="How long a replan solves.", default_text="up to 3")

HOST = Option("host", Text("ADDRESS"), "The address to listen on; 0.0.0.0 lets phones in.", default="127.0.0.1")
PORT = Option("port", Integer(0, MAX_PORT), "0 takes any that is free.", default_text="as last time, or 8642")
PUBLIC_URL = Option("public-url", Text("URL"), "The address for the links, behind a proxy.")
RENEW = Option(
    "renew",
    Text("N|dispatcher|all", suggestions=["dispatcher", "all"]),
    "Give a new link, and lock the old one out; may repeat.",
    repeats=True,
    in_config=False,
)

SERVE = Command(
    name="serve",
    description="Run the night live: a page for the dispatcher, and one for each driver's phone.",
    examples=("", "scooters-now.csv --public-url https://night.example.org"),
    options=(
        replace(FEED_SOURCES, help="What the Fresh feed button reads: URLs or files."),
        HOST,
        PORT,
        PUBLIC_URL,
        RENEW,
        REPLAN_TIME_LIMIT,
        replace(THREADS, help="Threads for a replan.", default_text="all cores but one"),
        HEADERS,
        TOKEN_FILE,
        TILES,
        replace(JSON, help="Print the links as one line of JSON."),
        FOLDER,
    ),
)


def _order(name: str, option_type: OptionType, help_text: str, group: Group, *, repeats: bool = False) -> Option:
    """An option that tells one replan what has happened or changed.

    scootroute.toml cannot supply these. Its `vans`, `shift` and `avoid` are for `plan`, and a replan must not go back
    to them.
    """
    default = False if isinstance(option_type, Flag) else None
    return Option(name, option_type, help_text, default=default, group=group, repeats=repeats, in_config=False)


DONE = _order(
    "done",
    Text("VAN:STOPS"),
    "How far a van has got, as its run sheet shows: 1:7 is van 1's first 7 stops, 1:15u has unloaded since. "
    "May repeat.",
    Group.MAIN,
    repeats=True,
)
NOW = Option("now", Text("HH:MM"), "The local time on the map.", default_text="the present", in_config=False)
MISSING = _order("missing", Text("ID"), "A scooter that was not found; may repeat.", Group.CHANGES, repeats=True)
WITHDRAW = _order("withdraw", Text("ID"), "A scooter to leave alone; may repeat.", Group.CHANGES, repeats=True)
VAN_OUT = _order("van-out", Integer(), "A van that can do no more; may repeat.", Group.CHANGES, repeats=True)
VANS = _order("vans", Integer(1, MAX_VANS), "Add vans up to this number, counting those that are out.", Group.CHANGES)
LIKE = Option(
    "like",
    Integer(),
    "The van that added ones are copies of.",
    default_text="1",
    group=Group.CHANGES,
    in_config=False,
    exclusion=excluded_without("vans"),
)
SHIFT = _order("shift", SHIFT_LENGTH, "The shifts' new length, from their start.", Group.CHANGES)
AVOID = _order("avoid", AreaFile(), "Keep off the streets in this area too.", Group.CHANGES)
UNDO = _order("undo", Flag(), "Take back the last replan, with all that it recorded.", Group.CORRECTIONS)
UNDO_EVENT = _order(
    "undo-event", Integer(), "Take back one event of `report --events`; may repeat.", Group.CORRECTIONS, repeats=True
)
FORCE = _order("force", Flag(), "Accept progress, a time or a feed that looks wrong.", Group.CORRECTIONS)
WITHOUT_A_FEED = Exclusion("without a SOURCE to read", lambda values: not values[FEED_SOURCES.name])

REPLAN = Command(
    name="replan",
    description="Record what has happened, and plan the rest of the night from where the vans are.\n\n"
    "Each van keeps its next stop, and its route changes only where that pays.",
    examples=("--now 23:30 --done 1:9 --done 2:8u", "--now 23:45 --van-out 2 --shift 7h", "--undo"),
    options=(
        FEED_SOURCES,
        DONE,
        NOW,
        MISSING,
        WITHDRAW,
        VAN_OUT,
        VANS,
        LIKE,
        SHIFT,
        AVOID,
        UNDO,
        UNDO_EVENT,
        FORCE,
        PLAN_FILE,
        REPLAN_TIME_LIMIT,
        ITERATIONS,
        SEED,
        THREADS,
        *(replace(option, exclusion=WITHOUT_A_FEED) for option in READING_OPTIONS),
        TILES,
        JSON,
        FOLDER,
    ),
)

NIGHT_NUMBER = Option("night", Integer(), "An earlier night, by its number.", in_config=False)
EVENTS = Option("events", Flag(), "List every event, with the number that undoes it.", default=False)

REPORT = Command(
    name="report",
    description="Show the night so far, or how it ended: done, missing, left, earnings and times.",
    examples=("", "--events"),
    options=(NIGHT_NUMBER, EVENTS, JSON, FOLDER),
)

NIGHT_OR_FILE = Option("which", Text("[NIGHT|FILE]"), "A night's number, or a plan from history/.", is_argument=True)

RESTORE = Command(
    name="restore",
    description="Bring back a night that fetch, snap or plan retired, by default the last.",
    examples=("",),
    options=(NIGHT_OR_FILE, TILES, JSON, FOLDER),
)
