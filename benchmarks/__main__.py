"""Run the named benchmarks, or all, and print their tables as Markdown."""

import importlib
import sys

from benchmarks.common import DATA, OUT, describe_machine

# Each is a module of this package, whose function `run` returns its tables.
BENCHMARKS = (
    "routes",
    "piles",
    "large",
    "tours",
    "time_windows",
    "orienteering",
    "rebalancing",
    "stations",
    "threads",
    "full_trips",
    "work",
    "night",
    "mixed",
    "city",
    "live",
    "speed",
    "download",
    "first_runs",
    "proofs",
    "gather",
    "walks",
    "traffic",
    "thesis",
)


def main(names: list[str]) -> None:
    if not DATA.is_dir():
        sys.exit(f"The benchmark data is not in {DATA}. Set SCOOTROUTE_DATA to its folder; see docs/benchmarks.md.")
    for name in names:
        if name not in BENCHMARKS:
            sys.exit(f"There is no benchmark {name}. Choose from: {', '.join(BENCHMARKS)}.")
    OUT.mkdir(exist_ok=True)
    print(describe_machine())
    for name in names or BENCHMARKS:
        tables = importlib.import_module(f"benchmarks.{name}").run()
        (OUT / f"{name}.md").write_text(tables + "\n")
        print(f"\n## {name}\n\n{tables}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
