import json

from typer.testing import CliRunner

from scootroute.cli import app


class Cli:
    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, code=0, stdin=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    def error(self, *arguments, code=2):
        result = self(*arguments, code=code)
        assert result.stdout == ""
        return result.stderr

    def plan(self, *arguments, command="plan", iterations=3000):
        return json.loads(self(command, "--json", "--iterations", iterations, *arguments).stdout)

    def report(self, *arguments):
        return json.loads(self("report", "--json", *arguments).stdout)

    def file(self, name):
        return json.loads((self.folder / name).read_text())


def collected(plan):
    return [name for trip in plan["trips"] for stop in trip["stops"] for name in stop["scooters"]]


def outcome(cli):
    """The battery of each snapped scooter, and the reason for each skipped one."""
    snapped = cli.file("scooters.json")
    return {s["id"]: s.get("battery") for s in snapped["scooters"]} | {s["id"]: s["reason"] for s in snapped["skipped"]}
