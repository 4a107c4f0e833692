"""Record scootroute's behaviour in a folder, or compare its present behaviour with such a folder."""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.snapshot import environment
from benchmarks.snapshot.differences import print_differences
from benchmarks.snapshot.scenarios import SCENARIOS, Scenario
from benchmarks.snapshot.session import Session


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.snapshot", description=__doc__, epilog=f"Scenarios: {', '.join(SCENARIOS)}."
    )
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("folder", type=Path, help="where the records are kept")
    parser.add_argument("names", nargs="*", metavar="SCENARIO", help="run only these scenarios")
    parser.add_argument(
        "--source", type=Path, default=environment.ROOT, help="the folder that holds the scootroute package to run"
    )
    arguments = parser.parse_intermixed_args()
    for name in arguments.names:
        if name not in SCENARIOS:
            parser.error(f"there is no scenario {name}. Choose from: {', '.join(SCENARIOS)}.")
    if not (arguments.source / "scootroute").is_dir():
        parser.error(f"{arguments.source} holds no scootroute package.")
    if arguments.action == "compare" and not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} holds no records. Run `record` first.")
    return arguments


def record(scenario: Scenario, records: Path) -> None:
    """Run a scenario in an empty working folder, and replace its earlier records."""
    shutil.rmtree(records, ignore_errors=True)
    with Session.in_temporary_folder(records) as session:
        scenario(session)


def matches_records(scenario: Scenario, expected: Path) -> bool:
    """Run a scenario, and print how it differs from its records."""
    if not expected.is_dir():
        print(f"{expected} has not been recorded.")
        return False
    with tempfile.TemporaryDirectory() as folder:
        actual = Path(folder) / expected.name
        record(scenario, actual)
        return print_differences(expected, actual) == 0


def main() -> int:
    arguments = parse_arguments()
    folder = arguments.folder.resolve()
    environment.isolate(arguments.source.resolve())
    differing = []
    for name in arguments.names or SCENARIOS:
        started = time.monotonic()
        if name.startswith("real_") and not environment.REAL_DATA.is_dir():
            outcome = f"skipped, since {environment.REAL_DATA} is missing"
        elif arguments.action == "record":
            record(SCENARIOS[name], folder / name)
            outcome = "recorded"
        elif matches_records(SCENARIOS[name], folder / name):
            outcome = "same"
        else:
            outcome = "DIFFERS"
            differing.append(name)
        print(f"{name:<28}{time.monotonic() - started:5.1f} s  {outcome}", flush=True)
    if differing:
        print(f"\nThese scenarios differ: {' '.join(differing)}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
