"""The formats that a plan can be written in."""

from collections.abc import Sequence
from pathlib import Path

SUFFIXES = {
    "html": ".html",
    "geojson": ".geojson",
    "gpx": ".gpx",
    "csv": ".csv",
    "xlsx": ".xlsx",
    "graphml": ".graphml",
    "vrplib": ".vrp",
}
BY_SUFFIX = {suffix: name for name, suffix in SUFFIXES.items()}


def write_rendered(path: Path, contents: Sequence[bytes]) -> list[Path]:
    """A second content is VRPLIB's solution, which goes beside its problem."""
    from scootroute.storage.workspace import write_atomically

    paths = [path, path.with_name(path.name.removesuffix(".vrp") + ".sol")][: len(contents)]
    for target, content in zip(paths, contents, strict=True):
        with write_atomically(target) as file:
            file.write(content)
    return paths
