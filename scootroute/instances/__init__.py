"""Problems with no map: VRPLIB files, graphs and matrices."""

from pathlib import Path

from scootroute.errors import InputError
from scootroute.files import decode, decompress_gzip, opening_text, read_bytes
from scootroute.instances.instance import Instance
from scootroute.instances.vrplib import parse_vrplib
from scootroute.reporting import Reporter

MAX_BYTES = 600 * 10**6  # of a file, and of its content once unpacked


def read_instance(path: Path, depot: str | None, reporter: Reporter, rounding: str | None = None) -> Instance:
    """Read a VRPLIB or GraphML file, which may be compressed. `depot` names a vertex to use in place of the file's."""
    name = str(path)
    data = decompress_gzip(read_bytes(path, MAX_BYTES), name, MAX_BYTES)
    is_xml = opening_text(data).startswith("<")
    if is_xml:
        if rounding is not None:
            raise InputError(f"{name} is a graph, whose weights are used as they are. Drop --rounding.")
        from scootroute.instances.graph import parse_graphml  # networkx is slow to import

        return parse_graphml(data, name, depot, reporter)
    text = decode(data, name)[0]
    return parse_vrplib(text, name, depot, rounding, reporter)
