"""Problems with no map: VRPLIB files, graphs and matrices."""

from pathlib import Path

from scootroute.files import decode, opening_text, read_bytes, unpacked
from scootroute.instances.instance import Instance
from scootroute.instances.vrplib import parse_vrplib
from scootroute.reporting import Reporter

MAX_BYTES = 600 * 10**6


def read_instance(path: Path, depot: str | None, reporter: Reporter) -> Instance:
    data = unpacked(read_bytes(path, MAX_BYTES), str(path), MAX_BYTES)
    if opening_text(data).startswith("<"):
        from scootroute.instances.graph import parse_graphml

        return parse_graphml(data, str(path), depot, reporter)
    return parse_vrplib(decode(data, str(path))[0], str(path), depot)
