"""Options that several commands have."""

from scootroute.model.choices import DEFAULT_SEED
from scootroute.model.option import Group, Option, options_of
from scootroute.model.option_types import SECONDS, File, Flag, Integer, Measure, Text
from scootroute.model.settings import ReadSettings

# Files and output.
FOLDER = Option(
    "dir",
    File("FOLDER"),
    "The workspace folder.",
    default_text="SCOOTROUTE_DIR, else ./scootroute-work",
    group=Group.OUTPUT,
    in_config=False,
    in_python=False,
)
PLAN_FILE = Option("plan", File(), "Use this plan, such as one from history/.", group=Group.OUTPUT, in_config=False)
TILES = Option(
    "tiles",
    Text("NAME|URL"),
    "The map's tile layer: a provider, or a URL with {z}, {x} and {y}.",
    group=Group.OUTPUT,
    in_python=False,
)
JSON = Option(
    "json", Flag(), "Print the result as JSON, and nothing else.", default=False, group=Group.OUTPUT, in_python=False
)
OPEN = Option("open", Flag(), "Open the result in a browser.", default=False, group=Group.OUTPUT)

# Servers.
REFRESH = Option(
    "refresh", Flag(), "Ask the servers again instead of using saved replies.", default=False, group=Group.SERVERS
)
NOMINATIM_URL = Option(
    "nominatim-url", Text("URL"), "The geocoding server.", envvar="SCOOTROUTE_NOMINATIM_URL", group=Group.SERVERS
)

# Reading scooters. Headers may hold keys, so they are no part of the stored `ReadSettings`.
HEADERS = Option(
    "header",
    Text("TEXT"),
    "Send 'Name: value' to the feed's own server; may repeat.",
    repeats=True,
    group=Group.SERVERS,
    python_name="headers",
)
TOKEN_FILE = Option(
    "token-file",
    File(),
    "Send the bearer token in this file, which is read anew for each request.",
    group=Group.SERVERS,
)
READING_OPTIONS = (HEADERS, TOKEN_FILE, *options_of(ReadSettings))

# Solving.
SOLVING_TIME = Measure(SECONDS, 0, noun="a number of seconds")
TIME_LIMIT = Option(
    "time-limit",
    SOLVING_TIME,
    "How long to solve.",
    default_text="up to 10, by size; 120 for exact",
    group=Group.SOLVING,
    error_label="The time limit",
)
ITERATIONS = Option(
    "iterations",
    Integer(0, noun="a whole number"),
    "Search for N iterations, so that a seed repeats its plan.",
    group=Group.SOLVING,
    error_label="iterations",
)
SEED = Option(
    "seed",
    Integer(0, noun="a whole number"),
    "Seed for random choices.",
    default=DEFAULT_SEED,
    group=Group.SOLVING,
    error_label="seed",
)
THREADS = Option(
    "threads",
    Integer(1, noun="a whole number"),
    "Threads to use.",
    default_text="all cores",
    group=Group.SOLVING,
    error_label="threads",
)
