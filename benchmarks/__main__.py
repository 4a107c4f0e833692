"""Run the named benchmarks, or all, and print their tables as Markdown."""

import importlib
import sys

from benchmarks.common import DATA, OUT, machine

NAMES = (
    "routes",
    "piles",
    "rebalancing",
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

if __name__ == "__main__":
    if not DATA.is_dir():
        sys.exit(f"The benchmark data is not in {DATA}. Set SCOOTROUTE_DATA to its folder; see docs/benchmarks.md.")
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
    OUT.mkdir(exist_ok=True)
    print(machine())
    for name in sys.argv[1:] or NAMES:
        text = importlib.import_module(f"benchmarks.{name}").run()
        (OUT / f"{name}.md").write_text(text + "\n")
        print(f"\n## {name}\n\n{text}", flush=True)
