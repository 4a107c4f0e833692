"""Peak memory of `fetch` for a large download, beside parsing the same replies whole.

The Porto extract is repeated side by side until it fills 300 MB of Overpass JSON, and a server on loopback sends it.
"""

import json
import shutil
from collections.abc import Iterator
from typing import Any

from benchmarks.cities import PORTO_EXTRACT
from benchmarks.common import OUT, run_command, run_python, table
from tests.support.overpass import elements_in
from tests.support.server import Server

DOWNLOAD_BYTES = 300 * 10**6
ID_STEP = 10**11  # between copies, above any real id
LONGITUDE_STEP = 1.0  # degrees between copies, more than Porto's width
ONE_TILE = ("--around", "41.15,-8.61", "--radius", 7000)
NINE_TILES = ("--around", "41.15,-8.61", "--radius", 22_000)
NOTHING = {"elements": []}


def run() -> str:
    copies = _encoded_copies()
    whole = _reply(copies)
    path = OUT / "download.json"
    path.write_bytes(whole)
    _, peer_megabytes = run_python("-c", f"import json; json.load(open({str(path)!r}, 'rb'))")
    path.unlink()

    measured = {
        f"`fetch`, {len(copies)} replies": _fetch([_reply([copy]) for copy in copies], NINE_TILES),
        "`fetch`, one reply": _fetch([whole], ONE_TILE),
        "Peer: `json.load` alone": peer_megabytes,
    }
    rows = [[task, f"{peak:,.0f} MB", f"{peak / peer_megabytes:.2f}"] for task, peak in measured.items()]
    return table([f"{len(whole) / 10**6:.0f} MB", "Peak memory", "Memory over the peer's"], rows)


def _encoded_copies() -> list[bytes]:
    porto = elements_in(PORTO_EXTRACT)
    copies: list[bytes] = []
    while sum(map(len, copies)) < DOWNLOAD_BYTES:
        # Overpass puts each field on a line of its own, indented by two spaces.
        texts = (json.dumps(element, indent=2, ensure_ascii=False) for element in _shifted(porto, len(copies)))
        copies.append(",\n".join(texts).encode())
    return copies


def _shifted(elements: list[dict[str, Any]], copy_number: int) -> Iterator[dict[str, Any]]:
    """The same elements further east, with ids of their own."""
    id_offset = copy_number * ID_STEP
    for element in elements:
        shifted = element | {"id": element["id"] + id_offset}
        if "lon" in element:
            shifted["lon"] = round(element["lon"] + copy_number * LONGITUDE_STEP, 7)
        if "nodes" in element:
            shifted["nodes"] = [node + id_offset for node in element["nodes"]]
        if "members" in element:
            shifted["members"] = [member | {"ref": member["ref"] + id_offset} for member in element["members"]]
        yield shifted


def _reply(copies: list[bytes]) -> bytes:
    return b'{"version": 0.6, "elements": [\n' + b",\n".join(copies) + b"\n]}"


def _fetch(replies: list[bytes], area: tuple[object, ...]) -> float:
    """Run `fetch` against a server that gives these replies in turn, and then empty ones. Returns peak MB."""
    folder = OUT / "Download"
    server = Server({"/interpreter": (*replies, NOTHING)})
    try:
        _, megabytes = run_command(folder, "fetch", *area, "--overpass-url", server.url, "--refresh")
        assert len(server.requests) >= len(replies)
        return megabytes
    finally:
        server.close()
        shutil.rmtree(folder, ignore_errors=True)
