"""The declaration of `render`."""

from scootroute.export.registry import FORMATS
from scootroute.model.option import Option
from scootroute.model.option_types import File, Text
from scootroute.options.command import Command
from scootroute.options.shared import FOLDER, OPEN, PLAN_FILE, TILES

FORMAT = Option(
    "format", Text("NAME", suggestions=FORMATS), f"{', '.join(FORMATS)}.", default_text="by --output, else html"
)
VAN = Option(
    "van", Text("N|all", suggestions=["all"]), "Only this van, or a file for each. As html, the page for a phone."
)
OUTPUT = Option(
    "output",
    File("PATH"),
    "Where to write; - prints.",
    default_text="in the workspace",
    short_flag="-o",
    python_name="path",
)

RENDER = Command(
    name="render",
    description="Write the map, a run sheet, or a file for other tools.",
    examples=("--van all", "--format xlsx --output tonight.xlsx"),
    options=(FORMAT, VAN, OUTPUT, TILES, OPEN, PLAN_FILE, FOLDER),
)
