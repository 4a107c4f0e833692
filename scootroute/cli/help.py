"""Help in groups, with an example for each command."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

COMMANDS = {
    "Plan a night": ("fetch", "snap", "plan", "render"),
    "Run it": ("serve", "replan", "report", "restore"),
    "Try and compare": ("demo", "compare"),
}
# An option that is in no group is one of its command's main ones, and comes first.
GROUPS = {
    "Which scooters": "battery-below all-disabled operator vehicle-type within",
    "Swaps and targets": "swap-below targets fill batteries stock",
    "Changes": "missing withdraw van-out like",
    "Corrections": "undo undo-event force",
    "Trips": "max-trips value full-trips whole-piles",
    "Vehicle and streets": "vehicle height width length weight u-turns avoid date traffic",
    "Walks": "max-walk gather walks",
    "Times": "start break stop-time scooter-time swap-time unload-time",
    "Reading a source": "header id-column lat-column lon-column position-column battery-column type-column time-column "
    "battery-scale decimal-mark records encoding crs swap-lat-lon",
    "Solving": "method tour time-limit iterations seed threads bound bound-time",
    "Without a map": "instance depot-node",
    "Servers": "refresh nominatim-url overpass-url",
    "Files and output": "plan tiles json csv open dir help",
}
OWN_GROUPS = {
    "snap": {"vehicle": "Walks", "seed": "Main options"},
    "replan": dict.fromkeys(("vans", "shift", "avoid"), "Changes"),
}
FEW = 7  # options, which need no groups
EXAMPLES = {
    "fetch": ['"Oslo, Norway"', "norway.osm.pbf --bbox 10.70,59.89,10.82,59.95"],
    "snap": ["scooters.csv --depot 59.9127,10.7900 --battery-below 30", "--random 200"],
    "plan": ["--k 15", "--vans 3 --shift 6h --objective work"],
    "render": ["--van all", "--format xlsx --output tonight.xlsx"],
    "serve": ["", "scooters-now.csv --public-url https://night.example.org"],
    "replan": ["--now 23:30 --done 1:9 --done 2:8u", "--now 23:45 --van-out 2 --shift 7h", "--undo"],
    "report": ["", "--events"],
    "restore": [""],
    "demo": ["--open"],
    "compare": ["--k 10,15 --no-bound"],
}


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(str(it.metavar) for it in self.get_params(ctx) if it.param_type_name == "argument")]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        group_of = {name: title for title, names in GROUPS.items() for name in names.split()}
        group_of |= OWN_GROUPS.get(self.name or "", {})
        shown = [(it, row) for it in self.get_params(ctx) if (row := it.get_help_record(ctx))]
        shown = [(it, (str(it.metavar), row[1]) if it.param_type_name == "argument" else row) for it, row in shown]
        sections: dict[str, list[Any]] = {title: [] for title in ("Arguments", "Options", "Main options", *GROUPS)}
        for parameter, row in shown:
            name = max(parameter.opts, key=len).removeprefix("--")
            title = "Options" if len(shown) <= FEW else group_of.get(name, "Main options")
            sections["Arguments" if parameter.param_type_name == "argument" else title].append(row)
        with formatter.section("Examples"):
            for example in EXAMPLES[self.name or ""]:
                formatter.write(f"  scootroute {self.name} {example}".rstrip() + "\n")
        for title in filter(sections.__getitem__, sections):
            with formatter.section(title):
                formatter.write_dl(sections[title])


class Commands(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, names in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{name:7}", self.commands[name].get_short_help_str(100)) for name in names])
        with formatter.section("Options"):
            formatter.write_dl([row for it in self.get_params(ctx) if (row := it.get_help_record(ctx))])
